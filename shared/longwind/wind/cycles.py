"""A quantity's usual course over the year and the day, and its values on another timeline."""

import numpy as np

from longwind.wind.arrays import Floats, group_mean
from longwind.wind.averaging import average
from longwind.wind.series import WindSeries
from longwind.wind.steps import seconds_of


def usual(values: Floats, seen: WindSeries, onto: WindSeries) -> Floats:
    """The values' mean in each calendar month, plus their mean departure in each hour of the day,
    at the stamps of `onto`. A month that was hardly seen gets the mean of the others.
    """
    month, hour = seen.month_and_hour
    by_month, counts = group_mean(month, values, 12)
    by_hour = np.nan_to_num(group_mean(hour, values - by_month[month], 24)[0])
    is_seen = counts >= 0.1 * counts.max()
    by_month[~is_seen] = by_month[is_seen].mean()
    month, hour = onto.month_and_hour
    return by_month[month] + by_hour[hour]


def extra_on(series: WindSeries, name: str, onto: WindSeries) -> Floats:
    """One of a series' extras at the stamps of another. Where it has none, its usual value."""
    own = WindSeries(series.time, series.extras[name], series.direction, series.step)
    own = own.take(np.isfinite(own.speed))
    if np.array_equal(own.time, onto.time):
        return own.speed
    if own.step.seconds < onto.step.seconds:
        own = average(own, onto.step, 0)
    known, wanted = seconds_of(own.time), seconds_of(onto.time)
    rows = np.maximum(np.searchsorted(known, wanted, "right") - 1, 0)
    since = wanted - known[rows]
    is_held = (since >= 0) & (since < own.step.lengths(own.time[rows]))
    if is_held.all():
        return own.speed[rows]
    return np.where(is_held, own.speed[rows], usual(own.speed, own, onto))
