"""NOAA's Integrated Surface Database: as CSV, in fixed width, and as ISD-Lite.

Speeds and temperatures are in tenths. Reports come at any minute, in UTC.
"""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from longwind.tables.table import Column, FileTable, Sensor, Station
from longwind.tables.text.delimited import read_delimited
from longwind.tables.text.lines import Lines
from longwind.tables.text.structure import Header, find_header
from longwind.wind.steps import HOUR

_FIXED = re.compile(r"\d{4}\w{6}\d{5}(19|20)\d{10}.[+-]\d{5}[+-]\d{6}")
_LITE = re.compile(r"(19|20)\d\d \d\d \d\d \d\d( +-?\d+){8} *")
_SUSPECT_OR_WRONG = ("2", "3", "6", "7")
_SENSORS = {
    "speed": Sensor("speed", unit="0.1 m/s"),
    "direction": Sensor("direction", unit="°"),
    "temperature": Sensor("temperature", unit="0.1 °C"),
}
_STATION = Station(timezone="UTC", step_seconds=HOUR, sensors=_SENSORS)


def matches(head: list[str]) -> bool:
    is_plain = _FIXED.match(head[0]) or _LITE.fullmatch(head[0])
    return bool(is_plain) or find_header(head[:5], ["DATE", "WND"]) is not None


def _checked(text: pd.Series, quality: pd.Series, missing: int) -> pd.Series:
    values = pd.to_numeric(text, errors="coerce")
    return values.where((values != missing) & ~quality.isin(_SUSPECT_OR_WRONG))


def _columns(wind: pd.Series, air: pd.Series) -> tuple[Column, ...]:
    """Parse the wind group, such as 1601N00461: direction, quality, type, speed and quality."""
    speed = _checked(wind.str[5:9], wind.str[9], 9999).mask(wind.str[4] == "C", 0)
    return (
        Column("speed", speed),
        Column("direction", _checked(wind.str[:3], wind.str[3], 999)),
        Column("temperature", _checked(air.str[:5], air.str[5], 9999)),
    )


def _lite(rows: pd.Series, source: str) -> FileTable:
    parts = rows.str.split(expand=True).apply(pd.to_numeric).replace(-9999, np.nan)
    positions = {
        "year": 0,
        "month": 1,
        "day": 2,
        "hour": 3,
        "temperature": 4,
        "direction": 7,
        "speed": 8,
    }
    parts[7] = parts[7].where(parts[7] > 0)  # north is 360
    columns = tuple(Column(name, parts[position]) for name, position in positions.items())
    return FileTable(source, "NOAA ISD-Lite", columns, station=_STATION)


def read(lines: Lines, source: str) -> FileTable:
    line = find_header(lines.head(5), ["DATE", "WND"])
    if line is not None:
        table = read_delimited(lines, source, Header(line, rows_under=0))
        wind, air = (
            (table.column(name) or table.columns[0]).text().str.replace(",", "")
            for name in ("WND", "TMP")
        )
        kept = (table.column(name) for name in ("DATE", "STATION", "LATITUDE", "LONGITUDE"))
        return FileTable(
            source, "NOAA ISD", (*filter(None, kept), *_columns(wind, air)), station=_STATION
        )
    rows = pd.Series(lines.head(len(lines)))
    if _LITE.fullmatch(rows[0]):
        return _lite(rows[rows.str.fullmatch(_LITE.pattern)].reset_index(drop=True), source)
    rows = rows[rows.str.match(_FIXED.pattern)].reset_index(drop=True)
    lat, lon = int(rows[0][28:34]) / 1000, int(rows[0][34:41]) / 1000
    station = replace(_STATION, lat=lat, lon=lon) if abs(lat) <= 90 else _STATION
    columns = (Column("date", rows.str[15:27]), *_columns(rows.str[60:70], rows.str[87:93]))
    return FileTable(source, "NOAA ISD", columns, station=station)
