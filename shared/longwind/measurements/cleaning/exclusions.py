"""The user's own periods to leave out: a table of sensor, start and stop.

brightwind's cleaning files and Windographer's flagging logs are such tables.
"""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from longwind.documents.notices import Notice, notice
from longwind.documents.provenance import File
from longwind.errors import InputError
from longwind.measurements.record.timeline import Record
from longwind.tables.clock.stamps import clock_of, holds_stamps, settle
from longwind.tables.files import open_source
from longwind.tables.formats import read_table
from longwind.tables.table import Column, Table
from longwind.wind.arrays import Bools, Floats
from longwind.wind.steps import DAY, seconds_of

_EVERY_SENSOR = ("", "all", "*")
# A flagging log also records what was mended, and what longwind handles itself.
_HARMLESS = re.compile(r"shad(ing|ow)|synthe|reconstruct|filled|scaled", re.I)


@dataclass(frozen=True)
class Exclusions:
    masks: dict[str, Bools]  # by channel
    notices: list[Notice]
    file: File


def _named(table: Table, pattern: str) -> Column | None:
    return next((c for c in table.columns if re.search(pattern, c.name, re.I)), None)


def _bounds(table: Table, record: Record, day_first: bool | None) -> tuple[Floats, Floats, Floats]:
    """Each period's start and stop, and the record's rows on the same clock."""
    stamped = [column for column in table.columns if holds_stamps(column)]
    start = _named(table, r"start|from|begin") or next(iter(stamped), None)
    stop = _named(table, r"stop|end|until|(\b|_)to\b") or next(iter(stamped[1:]), None)
    if start is None or stop is None or start is stop:
        raise InputError(f"{table.source}: give the columns sensor, start and stop.")
    order = record.day_first if day_first is None else day_first
    (first, last), _ = settle([clock_of(start), clock_of(stop)], table.source, order, False)
    for clock, column in ((first, start), (last, stop)):
        if (unread := np.isnan(clock.seconds) & (column.text() != "").to_numpy()).any():
            raise InputError(
                f"{table.source}: {column.text()[unread].iloc[0][:40]!r} is not a time. "
                "Write it like 2016-04-03 15:30."
            )
    # A stop that is a date alone takes in that day, unless the table's other stamps have times.
    dates_only = not any(np.nansum(clock.seconds % DAY) for clock in (first, last))
    dates_only &= not stop.text().str.contains(":").any()
    starts, stops = first.seconds, last.seconds + DAY * dates_only
    if (backward := stops < starts).any():
        raise InputError(
            f"{table.source}: the period from {start.text()[backward].iloc[0]} stops before it "
            "starts. Mend it, or pass --day-first or --month-first."
        )
    if first.offsets is None or last.offsets is None:
        return starts, stops, record.logger_seconds
    starts, stops = starts - np.nan_to_num(first.offsets), stops - np.nan_to_num(last.offsets)
    return starts, stops, seconds_of(record.time).astype(float)


def read_exclusions(path: Path, record: Record, day_first: bool | None) -> Exclusions:
    """The rows to leave out. A sensor is a column's name, the start of one, or `All`."""
    source = open_source(path)
    table = read_table(source)
    starts, stops, clock = _bounds(table, record, day_first)
    column = _named(table, r"sensor|channel|column|signal")
    sensors = (
        [""] * len(table) if column is None else column.text().str.lstrip("'").str.lower().tolist()
    )
    names = [name.lower() for name in record.columns]
    masks = {channel.name: np.zeros(len(clock), dtype=bool) for channel in record.channels}
    flag = _named(table, r"^flag")
    flags = [""] * len(table) if flag is None else flag.text().tolist()
    harmless = sorted({each for each in flags if _HARMLESS.search(each)})
    unknown = []
    for sensor, start, stop, reason in zip(sensors, starts, stops, flags, strict=True):
        if (np.isnan(start) and np.isnan(stop)) or reason in harmless:
            continue
        inside = ~(clock < start) & ~(clock >= stop)
        chosen = [
            channel.name
            for channel in record.channels
            if sensor in (*_EVERY_SENSOR, channel.name.lower())
            or (sensor not in names and channel.name.lower().startswith(sensor))
            or (sensor not in names and sensor == channel.sensor.kind)
        ]
        for name in chosen:
            masks[name] |= inside
        if not chosen and not any(name.startswith(sensor) for name in names):
            unknown.append(sensor)
    notices = []
    if harmless:
        words = f"kept the periods flagged {', '.join(harmless)}, which do not mark invalid data"
        notices.append(notice("flags-harmless", f"{source.name}: {words}."))
    if unknown:
        sensors_text = ", ".join(dict.fromkeys(unknown))
        notices.append(
            notice(
                "exclusion-unused",
                f"{source.name}: no column matches {sensors_text}; those rows did nothing.",
            )
        )
    elif not harmless and not any(mask.any() for mask in masks.values()):
        notices.append(
            notice("exclusion-unused", f"{source.name}: none of its periods lies in the record.")
        )
    return Exclusions(masks, notices, source.as_file())
