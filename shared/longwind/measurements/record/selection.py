"""Which of the tables, and which of their rows, belong to the one record."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from longwind.documents.notices import Notice, notice
from longwind.errors import InputError
from longwind.messages import Message, quoted
from longwind.spec.options import ReadOptions
from longwind.tables.column_names import height_in
from longwind.tables.table import Column, FileTable, list_names
from longwind.wind.arrays import Floats
from longwind.wind.steps import TimeStep, months_of

_USUAL_STEP_SECONDS = 600
_MOST_SOURCES = 2000
_HEIGHT_NAME = re.compile(r"height|h[öo]e?he|level|altitude|^z\b", re.I)


def values_of(column: Column) -> list[str]:
    return sorted(column.text().str.removesuffix(".0").unique())


def rows_where(table: FileTable, options: ReadOptions) -> FileTable:
    """The rows that each COLUMN=VALUE holds for."""
    for condition in options.where:
        name, equals, value = (part.strip() for part in condition.partition("="))
        if not equals or (column := table.column(name)) is None:
            there = list_names([each.name for each in table.columns])
            raise InputError(
                Message(
                    "{where:{}}: give COLUMN=VALUE. {} has: {}.", condition, table.source, there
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
    """Of a long table: the column for each of whose values the times come once."""
    if (np.diff(seconds) > 0).all():
        return None
    times = pd.Series(seconds)
    repeats = times.duplicated().sum()
    if repeats < max(2, 0.2 * len(times)):
        return None
    keys = [
        (count, place)
        for place, column in enumerate(others)
        if 1
        < (count := column.values.nunique())
        <= min(_MOST_SOURCES, 3 * times.value_counts().max())
        if pd.concat([times, column.values], axis=1).duplicated().sum() < 0.1 * repeats
    ]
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
    """Whether the rows run once through the calendar, while their years jump about."""
    months = months_of(seconds.astype(np.int64).astype("datetime64[s]"))
    months = months[np.diff(months, prepend=months[0] - 1) != 0]
    # An hour that ends at 24:00 on a month's last day falls in the next.
    calendar = pd.unique(months % 12).tolist()
    return len(months) <= 25 and calendar == list(range(12)) and (np.diff(months) < 0).sum() >= 2


@dataclass(frozen=True)
class Extent:
    """What tells a logger's statistics from its other tables."""

    source: str
    holds: str
    has_speed: bool
    seconds: Floats

    @cached_property
    def step(self) -> float:
        gaps = np.diff(np.unique(self.seconds))
        return float(np.median(gaps)) if len(gaps) else np.nan


def _side_tables(extents: Sequence[Extent]) -> dict[int, str]:
    """Of tables that cover the same days at different steps, the one nearest ten minutes stays."""
    days: dict[float, set[int]] = {}
    for each in extents:
        if each.has_speed and each.holds == "records" and each.step > 0:
            days.setdefault(each.step, set()).update(np.unique(each.seconds // 86400).tolist())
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
    aside = set()
    for step in ranked:
        # Where a logger's step changes midway, the two tables share only that day.
        is_twin = (
            len(days[step] & covered) > 0.5 * len(days[step]) and abs(np.log(step / ranked[0])) > 1
        )
        if is_twin or (step < 60 <= ranked[0]):
            aside.add(step)
        else:
            covered |= days[step]

    def label(seconds: float) -> str:
        return TimeStep(round(seconds) or 1).label

    return {
        index: f"values every {label(each.step)}, beside those of {label(ranked[0])}"
        for index, each in enumerate(extents)
        if each.has_speed and each.step in aside
    }


def left_out(extents: Sequence[Extent]) -> dict[int, Notice]:
    """Diagnostics and samples, by their place; none unless there are records beside them."""
    reasons = {i: each.holds for i, each in enumerate(extents) if each.holds != "records"}
    reasons |= _side_tables(extents) if len(extents) > 1 else {}
    if not any(each.has_speed for i, each in enumerate(extents) if i not in reasons):
        return {}
    return {
        i: notice("file-no-record", f"Left out {extents[i].source}, which holds {why}.")
        for i, why in reasons.items()
    }
