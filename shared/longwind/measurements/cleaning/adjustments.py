"""The user's own mends: a table of sensor, start, stop, factor, offset and reason."""

import csv
import io
import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from longwind.documents.notices import AdjustmentRow, FaultLocation, Notice, notice
from longwind.documents.provenance import ADJUSTMENTS, CitedFile
from longwind.errors import InputError
from longwind.measurements.cleaning.periods import Period, column_like, periods_in, sensors_named
from longwind.measurements.record.as_meant import with_adjustment
from longwind.measurements.record.timeline import Record
from longwind.messages import Message
from longwind.tables.files import SourceFile, open_source
from longwind.tables.formats import read_text
from longwind.tables.table import Column, FileTable
from longwind.wind.arrays import Floats

HEADER = "Sensor,Start,Stop,Factor,Offset,Reason"


@dataclass(frozen=True)
class Mend:
    period: Period
    channels: list[str]
    factor: float
    offset: float


@dataclass(frozen=True)
class Adjustments:
    mends: list[Mend]
    notices: list[Notice]
    file: CitedFile


def mending_row(
    sensor: str, start: str | None, size: float, is_vane: bool, reason: str, stop: str | None = None
) -> AdjustmentRow:
    """The row that takes out a step of this many percent or, of a vane, degrees."""
    factor, offset = (1, round(-size, 1)) if is_vane else (round(1 / (1 + size / 100), 4), 0)
    return AdjustmentRow(
        sensor=sensor, start=start, stop=stop, factor=factor, offset=offset, reason=reason
    )


def _line(row: AdjustmentRow) -> str:
    text = io.StringIO()
    figures = f"{row.factor:g}", f"{row.offset:g}"
    csv.writer(text).writerow([row.sensor, row.start, row.stop, *figures, row.reason])
    return text.getvalue().strip()


def how_to_mend(*rows: AdjustmentRow) -> Message:
    """The end of a notice. No full stop follows a row, which is there to be copied."""
    lines = " and ".join(map(_line, rows))
    return Message("{adjust} mends it, with a table of {} that has: {}", HEADER, lines)


def spot_of(*rows: AdjustmentRow) -> FaultLocation:
    """Of the fault that these rows of one sensor would mend."""
    return FaultLocation(
        sensors=(rows[0].sensor,), start=rows[0].start, stop=rows[-1].stop, rows=rows
    )


def _table_in(source: SourceFile) -> FileTable:
    """Its rows may have no date and one number, which is too little to guess a layout from."""
    lines = read_text(source).split("\n")
    header = next((i for i, line in enumerate(lines) if re.search("factor|offset", line, re.I)), 0)
    delimiter = max("\t;,|", key=lines[header].count)
    try:
        names, *rows = csv.reader(io.StringIO("\n".join(lines[header:])), delimiter=delimiter)
    except (csv.Error, ValueError):
        names, rows = [], []
    rows = [row for row in rows if "".join(row).strip() and not row[0].startswith("#")]
    if not all(re.search(word, "".join(names), re.I) for word in ("sensor", "factor|offset")):
        raise InputError(f"{source.name}: start the table with the line {HEADER}.")
    # Only the reason may hold the delimiter, so a decimal comma must not pass for one.
    has_reason = bool(re.search("reason", names[-1], re.I))
    for row in (row for row in rows if any(row[len(names) :])):
        if not has_reason or re.fullmatch(r"[-+\d.\s]*", row[len(names) - 1]):
            raise InputError(
                f"{source.name}: the row of {row[0]} has more cells than the header. Write its "
                "numbers with a point, as in 0.97."
            )
        row[len(names) - 1 :] = [delimiter.join(row[len(names) - 1 :])]
    columns = (
        Column(
            name.strip(), pd.Series(["".join(row[place : place + 1]) for row in rows], dtype=str)
        )
        for place, name in enumerate(names)
    )
    return FileTable(source.name, ADJUSTMENTS, tuple(columns))


def _figures(table: FileTable, name: str, blank: float) -> Floats:
    column = column_like(table, name)
    if column is None:
        return np.full(len(table), blank)
    figures, text = column.numbers(), column.text()
    wrong = ~(np.abs(figures) < 1e4) & (text != "").to_numpy()
    if wrong.any():
        raise InputError(
            f"{table.source}: the {name} {text[wrong].iloc[0][:20]!r} is no number. Mend it."
        )
    return np.where(np.isnan(figures), blank, figures)


def _check(mend: Mend, record: Record, source: str) -> None:
    kinds = {each.sensor.kind for each in record.channels if each.name in mend.channels}
    if len(kinds) > 1:
        raise InputError(
            f"{source}: {mend.period.sensor or 'a row with no sensor'} means sensors of "
            f"{' and '.join(sorted(kinds))}, which take no common factor. Name one of them."
        )
    # Only a vane can be wired backwards.
    if mend.factor == 0 or (mend.factor < 0 and kinds != {"direction"}):
        raise InputError(
            f"{source}: a factor of {mend.factor:g} would wipe out {mend.period.sensor}. Give 1 to "
            "keep the scale."
        )


def adjust(path: Path, record: Record, day_first: bool | None) -> tuple[Record, Adjustments]:
    """The record with each row applied in turn, as value · factor + offset."""
    source = open_source(path)
    table = _table_in(source)
    factors, offsets = _figures(table, "factor", 1), _figures(table, "offset", 0)
    mends, unused, channels = [], [], record.channels
    for period in periods_in(table, record, day_first) if len(table) else ():
        chosen, rows = sensors_named(period.sensor, record), period.rows
        if not (chosen and rows.any()):
            unused.append(
                f"{period.sensor} ({'no record in its time' if chosen else 'no such sensor'})"
            )
            continue
        mend = Mend(period, list(chosen), float(factors[period.line]), float(offsets[period.line]))
        _check(mend, record, source.name)
        for name, own in chosen.items():
            channels = with_adjustment(channels, name, rows & own, mend.factor, mend.offset)
        mends.append(mend)
    notices = []
    if unused:
        words = f"{source.name}: these rows did nothing: {', '.join(dict.fromkeys(unused))}."
        notices.append(notice("adjustment-unused", words))
    return replace(record, channels=channels), Adjustments(
        mends, notices, source.as_file(ADJUSTMENTS)
    )
