"""Campbell Scientific's TOA5: a line about the logger, then names, units and statistics."""

import re
from dataclasses import replace

from longwind.tables.column_names import sensor_of
from longwind.tables.table import Column, Sensor, Station, Table
from longwind.tables.text.delimited import read_delimited
from longwind.tables.text.layout import Header, find_header
from longwind.tables.text.lines import Lines

# The WindVector instruction's own names: S is the mean speed, U the mean vector's length, D1 and DU
# their directions, and SD1 and SDU those directions' deviations.
_WIND_VECTOR = re.compile(r"(?:^|_)(S|U|D1|DU|SD1|SDU)_WVT$", re.I)
_DIAGNOSTIC_TABLES = ("status", "settings", "datatableinfo", "public")


def _of_wind_vector(column: Column) -> Sensor | None:
    found = _WIND_VECTOR.search(column.name)
    if not found:
        return None
    guess, output = sensor_of(column), found[1].upper()
    return replace(
        guess, kind="speed" if output == "S" else "direction" if output[0] == "D" else "other"
    )


def matches(head: list[str]) -> bool:
    return any(re.match(r"\W*TOA5\b", line) for line in head[:5])


def read(lines: Lines, source: str) -> Table:
    line = find_header(lines.head(8), ["TIMESTAMP"])
    table = read_delimited(lines, source, None if line is None else Header(line))
    about = next((row for row in table.preamble if row and row[0].upper() == "TOA5"), ())
    sensors = {c.name.lower(): sensor for c in table.columns if (sensor := _of_wind_vector(c))}
    # The logger writes a record when its interval ends.
    station = Station(name=about[1] if len(about) > 1 else None, stamps="end", sensors=sensors)
    is_diagnostic = len(about) > 7 and about[7].lower() in _DIAGNOSTIC_TABLES
    return replace(
        table,
        format="Campbell TOA5",
        station=table.station.over(station),
        holds="diagnostics" if is_diagnostic else "records",
    )
