"""WindCube `.sta`, old and new, and ZX (ZephIR) CSV."""

import re
from dataclasses import replace

from longwind.tables.table import Kind, Sensor, Station, Table
from longwind.tables.text.delimited import head_of, read_delimited
from longwind.tables.text.layout import Header, find_header
from longwind.tables.text.lines import Lines
from longwind.tables.text.preamble import station_in

_NUMBERED: dict[str, tuple[Kind, str]] = {
    "vhm": ("speed", "m/s"),
    "dvh": ("deviation", "m/s"),
    "azim": ("direction", "°"),
}
_SEXAGESIMAL = r"(\d+°\d+'[\d.]+\")\W*([{}])"


def _is_windcube(head: list[str]) -> bool:
    return any(re.match(r"\W*header(size|length)", line, re.I) for line in head[:5])


def matches(head: list[str]) -> bool:
    return _is_windcube(head) or bool(re.search("zephir|csv converter", "".join(head[:5]), re.I))


def _first_windcube(table: Table) -> Station:
    """Its columns are numbered for the heights that the header lists."""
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
    place = station_in(f"lat {lat[1]}{lat[2]} lon {lon[1]}{lon[2]}") if lat and lon else Station()
    return replace(place, stamps="end", day_first=True, sensors=sensors)


def _zx(table: Table) -> Station:
    station = Station(day_first=True)
    if column := table.column("GPS"):
        fixes = column.text().str.extract(r"^(-?\d+[.,]\d+) +(-?\d+[.,]\d+)$").dropna()
        if len(fixes):
            lat, lon = fixes.iloc[len(fixes) // 2]
            return station.over(station_in(f"lat {lat} lon {lon}"))
    return station


def read(lines: Lines, source: str) -> Table:
    head = head_of(lines)
    found = (find_header(head, [name]) for name in ("Vhm1", "Timestamp (*", "Time and Date"))
    line = next((each for each in found if each is not None), None)
    table = read_delimited(lines, source, None if line is None else Header(line))
    station = replace(table.station, height_m=None, speed_unit=None)
    if not _is_windcube(head):
        return replace(table, format="ZX lidar CSV", station=station.over(_zx(table)))
    if table.column("Vhm1"):
        station = station.over(_first_windcube(table))
    return replace(table, format="WindCube statistics", station=station)
