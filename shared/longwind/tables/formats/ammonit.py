"""Ammonit's Meteo-40 CSV. A column is `sensor;quantity;statistic`, and the settings stand below."""

import re
from dataclasses import replace

from longwind.tables.column_names import height_in, unit_in
from longwind.tables.table import Kind, Sensor, Setup, Table, folded
from longwind.tables.text.delimited import read_delimited
from longwind.tables.text.layout import Header
from longwind.tables.text.lines import Lines

_KINDS: dict[str, Kind] = {
    "wind_speed": "speed",
    "wind_direction": "direction",
    "temperature": "temperature",
    "air_pressure": "pressure",
    "humidity": "humidity",
}
_MEAN = re.compile(r"(.+;(\w+));Avg", re.I)


def matches(head: list[str]) -> bool:
    return any(re.search(r";wind_(speed|direction);Avg", line, re.I) for line in head[:10])


def _settings(footer: str) -> dict[str, dict[str, str]]:
    """Each `[section]`'s keys. A spreadsheet may have padded the lines, and quoted them."""
    sections: dict[str, dict[str, str]] = {}
    section: dict[str, str] = {}
    for line in (each.strip('",;\t ') for each in footer.split("\n")):
        if line.startswith("["):
            section = sections[folded(line.strip("[]"))] = {}
        else:
            section.setdefault(*line.partition("=")[::2])
    return sections


def read(lines: Lines, source: str) -> Table:
    line = next(index for index, each in enumerate(lines.head(10)) if matches([each]))
    table = read_delimited(lines, source, Header(line))
    settings, sensors, setups = _settings(table.footer), {}, {}
    for column in table.columns:
        sensors[column.name.lower()] = Sensor("other")
        mean = _MEAN.fullmatch(folded(column.name))
        if mean and mean[2] in _KINDS:
            own, kind = settings.get(mean[1], {}), _KINDS[mean[2]]
            height = height_in(f"{own.get('sensor_height')} m") or height_in(mean[1])
            unit = unit_in(own.get("unit", "")) or ("m/s" if kind == "speed" else None)
            sensors[column.name.lower()] = Sensor(kind, height, unit=unit)
            serial = next((value for key, value in own.items() if "serial" in key), None)
            setups[column.name.lower()] = [Setup(serial=serial or None)]
    station = replace(
        table.station,
        name=settings.get("system", {}).get("name"),
        height_m=None,
        serial=None,
        sensors=sensors,
        setups=setups,
    )
    return replace(table, format="Ammonit Meteo-40", station=station)
