"""Downloads from Open-Meteo, as CSV or JSON, and from NASA POWER as JSON."""

import json
from dataclasses import replace
from typing import Any

import pandas as pd

from longwind.errors import InputError
from longwind.tables.formats.layout_files import built_in
from longwind.tables.table import Column, FileTable, Station
from longwind.tables.text.delimited import read_delimited
from longwind.tables.text.lines import Lines
from longwind.tables.text.structure import Header, find_header


def matches(head: list[str]) -> bool:
    text = "".join(head[:60])[:5000]
    return "utc_offset_seconds" in text or (
        text.lstrip().startswith("{") and '"Feature"' in text and '"parameter"' in text
    )


def _open_meteo(table: FileTable) -> FileTable:
    """Describe an Open-Meteo table. It has one offset throughout, but Unix times are in UTC."""
    is_unix = pd.api.types.is_numeric_dtype(table.columns[0].values)
    station = replace(table.station, timezone="UTC") if is_unix else table.station
    return replace(table, format="Open-Meteo", station=station)


def _from_open_meteo(response: Any, source: str) -> FileTable:
    step = next(name for name in ("hourly", "minutely_15", "daily") if name in response)
    units = response.get(f"{step}_units", {})
    columns = tuple(
        Column(name, pd.Series(values), str(units.get(name, "")))
        for name, values in response[step].items()
    )
    zone = f"UTC{response['utc_offset_seconds'] / 3600:+g}"
    station = Station(
        lat=float(response["latitude"]),
        lon=float(response["longitude"]),
        elevation_m=float(response.get("elevation") or 0) or None,
        timezone=zone,
    )
    return _open_meteo(FileTable(source, "", columns, station=station))


def _from_power(response: Any, source: str) -> FileTable:
    frame = pd.DataFrame(response["properties"]["parameter"]).rename_axis("time").reset_index()
    lon, lat = map(float, response["geometry"]["coordinates"][:2])
    columns = tuple(Column(str(name), values) for name, values in frame.items())
    is_solar = (
        response.get("header", {}).get("time_standard", "LST") == "LST"
        and len(frame["time"][0]) > 8
    )
    layout = next(
        each
        for each in built_in()
        if each.title == "NASA POWER" and (each.timezone != "UTC") == is_solar
    )
    return layout.applied_to(FileTable(source, "", columns, station=Station(lat=lat, lon=lon)))


def read(lines: Lines, source: str) -> FileTable:
    text = "\n".join(lines.head(len(lines)))
    if not text.lstrip().startswith(("{", "[")):
        line = find_header(lines.head(200), ["time"])
        return _open_meteo(read_delimited(lines, source, None if line is None else Header(line)))
    try:
        response = json.loads(text)
        table = (
            _from_power(response, source)
            if "properties" in response
            else _from_open_meteo(response, source)
        )
        if len({len(each.values) for each in table.columns}) != 1 or not len(table):
            raise ValueError("its series are empty, or differ in length")
        return table
    except InputError:
        raise
    except (
        ValueError,
        KeyError,
        TypeError,
        AttributeError,
        StopIteration,
        RecursionError,
    ) as error:
        raise InputError(
            f"{source} is not a complete series for one location ({error!r:.100}). Download it "
            "again."
        ) from None
