"""The user's own periods to leave out: a table of sensor, start and stop.

brightwind's cleaning files and Windographer's flagging logs are such tables.
"""

import re
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

import numpy as np

from longwind.documents.notices import Notice, notice
from longwind.documents.provenance import CitedFile
from longwind.measurements.cleaning.periods import (
    Period,
    periods_in,
    sensors_named,
    starts_with_words,
    texts_like,
)
from longwind.measurements.record.timeline import Record
from longwind.tables.files import open_source
from longwind.tables.formats import read_table
from longwind.wind.arrays import Bools

# A flagging log also records what was mended, and what longwind handles itself.
_HARMLESS = re.compile(r"shad(ing|ow)|synthe|reconstruct|filled|scaled", re.I)


@dataclass(frozen=True)
class Exclusions:
    masks: dict[str, Bools]  # by channel
    periods: list[tuple[Period, list[str]]]  # each row that counts, with its channels
    notices: list[Notice]
    file: CitedFile


def read_exclusions(path: Path, record: Record, day_first: bool | None) -> Exclusions:
    source = open_source(path)
    table = read_table(source)
    masks = {channel.name: np.zeros(len(record.time), dtype=bool) for channel in record.channels}
    flags = texts_like(table, r"^flag")
    harmless = sorted({each for each in flags if _HARMLESS.search(each)})
    named = cache(partial(sensors_named, record=record))
    periods, unknown = [], []
    for period in periods_in(table, record, day_first):
        if np.isnan([period.start, period.stop]).all() or flags[period.line] in harmless:
            continue
        chosen = named(period.sensor)
        if chosen:
            rows = period.rows
            for name, own in chosen.items():
                masks[name] |= rows & own
            periods.append((period, list(chosen)))
        elif not any(starts_with_words(column, period.sensor) for column in record.columns):
            unknown.append(period.sensor.lower())
    notices = []
    if harmless:
        words = f"kept the periods flagged {', '.join(harmless)}, which do not mark invalid data"
        notices.append(notice("flags-harmless", f"{source.name}: {words}."))
    if unknown:
        words = f"no column matches {', '.join(dict.fromkeys(unknown))}; those rows did nothing"
        notices.append(notice("exclusion-unused", f"{source.name}: {words}."))
    elif not harmless and not any(mask.any() for mask in masks.values()):
        notices.append(
            notice("exclusion-unused", f"{source.name}: none of its periods lies in the record.")
        )
    return Exclusions(masks, periods, notices, source.as_file())
