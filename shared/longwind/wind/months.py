"""Monthly means of a time series, for the studies of several years."""

from dataclasses import dataclass

import numpy as np

from longwind.wind.arrays import Floats, Ints, group_mean
from longwind.wind.seasons import monthly_means, relative_coverage
from longwind.wind.series import WindSeries

# The coverage that Liléo et al. (2013, 3.2.3) require of a month.
MONTH_COVERAGE = 0.85


@dataclass(frozen=True, eq=False)
class Monthly:
    """Finite monthly values. `months` is ascending, and counts from January 1970."""

    months: Ints
    values: Floats

    @classmethod
    def of(cls, series: WindSeries, values: Floats | None = None) -> "Monthly":
        """Average the speed, or other `values`, in each month with enough coverage."""
        months, means, coverage = (
            series.by_month if values is None else monthly_means(series.time, values, series.step)
        )
        has_data = relative_coverage(coverage) >= MONTH_COVERAGE
        return cls(months[has_data], means[has_data])

    def __len__(self) -> int:
        return len(self.months)

    def within(self, first: float, end: float) -> "Monthly":
        inside = (self.months >= first) & (self.months < end)
        return Monthly(self.months[inside], self.values[inside])

    def at(self, months: Ints) -> Floats:
        """Return the value in each of these months, or NaN."""
        position = np.searchsorted(self.months, months)
        known = np.append(self.months, np.iinfo(np.int64).max)[position] == months
        return np.where(known, np.append(self.values, np.nan)[position], np.nan)

    def anomalies(self) -> "Monthly":
        """Return each month's logarithmic anomaly from its calendar month's mean, in percent."""
        months = self.months[self.values > 0]
        logs = 100 * np.log(self.values[self.values > 0])
        return Monthly(months, logs - group_mean(months % 12, logs, 12)[0][months % 12])


def shared_months(first: Monthly, second: Monthly) -> tuple[Monthly, Monthly]:
    """Restrict both to the months in which both values are above zero."""
    months, first_rows, second_rows = np.intersect1d(
        first.months, second.months, assume_unique=True, return_indices=True
    )
    first_values, second_values = first.values[first_rows], second.values[second_rows]
    kept = (first_values > 0) & (second_values > 0)
    return Monthly(months[kept], first_values[kept]), Monthly(months[kept], second_values[kept])


def month_label(month: int) -> str:
    return str(np.datetime64(int(month), "M"))
