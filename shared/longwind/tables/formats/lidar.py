"""WindCube `.sta`, old and new, and ZX (ZephIR) CSV."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from longwind.tables.column_names import height_in
from longwind.tables.table import FileTable, Sensor, SensorKind, Station
from longwind.tables.text.delimited import read_delimited
from longwind.tables.text.lines import Lines
from longwind.tables.text.preamble import station_in
from longwind.tables.text.structure import Header, find_header

_NUMBERED: dict[str, tuple[SensorKind, str]] = {
    "vhm": ("speed", "m/s"),
    "dvh": ("deviation", "m/s"),
    "azim": ("direction", "°"),
    "avail.": ("availability", "%"),
}
_SEXAGESIMAL = r"(\d+°\d+'[\d.]+\")\W*([{}])"


def _is_windcube(head: list[str]) -> bool:
    return any(re.match(r"\W*header(size|length)", line, re.I) for line in head[:5])


def matches(head: list[str]) -> bool:
    return _is_windcube(head) or bool(re.search("zephir|csv converter", "".join(head[:5]), re.I))


def _old_windcube_station(table: FileTable) -> Station:
    """Describe an old WindCube file, whose columns are numbered by the heights in its header."""
    text = table.preamble_text
    listed = re.search(r"^Altitudes? ?\(m\)=(.*)", text, re.M)
    heights = [float(each) for each in re.findall(r"\d+(?:\.\d+)?", listed[1] if listed else "")]
    sensors = {column.name.lower(): Sensor("other") for column in table.columns}
    for number, height in enumerate(heights, start=1):
        for name, (kind, unit) in _NUMBERED.items():
            sensors[f"{name}{number}"] = Sensor(kind, height or None, unit=unit)
    lat, lon = (
        re.search(_SEXAGESIMAL.format(sides), text.replace('""', '"')) for sides in ("NS", "EW")
    )
    position = (
        station_in(f"lat {lat[1]}{lat[2]} lon {lon[1]}{lon[2]}") if lat and lon else Station()
    )
    return replace(position, stamps="end", day_first=True, sensors=sensors)


def _describe_zx(table: FileTable) -> FileTable:
    """Describe a ZX lidar's table, with each record's packet count as an availability.

    The count becomes a percentage of the typical count. The lidar has already removed what fails
    its own filters, so no minimum is set.
    """
    columns, sensors = [], {}
    for column in table.columns:
        if column.name.lower().startswith("packets in average"):
            packets = column.numbers()
            known = packets[packets < 999]
            usual = np.quantile(known, 0.75) if len(known) else 0
            share = np.minimum(100 * packets / max(usual, 1), 100)
            column = replace(column, values=pd.Series(share))
            sensors[column.name.lower()] = Sensor("availability", height_in(column.name), unit="%")
        columns.append(column)
    unit = re.search(r"\bUnit: *(\w+)", table.preamble_text)
    device = Station(
        day_first=True, sensors=sensors, serial=unit[1] if unit else None, least_availability=0
    )
    return replace(
        table,
        format="ZX lidar CSV",
        columns=tuple(columns),
        station=table.station.with_defaults(device),
    )


def read(lines: Lines, source: str) -> FileTable:
    head = lines.first_lines
    found = (find_header(head, [name]) for name in ("Vhm1", "Timestamp (*", "Time and Date"))
    line = next((each for each in found if each is not None), None)
    table = read_delimited(lines, source, None if line is None else Header(line))
    table = replace(table, station=replace(table.station, height_m=None, speed_unit=None))
    if not _is_windcube(head):
        return _describe_zx(table)
    added = re.search(r"DirectionOffset[^=\n]*=(-?\d+(?:[.,]\d+)?)", table.preamble_text)
    offset = float(added[1].replace(",", ".")) if added else None
    station = replace(table.station, direction_offset_deg=offset)
    if table.column("Vhm1"):
        station = station.with_defaults(_old_windcube_station(table))
    return replace(table, format="WindCube statistics", station=station)
