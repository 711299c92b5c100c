"""Selecting the tables, and their rows, that belong to the record."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from longwind.documents.notices import Notice, notice
from longwind.errors import InputError
from longwind.measurements.record.foreign_files import foreign_files
from longwind.measurements.record.points import FilePart
from longwind.messages import Message, quoted
from longwind.spec.options import ReadOptions
from longwind.tables.column_names import height_in
from longwind.tables.table import Column, FileTable, list_names
from longwind.wind.arrays import Floats
from longwind.wind.steps import TimeStep, months_of

_USUAL_STEP_SECONDS = 600
_MAX_SOURCES = 2000
_HEIGHT_NAME = re.compile(r"height|h[öo]e?he|level|altitude|^z\b", re.I)


def values_of(column: Column) -> list[str]:
    return sorted(column.text().str.removesuffix(".0").unique())


def rows_where(table: FileTable, options: ReadOptions) -> FileTable:
    """Select the rows that match every COLUMN=VALUE of the option `where`."""
    for condition in options.where:
        name, equals, value = (part.strip() for part in condition.partition("="))
        column = table.column(name)
        if not equals or column is None:
            available = list_names([each.name for each in table.columns])
            raise InputError(
                Message(
                    "{where:{}}: give COLUMN=VALUE. {} has: {}.", condition, table.source, available
                )
            )
        kept = (column.text().str.casefold() == value.casefold()).to_numpy()
        kept = kept | (column.numbers() == Column("", pd.Series([value])).numbers()[0])
        if not kept.any():
            raise InputError(
                Message("{where:{}}: ", condition)
                + f"no row of {table.source} has that. The values are: "
                f"{list_names(values_of(column))}."
            )
        table = table.rows(kept)
        if _HEIGHT_NAME.search(name):
            table = replace(table, station=replace(table.station, height_m=height_in(f"{value} m")))
    return table


def source_column(others: Sequence[Column], seconds: Floats) -> Column | None:
    """Find the column that tells the series of a long-format table apart, if there is one.

    Within each of its values, the times are nearly all distinct.
    """
    if (np.diff(seconds) > 0).all():
        return None
    times = pd.Series(seconds)
    repeats = times.duplicated().sum()
    if repeats < max(2, 0.2 * len(times)):
        return None
    max_count = min(_MAX_SOURCES, 3 * times.value_counts().max())
    keys = []
    for index, column in enumerate(others):
        count = column.values.nunique()
        if 1 < count <= max_count:
            remaining = pd.concat([times, column.values], axis=1).duplicated().sum()
            if remaining < 0.1 * repeats:
                keys.append((count, index))
    return others[min(keys)[1]] if keys else None


def check_one_source(table: FileTable, others: Sequence[Column], seconds: Floats) -> None:
    column = source_column(others, seconds)
    if column:
        values = values_of(column)
        condition = quoted(f"{column.name}={next(filter(None, values))}")
        raise InputError(
            f"{table.source} holds several series, one for each {column.name}: "
            f"{list_names(values)}. " + Message("Choose one, as with {where:{}}.", condition)
        )


def is_typical_year(seconds: Floats) -> bool:
    """Return whether the rows run through the calendar once while their years jump about."""
    months = months_of(seconds.astype(np.int64).astype("datetime64[s]"))
    months = months[np.diff(months, prepend=months[0] - 1) != 0]
    # An hour that ends at 24:00 on a month's last day falls in the next.
    calendar = pd.unique(months % 12).tolist()
    return len(months) <= 25 and calendar == list(range(12)) and (np.diff(months) < 0).sum() >= 2


def _secondary_tables(parts: dict[int, FilePart]) -> dict[int, str]:
    """Find tables that repeat the same days at another time step, and say what each holds.

    The table whose step is nearest 10 minutes is the main one.
    """
    days: dict[float, set[int]] = {}
    for each in parts.values():
        if each.anemometers and each.step > 0:
            days.setdefault(each.step, set()).update(each.days)
    longest = max(map(len, days.values()), default=0)
    ranked = sorted(
        days,
        key=lambda step: (
            step < 60,
            len(days[step]) < 0.8 * longest,
            abs(np.log(step / _USUAL_STEP_SECONDS)),
        ),
    )
    covered: set[int] = set()
    secondary = set()
    for step in ranked:
        # Where a logger's step changes midway, the two tables share only that day.
        is_duplicate = (
            len(days[step] & covered) > 0.5 * len(days[step]) and abs(np.log(step / ranked[0])) > 1
        )
        if is_duplicate or (step < 60 <= ranked[0]):
            secondary.add(step)
        else:
            covered |= days[step]

    def label(seconds: float) -> str:
        return TimeStep(round(seconds) or 1).label

    return {
        index: f"values every {label(each.step)}, not every {label(ranked[0])}"
        for index, each in parts.items()
        if each.anemometers and each.step in secondary
    }


def left_out(parts: Sequence[FilePart], keeps_foreign: bool) -> dict[int, Notice]:
    """Return a notice for each table to leave out, by index.

    None is left out if no records remain.
    """
    reasons = {i: p.content_type for i, p in enumerate(parts) if p.content_type != "records"}
    records = {i: part for i, part in enumerate(parts) if i not in reasons}
    foreign = {} if keeps_foreign else foreign_files(records)
    records = {i: part for i, part in records.items() if i not in foreign}
    reasons |= _secondary_tables(records) if len(records) > 1 else {}
    days = {day for i, p in records.items() if i not in reasons and p.anemometers for day in p.days}
    if not days:
        return {}
    for i, part in records.items():
        if not part.anemometers and 2 * len(days.intersection(part.days)) < min(
            len(days), len(part.days)
        ):
            reasons[i] = "no speed, and mostly other days"
    return {
        i: notice("file-no-record", f"Left out {parts[i].source}, which holds {why}.")
        for i, why in reasons.items()
    } | {
        i: notice(
            "file-foreign",
            Message("Left out {}, which holds {}. {keep:files} overrides.", parts[i].source, why),
        )
        for i, why in foreign.items()
    }
