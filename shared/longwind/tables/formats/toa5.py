"""Campbell Scientific's TOA5: a line about the logger, then names, units and statistics."""

import re
from dataclasses import replace

from longwind.tables.column_names import sensor_of
from longwind.tables.table import Column, FileTable, Sensor, Station
from longwind.tables.text.delimited import read_delimited
from longwind.tables.text.lines import Lines
from longwind.tables.text.structure import Header, find_header

# The WindVector instruction's own names: S is the mean speed, U the mean vector's length, D1 and DU
# their directions, and SD1 and SDU those directions' deviations.
_WIND_VECTOR = re.compile(r"(?:^|_)(S|U|D1|DU|SD1|SDU)_WVT$", re.I)
_DIAGNOSTIC_TABLES = ("status", "settings", "datatableinfo", "public")


def _wind_vector_sensor(column: Column) -> Sensor | None:
    found = _WIND_VECTOR.search(column.name)
    if not found:
        return None
    guess, output = sensor_of(column), found[1].upper()
    if output == "S":
        return replace(guess, kind="speed")
    return replace(guess, kind="direction" if output[0] == "D" else "other")


def matches(head: list[str]) -> bool:
    return any(re.match(r"\W*TOA5\b", line) for line in head[:5])


def read(lines: Lines, source: str) -> FileTable:
    line = find_header(lines.head(8), ["TIMESTAMP"])
    table = read_delimited(lines, source, None if line is None else Header(line))
    logger_row = next((row for row in table.preamble if row and row[0].upper() == "TOA5"), ())
    described = {column.name.lower(): _wind_vector_sensor(column) for column in table.columns}
    sensors = {name: sensor for name, sensor in described.items() if sensor}
    # The logger writes a record when its interval ends.
    station = Station(
        name=logger_row[1] if len(logger_row) > 1 else None, stamps="end", sensors=sensors
    )
    is_diagnostic = len(logger_row) > 7 and logger_row[7].lower() in _DIAGNOSTIC_TABLES
    return replace(
        table,
        format="Campbell TOA5",
        station=table.station.with_defaults(station),
        content_type="diagnostics" if is_diagnostic else "records",
    )
