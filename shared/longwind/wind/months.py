"""A record's monthly means, as the studies of years take them."""

from dataclasses import dataclass

import numpy as np

from longwind.wind.arrays import Floats, Ints, group_mean
from longwind.wind.seasons import against_usual, monthly_means
from longwind.wind.series import WindSeries

# Liléo et al. (2013, 3.2.3) take a month that is this well covered.
MONTH_COVERAGE = 0.85


@dataclass(frozen=True, eq=False)
class Monthly:
    """Rising months, counted from January 1970, each with a finite value."""

    months: Ints
    values: Floats

    @classmethod
    def of(cls, series: WindSeries, values: Floats | None = None) -> "Monthly":
        """The well-covered months' means of the speed, or of other values for each record."""
        months, means, coverage = (
            series.by_month if values is None else monthly_means(series.time, values, series.step)
        )
        whole = against_usual(coverage) >= MONTH_COVERAGE
        return cls(months[whole], means[whole])

    def __len__(self) -> int:
        return len(self.months)

    def within(self, first: float, end: float) -> "Monthly":
        inside = (self.months >= first) & (self.months < end)
        return Monthly(self.months[inside], self.values[inside])

    def at(self, months: Ints) -> Floats:
        """The value in each of these months, or NaN."""
        place = np.searchsorted(self.months, months)
        known = np.append(self.months, np.iinfo(np.int64).max)[place] == months
        return np.where(known, np.append(self.values, np.nan)[place], np.nan)

    def anomalies(self) -> "Monthly":
        """Each month against the usual for its calendar month, in percent, as logarithms."""
        months = self.months[self.values > 0]
        logs = 100 * np.log(self.values[self.values > 0])
        return Monthly(months, logs - group_mean(months % 12, logs, 12)[0][months % 12])


def shared_months(first: Monthly, second: Monthly) -> tuple[Monthly, Monthly]:
    """Both, in the months where both are above zero."""
    months, here, there = np.intersect1d(first.months, second.months, True, True)
    ours, theirs = first.values[here], second.values[there]
    kept = (ours > 0) & (theirs > 0)
    return Monthly(months[kept], ours[kept]), Monthly(months[kept], theirs[kept])


def month_label(month: int) -> str:
    return str(np.datetime64(int(month), "M"))
