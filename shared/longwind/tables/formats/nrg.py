"""NRG's text files: LOGR's own, and the exports of SymphoniePRO, Symphonie and the older loggers.

Each describes its channels in blocks of the header, and stamps the start of the period.
"""

import re
from dataclasses import replace

from longwind.tables.column_names import (
    M_S_PER_UNIT,
    height_in,
    is_other_statistic,
    sensor_of,
    unit_in,
)
from longwind.tables.table import Column, Sensor, Station, Table
from longwind.tables.text.delimited import head_of, read_delimited
from longwind.tables.text.layout import Header, find_header
from longwind.tables.text.lines import Lines

Block = dict[str, str]

_KINDS = {
    r"symphoniepro": "NRG SymphoniePRO export",
    r"NRG Systems Data Logger": "NRG LOGR",
    r"^\W*SDR\b": "NRG Symphonie export",
    r"^\W*Read by\W+DR\b|^\W*\[Channel ?0?1\]": "NRG Data Retriever export",
}
_TIME_NAMES = ("Timestamp", "Date & Time Stamp", "Time Stamp")


def _kind(head: list[str]) -> str | None:
    text = "\n".join(head[:40])
    return next((kind for mark, kind in _KINDS.items() if re.search(mark, text, re.I | re.M)), None)


def matches(head: list[str]) -> bool:
    return _kind(head) is not None


def _blocks(table: Table) -> dict[int, Block]:
    """Each channel's entries. Where its history has several blocks, the last stands."""
    blocks: dict[int, Block] = {}
    block: Block = {}
    for row in filter(None, table.preamble):
        key, value = row[0].strip(":# ").lower(), " ".join(row[1:]).strip()
        if number := re.fullmatch(r"\[?channel ?(\d{1,3})\]?", f"{key} {value}".strip(), re.ASCII):
            block = blocks[int(number[1])] = {}
        block.setdefault(key, value)
    return blocks


def _sensor(column: Column, block: Block, in_feet: bool) -> Sensor:
    description = " ".join(block.get(key, "") for key in ("type", "description"))
    unit = unit_in(f" {block.get('units', '')}") or unit_in(column.name) or unit_in(description)
    kind = sensor_of(
        Column(column.name, column.values, legend=f"{description} {block.get('units', '')}")
    ).kind
    # A model's name may hold any word, such as the "Maximum" of NRG's #40.
    if unit in M_S_PER_UNIT and not re.search(r"vert|gust|calc", description, re.I):
        kind = "speed"
    elif unit == "°" and re.search(r"vane|dir", description, re.I):
        kind = "direction"
    elif block.get("units", "").lower() in ("hpa", "kpa", "mb", "mbar"):
        kind = "pressure"
    stated = block.get("height", "")
    height = height_in(stated) or height_in(stated + ("ft" if in_feet else "m"))
    height = height_in(column.name) or height or height_in(re.sub(r"#?\d+[MP]\b", "", description))
    bearing = re.fullmatch(r"\d+(\.\d*)?", block.get("bearing", ""), re.ASCII)
    return Sensor(kind, height, float(bearing[0]) if bearing else sensor_of(column).boom_deg, unit)


def _sensors(table: Table, in_feet: bool) -> dict[str, Sensor]:
    blocks, sensors = _blocks(table), {}
    described = [
        _sensor(Column("", table.columns[0].values), each, in_feet) for each in blocks.values()
    ]
    for column in table.columns[1:]:
        name = column.name.lower()
        if number := re.match(r"ch(\d{1,3})", name, re.ASCII):
            sensor = _sensor(column, blocks.get(int(number[1]), {}), in_feet)
            sensors[name] = sensor if "avg" in name else Sensor("other")
        elif not is_other_statistic(name):  # the older loggers have one sensor of each kind
            own = [each for each in described if each.kind == sensor_of(column).kind]
            sensors |= {name: own[0]} if len(own) == 1 else {}
    return sensors


def read(lines: Lines, source: str) -> Table:
    head = head_of(lines)
    found = (find_header(head, [name]) for name in _TIME_NAMES)
    line = next((each for each in found if each is not None), None)
    table = read_delimited(lines, source, None if line is None else Header(line))
    text, kind = table.preamble_text, _kind(head) or ""
    in_feet = bool(re.search(r"units:?\s+(english|imperial)", text, re.I))
    station = replace(table.station, height_m=None, speed_unit=None)
    station = station.over(Station(stamps="start", sensors=_sensors(table, in_feet)))
    if "Retriever" in kind:
        # It writes American dates, and a longitude with no sign whether it is east or west.
        station = replace(station, day_first=False, lat=None, lon=None)
    content = re.search(
        r"(?:file content|data type):?\s+(sample|diagnostic|event|communication)", text, re.I
    )
    return replace(
        table,
        format=kind,
        station=station,
        holds=f"{content[1].lower()}s" if content else "records",
    )
