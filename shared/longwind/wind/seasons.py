"""Means that seasons do not bias."""

import numpy as np

from longwind.wind.arrays import Floats, Ints, Times, group_mean, group_sum, ratio
from longwind.wind.steps import MONTH, Step, month_lengths, months_of


def seasonal_weights(time: Times, step: Step) -> Floats:
    """Weights that sum to 1 and give each calendar month its length, whatever its coverage.

    A calendar month with under half a month of records counts in proportion, so that one stray
    day cannot stand for thirty. On whole years with no gaps, this is the plain mean.
    """
    month = months_of(time)
    calendar = month % 12
    spanned = np.arange(month[0], month[-1] + 1)
    length = np.nan_to_num(group_mean(spanned % 12, month_lengths(spanned), 12)[0])
    duration = step.lengths(time)
    held = group_sum(calendar, duration, 12)
    share = length * np.minimum(1.0, held / (MONTH / 2))
    return duration * ratio(share / share.sum(), held, 0.0)[calendar]


def monthly_means(time: Times, values: Floats, step: Step) -> tuple[Ints, Floats, Floats]:
    """Every month from the first record's to the last's, its mean, and its coverage (0 to 1)."""
    month = months_of(time)
    months = np.arange(month[0], month[-1] + 1)
    means, counts = group_mean(month - month[0], values)
    return (
        months,
        means,
        np.minimum(1.0, counts * (1.0 if step.monthly else step.seconds / month_lengths(months))),
    )


def against_usual(coverage: Floats) -> Floats:
    """Monthly coverage as a share of the record's usual. A satellite's or a manned station's
    record is thin throughout, and its years are whole all the same.
    """
    held = coverage[coverage > 0]
    return np.minimum(1.0, coverage / np.median(held)) if len(held) else coverage


def yearly_means(time: Times, values: Floats, step: Step, first_month: int, years: int) -> Floats:
    """The mean of each year from `first_month` on; NaN for a year under three quarters covered.

    What a month lacks is taken from that calendar month's mean, so that a gap in winter does not
    make a calm year.
    """
    months, means, coverage = monthly_means(time, values, step)
    coverage = against_usual(coverage)
    inside = (months >= first_month) & (months < first_month + 12 * years)
    table, held = np.zeros((2, years * 12))
    table[months[inside] - first_month] = np.nan_to_num(means[inside])
    held[months[inside] - first_month] = coverage[inside]
    table, held = table.reshape(years, 12), held.reshape(years, 12)
    normal = ratio((table * held).sum(axis=0), held.sum(axis=0), float(np.nanmean(values)))
    length = month_lengths(first_month + np.arange(years * 12)).reshape(years, 12)
    yearly = np.average(table * held + normal * (1 - held), axis=1, weights=length)
    return np.where(held.mean(axis=1) >= 0.75, yearly, np.nan)
