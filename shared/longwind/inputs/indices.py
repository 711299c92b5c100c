"""Tables of one figure a month, a quarter or a year: a production record, or an index."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from longwind.documents.provenance import CitedFile
from longwind.errors import InputError
from longwind.inputs.index_periods import first_months, labelled_months, span_of
from longwind.measurements.dataframes import as_paths
from longwind.messages import Message
from longwind.spec.options import ReadOptions, Stamps
from longwind.system.disk import Paths
from longwind.tables.clock.time_columns import find_time_axis
from longwind.tables.clock.timestamps import resolve_dates
from longwind.tables.files import open_source
from longwind.tables.formats import read_table
from longwind.tables.table import Column, FileTable, list_names
from longwind.wind.arrays import Bools, Floats, Ints, Times, group_mean
from longwind.wind.months import MONTH_COVERAGE, Monthly
from longwind.wind.seasons import monthly_means
from longwind.wind.steps import DAY, infer_step, month_lengths, month_starts

# The codes for a missing value in NOAA's and NCAR's index tables.
_MISSING = (-99.0, -99.9, -99.99, -999.0, -999.9, -9999.0)
_NUMERIC = r"[-+−'(]?[\d.,'’ ]*\d[.)-]?(?:[eE][-+]?\d+)?"


@dataclass(frozen=True)
class Index:
    starts: Ints  # the first month of each figure
    figures: Floats
    span: int  # the months that each is of
    are_totals: bool
    column: str
    file: CitedFile | None  # None for a frame

    @cached_property
    def monthly(self) -> Monthly:
        """A figure stands for each of its months. Totals become a rate a day."""
        months = self.starts[:, None] + np.arange(self.span)
        days = month_lengths(months.ravel()).reshape(months.shape).sum(axis=1) / DAY
        rates = self.figures / days if self.are_totals else self.figures
        return Monthly(months.ravel(), rates.repeat(self.span))

    def shifted(self, months: int) -> "Index":
        return replace(self, starts=self.starts + months)


@dataclass(frozen=True)
class Sheet:
    """A table's columns of numbers, and the time of each row."""

    source: str
    time: Times
    columns: list[Column]
    file: CitedFile | None = None
    stamps: Stamps | None = None  # which part of its period a time marks, where that is known

    def column(self, named: str | None, can_name: bool = True) -> Column:
        """The one of that name, or the only one. Unless `can_name`, no option picks it."""
        found = [c for c in self.columns if named is None or c.name.casefold() == named.casefold()]
        if len(found) != 1:
            mend = Message("Name it with {speed}") if can_name else "Keep only that one"
            raise InputError(
                f"{self.source}: "
                + Message(
                    "which column holds the figures? {}. ",
                    mend if self.columns else "Give it one of numbers",
                )
                + "The columns of numbers are: "
                f"{list_names([each.name for each in self.columns]) or 'none'}."
            )
        return found[0]

    def values(self, column: Column) -> Floats:
        values = column.strict_numbers(self.source)
        _check_thousands(values, self.source)
        return np.where(np.isin(values, _MISSING) | (np.abs(values) >= 1e29), np.nan, values)

    def index(self, name: str, values: Floats, are_totals: bool) -> Index:
        """Of a value for each row. Those of days or hours make up months."""
        time, row = np.unique(self.time, return_inverse=True)
        figures = group_mean(row, values)[0]
        if not np.allclose(figures[row], values, equal_nan=True):
            raise InputError(
                f"{self.source} has two figures for one time. Give one series at a time."
            )
        if np.isfinite(figures).sum() < 3:
            raise InputError(f"{self.source} has under three figures. Give a longer record.")
        span = span_of(self.source, time)
        if span:
            starts = first_months(self.source, time, span, self.stamps)
        else:
            step = infer_step(time)
            time = time - np.timedelta64(step.seconds if self.stamps == "end" else 0, "s")
            starts, means, coverage = monthly_means(time, figures, step)
            steps = month_lengths(starts) / step.seconds if are_totals else 1
            figures = np.where(coverage >= MONTH_COVERAGE, means * steps, np.nan)
        known = np.isfinite(figures)
        return Index(starts[known], figures[known], span or 1, are_totals, name, self.file)


def _numeric(columns: Sequence[Column], held: Bools) -> list[Column]:
    """Those that are mostly numbers where they are not blank. A note below the table is in a row
    that is not `held`.
    """
    found = []
    for column in (replace(each, values=each.values[held]) for each in columns):
        text = column.text()
        if text.str.endswith("%").any():
            text = text.str.rstrip("% ")
            column = replace(column, values=text, label="%")
        if text[~text.isin(("", "-", "–"))].str.fullmatch(_NUMERIC).mean() > 0.5:
            found.append(column)
    return found


def _by_years(table: FileTable, named: str | None) -> Sheet | None:
    """A column of years has figures beside it, or those of the twelve months or four quarters."""
    titled = (each for each in table.columns if each.name.lower() in ("year", "yr", "jahr"))
    first = next(titled, table.columns[0])
    others = [each for each in table.columns if each is not first]
    years = first.numbers()
    held = np.isfinite(years)
    is_years = held.mean() > 0.8 and np.isin(years[held], np.arange(1700, 2200)).all()
    if not is_years or len(set(years[held])) < held.sum():
        return None
    months = (years[held].astype(np.int64) - 1970) * 12
    has_quarters = [each.name.lower() for each in others[:4]] == ["q1", "q2", "q3", "q4"]
    if named is not None or not (has_quarters or len(others) >= 12):
        return Sheet(table.source, month_starts(months), _numeric(others, held), stamps="start")
    count, name = (4, "four quarters") if has_quarters else (12, "twelve months")
    cells = [Column(c.name, c.values[held]).strict_numbers(table.source) for c in others[:count]]
    starts = month_starts((months[:, None] + np.arange(0, 12, 12 // count)).ravel())
    column = Column(name, pd.Series(np.array(cells).T.ravel()))
    return Sheet(table.source, starts, [column], stamps="start")


def _sheet(table: FileTable, named: str | None, day_first: bool | None) -> Sheet:
    stamps: Stamps | None = None
    labelled = labelled_months(table.columns)
    if labelled:
        used, months = labelled
        held, stamps = np.isfinite(months), "start"
        time = month_starts(months[held].astype(np.int64))
    elif by_years := _by_years(table, named):
        return by_years
    else:
        found = [find_time_axis(table, None)]
        (clock,), _ = resolve_dates(found, table.source, day_first)
        used, held = list(clock.columns), np.isfinite(clock.seconds)
        time = clock.seconds[held].astype(np.int64).astype("M8[s]")
    others = [each for each in table.columns if all(each is not one for one in used)]
    return Sheet(table.source, time, _numeric(others, held), stamps=stamps)


def _check_thousands(values: Floats, source: str) -> None:
    """Beside a month of 950, one of 1,234 or 1.234 is read as little more than one."""
    values = values[values > 0]
    large = values >= 100
    if large.any() and values.max() < 1000 and (values[large] % 1 == 0).all():
        small = values[(values >= 1) & (values < 10) & (values % 1 > 0)]
        if len(small) >= 2:
            raise InputError(
                f"{source}: {small[0]:.3f} stands beside {values.max():.0f}, so its mark may part "
                "thousands. Save the figures with no thousands separator."
            )


def load_sheet(name: str, data: pd.DataFrame | Paths, options: ReadOptions) -> Sheet:
    if not isinstance(data, pd.DataFrame):
        first, *others = as_paths(data)
        if others:
            raise InputError(f"{name}: an index or a production record is one file. Join them.")
        sheet = _read_sheet(first, options.speed, options.day_first)
        return replace(sheet, stamps=sheet.stamps or options.stamps)
    stamps = options.stamps
    if isinstance(data.index, pd.PeriodIndex):
        data, stamps = data.to_timestamp(), "start"
    if not isinstance(data.index, pd.DatetimeIndex):
        raise InputError(f"{name} needs a DatetimeIndex, and a column of numbers.")
    columns = [Column(str(n), values) for n, values in data.select_dtypes("number").items()]
    return Sheet(name, data.index.tz_localize(None).to_numpy("M8[s]"), columns, stamps=stamps)


def _read_sheet(path: Path, named: str | None = None, day_first: bool | None = None) -> Sheet:
    source = open_source(path)
    table = read_table(source)
    return replace(_sheet(table, named, day_first), file=source.as_file(table.format))


def read_index(path: Path, day_first: bool | None = None) -> Index:
    """A climate index. A winter's figure belongs to the year of its stamp, whatever the month."""
    sheet = _read_sheet(path, day_first=day_first)
    column = sheet.column(None, can_name=False)
    time = np.unique(sheet.time)
    if len(time) > 1 and span_of(sheet.source, time) == 12:
        sheet = replace(sheet, time=sheet.time.astype("M8[Y]").astype("M8[s]"))
    return sheet.index(column.name, sheet.values(column), False)
