"""Monthly and yearly means without seasonal bias."""

import numpy as np

from longwind.wind.arrays import Floats, Ints, Times, group_mean, group_sum, ratio
from longwind.wind.steps import MONTH, TimeStep, month_lengths, months_of


def seasonal_weights(time: Times, step: TimeStep) -> Floats:
    """Return weights that sum to 1 and weight each calendar month by its length.

    This gives the mean of monthly means. A calendar month with less than half a month of records
    counts in proportion, so that one day cannot represent thirty. For whole years with no gaps, the
    weights are equal.
    """
    month = months_of(time)
    calendar = month % 12
    spanned = np.arange(month[0], month[-1] + 1)
    length = np.nan_to_num(group_mean(spanned % 12, month_lengths(spanned), 12)[0])
    duration = step.lengths(time)
    covered = group_sum(calendar, duration, 12)
    share = length * np.minimum(1.0, covered / (MONTH / 2))
    return duration * ratio(share / share.sum(), covered, 0.0)[calendar]


def monthly_means(time: Times, values: Floats, step: TimeStep) -> tuple[Ints, Floats, Floats]:
    """Return every month that the records span, its mean, and its coverage from 0 to 1."""
    month = months_of(time)
    months = np.arange(month[0], month[-1] + 1)
    means, counts = group_mean(month - month[0], values)
    return (
        months,
        means,
        np.minimum(1.0, counts * (1.0 if step.monthly else step.seconds / month_lengths(months))),
    )


def relative_coverage(coverage: Floats) -> Floats:
    """Divide each month's coverage by the median coverage.

    A satellite or a manned station has sparse records throughout, but its years are still complete.
    """
    nonzero = coverage[coverage > 0]
    return np.minimum(1.0, coverage / np.median(nonzero)) if len(nonzero) else coverage


def yearly_means(
    time: Times, values: Floats, step: TimeStep, first_month: int, years: int
) -> Floats:
    """Return the mean of each year from `first_month` on, or NaN if under 75% is covered.

    Missing data are filled with the calendar month's mean, so that a gap in winter does not make
    the year look calm.
    """
    months, means, coverage = monthly_means(time, values, step)
    coverage = relative_coverage(coverage)
    inside = (months >= first_month) & (months < first_month + 12 * years)
    table, covered = np.zeros((2, years * 12))
    table[months[inside] - first_month] = np.nan_to_num(means[inside])
    covered[months[inside] - first_month] = coverage[inside]
    table, covered = table.reshape(years, 12), covered.reshape(years, 12)
    normal = ratio((table * covered).sum(axis=0), covered.sum(axis=0), float(np.nanmean(values)))
    length = month_lengths(first_month + np.arange(years * 12)).reshape(years, 12)
    yearly = np.average(table * covered + normal * (1 - covered), axis=1, weights=length)
    return np.where(covered.mean(axis=1) >= 0.75, yearly, np.nan)
