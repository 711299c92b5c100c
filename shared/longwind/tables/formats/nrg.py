"""NRG's text exports, from SymphoniePRO Desktop and from Symphonie Data Retriever.

Both describe each channel in a block of the header, and stamp the start of the period.
"""

import re
from dataclasses import replace

from longwind.tables.column_names import height_in, sensor_of
from longwind.tables.table import Column, Sensor, Station, Table


def _blocks(table: Table) -> dict[int, dict[str, str]]:
    """Each channel's entries. Where its history has several blocks, the last stands."""
    blocks: dict[int, dict[str, str]] = {}
    block: dict[str, str] = {}
    for row in table.preamble:
        key, value = (row[0].strip(":# ").lower(), " ".join(row[1:]).strip()) if row else ("", "")
        if key == "channel" and re.fullmatch(r"\d{1,3}", value, re.ASCII):
            block = blocks[int(value)] = {}
        block.setdefault(key, value)
    return blocks


def _sensor(column: Column, block: dict[str, str], in_feet: bool) -> Sensor:
    described = " ".join(block.get(key, "") for key in ("description", "units"))
    sensor = sensor_of(Column(column.name, column.values, legend=described))
    stated = block.get("height", "")
    height = height_in(stated) or height_in(stated + ("ft" if in_feet else "m"))
    bearing = re.fullmatch(r"\d+(\.\d*)?", block.get("bearing", ""), re.ASCII)
    if not re.search(r"avg", column.name, re.I):
        return Sensor("other")
    boom = float(bearing[0]) if bearing else sensor.boom_deg
    return replace(sensor, height_m=height_in(column.name) or height, boom_deg=boom)


def recognise(table: Table) -> Table | None:
    text = table.preamble_text
    if "symphoniepro" in text[:300].lower():
        name = "NRG SymphoniePRO export"
    elif re.match(r"\s*SDR\b", text):
        name = "NRG Symphonie export"
    else:
        return None
    blocks = _blocks(table)
    in_feet = bool(re.search(r"units:?\s+(english|imperial)", text, re.I))
    sensors = {
        column.name.lower(): _sensor(column, blocks.get(int(number[1]), {}), in_feet)
        for column in table.columns
        if (number := re.match(r"ch(\d{1,3})", column.name, re.I | re.ASCII))
    }
    station = table.station.over(Station(stamps="start", sensors=sensors))
    return replace(table, format=name, station=station)
