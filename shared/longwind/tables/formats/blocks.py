"""Profiles with a block for each time: a timestamp on its own line, and a row for each height.

Scintec's sodars and many wind profilers write these.
"""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from longwind.errors import InputError
from longwind.tables.limits import check_shape
from longwind.tables.table import Column, FileTable, Station
from longwind.tables.text.delimited import read_delimited
from longwind.tables.text.lines import Lines
from longwind.tables.text.preamble import station_in
from longwind.tables.text.structure import Header, cells, delimiter_of, is_number

# A label may precede the timestamp, and a duration may follow it.
_STAMP_LINE = re.compile(
    r"\D{0,30}(\d{1,4}[-/.]\d\d?[-/.]\d{1,4})[ T,;\t]+(\d\d?:\d\d(?::\d\d)?(?:Z| ?UTC)?)"
    r"(?:[\s,;]+\d\d:\d\d:\d\d)?[^\d]{0,30}"
)
# A height and values. A row with a date or a time of its own is an ordinary record.
_ROW = re.compile(r"\s*(\d{1,4}(?:\.\d+)?)[\s,;](?!.*\d(?::\d\d|[-/]\d+[-/]\d)).*\d")
_MIN_HEIGHTS = 2


def _blocks(lines: list[str]) -> dict[int, list[int]]:
    """Map the line index of each block's timestamp to the line indices of its rows."""
    blocks: dict[int, list[int]] = {}
    rows: list[int] = []
    for index, line in enumerate(lines):
        if _STAMP_LINE.fullmatch(line):
            rows = blocks[index] = []
        elif _ROW.match(line):
            rows.append(index)
    return {index: rows for index, rows in blocks.items() if rows}


def matches(head: list[str]) -> bool:
    def starts(rows: list[int]) -> list[str]:
        matches = (_ROW.match(head[index]) for index in rows[:_MIN_HEIGHTS])
        return [found[1] for found in matches if found]

    heights = [starts(rows) for rows in _blocks(head).values()]
    return any(one == other and len(set(one)) > 1 for one, other in pairwise(heights))


def _names(above: list[str], delimiter: str, width: int) -> list[str]:
    """Take the column names from the nearest line that has one word for each value."""
    for line in reversed(above):
        names = cells(line.lstrip("#% "), delimiter)
        if len(names) == width and not any(map(is_number, names)):
            return names
    return [f"column {index + 1}" for index in range(width)]


def _legend(name: str, above: list[str]) -> str:
    """Return a column's description from Scintec's form, `wind speed # speed # m/s # …`."""
    fields = ([each.strip() for each in line.split(" # ")] for line in above)
    return next((f"{each[0]} ({each[2]})" for each in fields if each[1:-1][:1] == [name]), "")


def _to_wide(long: FileTable, above: list[str]) -> tuple[Column, ...]:
    """Pivot to one row for each time, and one column for each quantity at each height."""
    time, height, *quantities = long.columns
    row, stamps = pd.factorize(time.values)
    heights = height.numbers()
    levels = np.unique(heights[heights > 0])
    check_shape(long.source, len(stamps), len(levels) * len(quantities))
    columns = [Column(time.name, pd.Series(stamps))]
    described = [(each.name, each.numbers(), _legend(each.name, above)) for each in quantities]
    for level in levels:
        at_level = heights == level
        for name, numbers, legend in described:
            values = np.full(len(stamps), np.nan)
            values[row[at_level]] = numbers[at_level]
            columns.append(Column(f"{name} {level:g}m", pd.Series(values), legend=legend))
    return tuple(columns)


def read(lines: Lines, source: str) -> FileTable:
    all_lines = lines.head(len(lines))
    blocks = _blocks(all_lines)
    first_row = next(iter(blocks.values()))[0]
    delimiter = delimiter_of([all_lines[index] for index in max(blocks.values(), key=len)])
    width = len(cells(all_lines[first_row], delimiter))
    above = all_lines[:first_row]
    text = ["\t".join(["time", *_names(above, delimiter, width)])]
    for index, rows in blocks.items():
        stamp = _STAMP_LINE.sub(r"\1 \2", all_lines[index])
        text += ["\t".join([stamp, *cells(all_lines[row], delimiter)]) for row in rows]
    long = read_delimited(Lines("\n".join([*text, ""])), source, Header(0, 0))
    if len(long.columns) < 3:
        raise InputError(f"{source}: its blocks hold heights and nothing else. Export it again.")
    # A height above the table is that of the device, and not a measurement height.
    station = replace(station_in("\n".join(above)), height_m=None)
    is_scintec = all_lines[0].startswith("FORMAT-1")
    return replace(
        long,
        format="Scintec sodar" if is_scintec else "a block for each time",
        columns=_to_wide(long, above),
        station=station.with_defaults(Station(stamps="end" if is_scintec else None)),
    )
