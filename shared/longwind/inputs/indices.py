"""Tables of one figure a month or a year: a production record, a wind index, or a climate index."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from longwind.documents.provenance import File
from longwind.errors import InputError
from longwind.options import Role
from longwind.tables.clock.stamps import settle
from longwind.tables.clock.time_columns import find_clock
from longwind.tables.files import open_source
from longwind.tables.formats import read_table
from longwind.tables.table import Column, Table, listed
from longwind.wind.arrays import Bools, Floats, Times, group_mean
from longwind.wind.months import Monthly
from longwind.wind.seasons import monthly_means
from longwind.wind.steps import DAY, YEAR, Step, infer_step, month_starts, months_of

# The codes for a missing value in NOAA's and NCAR's index tables.
_MISSING = (-99.0, -99.9, -99.99, -999.0, -999.9, -9999.0)
_NUMERIC = r"[-+−'(]?[\d.,'’ ]*\d[.)-]?(?:[eE][-+]?\d+)?"


@dataclass(frozen=True)
class Index:
    monthly: Monthly  # a yearly figure stands for each of its months
    is_yearly: bool
    column: str
    file: File | None  # None for a frame


def _values(table: Table, others: list[Column], named: str | None, role: Role | None) -> Column:
    numeric = [each for each in others if each.text().str.fullmatch(_NUMERIC).mean() > 0.5]
    found = [c for c in numeric if named is None or c.name.casefold() == named.casefold()]
    if len(found) != 1:
        mend = f"Name it with {role.flag('speed')}" if role else "Keep only that one"
        mend = mend if numeric else "Give it one of numbers"
        raise InputError(
            f"{table.source}: which column holds the figures? {mend}. The columns of numbers are: "
            f"{listed([each.name for each in numeric]) or 'none'}."
        )
    return found[0]


def _rows(
    table: Table, named: str | None, role: Role | None, day_first: bool | None
) -> tuple[Times, Floats, str]:
    """A column of years has one figure beside it, or the twelve months'."""

    def figures(column: Column, held: Bools) -> Floats:
        """A note below the table is in a row with no time."""
        return Column(column.name, column.values[held]).figures(table.source)

    titled = (each for each in table.columns if each.name.lower() in ("year", "yr", "jahr"))
    first = next(titled, table.columns[0])
    others = [each for each in table.columns if each is not first]
    years = first.numbers()
    held = np.isfinite(years)
    is_years = held.mean() > 0.8 and np.isin(years[held], np.arange(1700, 2200)).all()
    if is_years and len(set(years[held])) == held.sum():
        months = (years[held].astype(np.int64) - 1970) * 12
        if len(others) >= 12 and named is None:
            values = np.array([figures(each, held) for each in others[:12]]).T.ravel()
            return month_starts((months[:, None] + np.arange(12)).ravel()), values, "twelve months"
        column = _values(table, others, named, role)
        return month_starts(months), figures(column, held), column.name
    (clock,), _ = settle([find_clock(table, None)], table.source, day_first, role=role or Role.SITE)
    others = [c for c in table.columns if all(c is not used for used in clock.columns)]
    column, held = _values(table, others, named, role), np.isfinite(clock.seconds)
    return (
        clock.seconds[held].astype(np.int64).astype("M8[s]"),
        figures(column, held),
        column.name,
    )


def index_of(
    name: str, time: Times, values: Floats, are_totals: bool = False
) -> tuple[Monthly, bool]:
    """The monthly figures, and whether the record has only years. Totals become a rate a day."""
    time, row = np.unique(time, return_inverse=True)
    values = np.where(np.isin(values, _MISSING) | (np.abs(values) >= 1e29), np.nan, values)
    means = group_mean(row, values)[0]
    if not np.allclose(means[row], values, equal_nan=True):
        raise InputError(f"{name} has two figures for one time. Give one series at a time.")
    if np.isfinite(means).sum() < 3:
        raise InputError(f"{name} has under three figures. Give a longer record.")
    step: Step = infer_step(time)
    if step.seconds > 0.9 * YEAR:
        known = np.isfinite(means)
        months = (months_of(time[known])[:, None] // 12 * 12 + np.arange(12)).ravel()
        return Monthly(
            months, np.repeat(means[known] / (YEAR / DAY if are_totals else 1), 12)
        ), True
    rates = means * DAY / step.lengths(time) if are_totals else means
    months, monthly, coverage = monthly_means(time, rates, step)
    return Monthly(months[coverage >= 0.85], monthly[coverage >= 0.85]), False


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


def read_index(
    path: Path,
    column: str | None = None,
    role: Role | None = None,
    are_totals: bool = False,
    day_first: bool | None = None,
) -> Index:
    """`role` is None for a table whose column no option can name."""
    table = read_table(source := open_source(path))
    time, values, name = _rows(table, column, role, day_first)
    _check_thousands(values, source.name)
    file = source.as_file(table.format)
    return Index(*index_of(source.name, time, values, are_totals), name, file)
