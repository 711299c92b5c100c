"""SAM's `.srw`, as the WIND Toolkit gives it: one year with no time column, and no 29 February."""

import re

import pandas as pd

from longwind.errors import InputError
from longwind.tables.table import Column, FileTable, Station
from longwind.tables.text.delimited import read_delimited
from longwind.tables.text.lines import Lines
from longwind.tables.text.structure import Header, find_header

_HOURS = 8760


def matches(head: list[str]) -> bool:
    names = find_header(head[:3], ["Temperature", "Speed", "Direction"])
    return names == 2 and bool(
        re.search(r"m/s", "".join(head[3:4])) and re.match(r"\W*\d", "".join(head[4:5]))
    )


def read(lines: Lines, source: str) -> FileTable:
    table = read_delimited(lines, source, Header(2, rows_under=2))
    site_row = (*table.preamble[0], *[""] * 7)
    if not re.fullmatch(r"(19|20)\d\d", site_row[4]):
        raise InputError(
            f"{source} states no year, so it is a typical year and not a real time series. "
            "Download real years."
        )
    if len(table) % _HOURS:
        raise InputError(
            f"{source} has {len(table)} rows, and a year has {_HOURS:,} hours. Download it again."
        )
    year = int(site_row[4])
    step = pd.Timedelta(hours=1) / (len(table) // _HOURS)
    time = pd.date_range(str(year), str(year + 1), freq=step, inclusive="left")
    columns = [Column("the year's steps", pd.Series(time[(time.month != 2) | (time.day != 29)]))]
    for column in table.columns:
        unit, _, height = column.label.partition(" ")
        columns.append(Column(f"{column.name} {height.removesuffix(' m')} m", column.values, unit))
    lat, lon = Column("", pd.Series(site_row[5:7])).numbers().tolist()
    station = Station(lat=lat, lon=lon) if abs(lat) <= 90 and abs(lon) <= 360 else Station()
    return FileTable(source, "WIND Toolkit srw", tuple(columns), station=station)
