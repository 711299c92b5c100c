"""Typical years, which join months from different years. They are refused."""

import re

from longwind.errors import InputError
from longwind.tables.table import FileTable
from longwind.tables.text.lines import Lines

_MARKS = re.compile(
    r"^\W*LOCATION\W[\s\S]*DESIGN CONDITIONS|typical meteorological year|"
    r"Date \(MM/DD/YYYY\)\W+Time \(HH:MM\)\W+ETR|\bTMY[23x]?\b",
    re.I,
)


def typical_year_error(source: str) -> InputError:
    return InputError(
        f"{source} is a typical year (TMY or EPW), which joins months from different years and is "
        "not real weather. Give a series of real years, such as ERA5 or a station's."
    )


def matches(head: list[str]) -> bool:
    return bool(_MARKS.search("\n".join(line[:300] for line in head[:10])))


def read(lines: Lines, source: str) -> FileTable:
    raise typical_year_error(source)
