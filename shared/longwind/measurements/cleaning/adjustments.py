"""The user's adjustments: a table of sensor, start, stop, factor, offset and reason."""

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
from longwind.measurements.cleaning.intervals import (
    Interval,
    check_not_misspelt,
    column_like,
    intervals_in,
    sensors_named,
)
from longwind.measurements.record.conversions import with_adjustment
from longwind.measurements.record.timeline import MastRecord
from longwind.messages import Message
from longwind.tables.files import SourceFile, open_source
from longwind.tables.formats import read_text
from longwind.tables.table import Column, FileTable
from longwind.wind.arrays import Floats

HEADER = "Sensor,Start,Stop,Factor,Offset,Reason"


@dataclass(frozen=True)
class AppliedAdjustment:
    interval: Interval
    channels: list[str]
    factor: float
    offset: float


@dataclass(frozen=True)
class AdjustmentTable:
    applied: list[AppliedAdjustment]
    notices: list[Notice]
    file: CitedFile


def adjustment_row(
    sensor: str, start: str | None, size: float, is_vane: bool, reason: str, stop: str | None = None
) -> AdjustmentRow:
    """Build the row that removes a step, whose size is in percent or, for a vane, in degrees."""
    factor, offset = (1, round(-size, 1)) if is_vane else (round(1 / (1 + size / 100), 4), 0)
    return AdjustmentRow(
        sensor=sensor, start=start, stop=stop, factor=factor, offset=offset, reason=reason
    )


def _line(row: AdjustmentRow) -> str:
    text = io.StringIO()
    numbers = f"{row.factor:g}", f"{row.offset:g}"
    csv.writer(text).writerow([row.sensor, row.start, row.stop, *numbers, row.reason])
    return text.getvalue().strip()


def adjustment_advice(*rows: AdjustmentRow) -> Message:
    """Return the clause that ends a notice. It has no full stop, so that the row can be copied."""
    lines = " and ".join(map(_line, rows))
    return Message(
        "correct it by giving {adjust} a table with the header {} and this content: {}",
        HEADER,
        lines,
    )


def fault_location(*rows: AdjustmentRow) -> FaultLocation:
    """Return the location of the fault that these rows for one sensor would correct."""
    return FaultLocation(
        sensors=(rows[0].sensor,), start=rows[0].start, stop=rows[-1].stop, rows=rows
    )


def _table_in(source: SourceFile) -> FileTable:
    """Parse the table directly, since its rows have too few values for the general reader."""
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
    # Only the reason may contain the delimiter. Extra cells elsewhere come from a decimal comma.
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
            name.strip(), pd.Series(["".join(row[index : index + 1]) for row in rows], dtype=str)
        )
        for index, name in enumerate(names)
    )
    return FileTable(source.name, ADJUSTMENTS, tuple(columns))


def _numbers(table: FileTable, name: str, blank: float) -> Floats:
    column = column_like(table, name)
    if column is None:
        return np.full(len(table), blank)
    numbers, text = column.numbers(), column.text()
    wrong = ~(np.abs(numbers) < 1e4) & (text != "").to_numpy()
    if wrong.any():
        raise InputError(
            f"{table.source}: the {name} {text[wrong].iloc[0][:20]!r} is not a number. Correct "
            "that cell."
        )
    return np.where(np.isnan(numbers), blank, numbers)


def _check(adjustment: AppliedAdjustment, record: MastRecord, source: str) -> None:
    kinds = {each.sensor.kind for each in record.channels if each.name in adjustment.channels}
    if len(kinds) > 1:
        raise InputError(
            f"{source}: {adjustment.interval.sensor or 'a row with no sensor'} matches sensors of "
            f"{' and '.join(sorted(kinds))}, which cannot share a factor. Name one of them."
        )
    # A negative factor makes sense only for a vane that is wired backwards.
    if adjustment.factor == 0 or (adjustment.factor < 0 and kinds != {"direction"}):
        raise InputError(
            f"{source}: a factor of {adjustment.factor:g} would destroy the values of "
            f"{adjustment.interval.sensor}. Give 1 to keep the scale."
        )


def adjust(
    path: Path, record: MastRecord, day_first: bool | None
) -> tuple[MastRecord, AdjustmentTable]:
    """Apply each row of the table in turn, as value · factor + offset."""
    source = open_source(path)
    table = _table_in(source)
    factors, offsets = _numbers(table, "factor", 1), _numbers(table, "offset", 0)
    applied, unused, channels = [], [], record.channels
    for interval in intervals_in(table, record, day_first) if len(table) else ():
        chosen, rows = sensors_named(interval.sensor, record), interval.rows
        if not chosen:
            check_not_misspelt(interval, record, source.name)
        if not (chosen and rows.any()):
            unused.append(
                f"{interval.sensor} ({'no record in its time' if chosen else 'no such sensor'})"
            )
            continue
        adjustment = AppliedAdjustment(
            interval, list(chosen), float(factors[interval.line]), float(offsets[interval.line])
        )
        _check(adjustment, record, source.name)
        for name, own_rows in chosen.items():
            channels = with_adjustment(
                channels,
                name,
                rows=rows & own_rows,
                factor=adjustment.factor,
                offset=adjustment.offset,
            )
        applied.append(adjustment)
    notices = []
    if unused:
        message = f"{source.name}: these rows had no effect: {', '.join(dict.fromkeys(unused))}."
        notices.append(notice("adjustment-unused", message))
    return replace(record, channels=channels), AdjustmentTable(
        applied, notices, source.as_file(ADJUSTMENTS)
    )
