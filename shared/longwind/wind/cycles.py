"""The seasonal and diurnal cycles of a quantity, and its values at other timestamps."""

import numpy as np

from longwind.wind.arrays import Floats, group_mean
from longwind.wind.averaging import average
from longwind.wind.series import WindSeries
from longwind.wind.steps import seconds_of


def climatological_values(values: Floats, source: WindSeries, onto: WindSeries) -> Floats:
    """Return the typical value of a quantity at each timestamp of `onto`.

    That is its mean in the calendar month, plus its mean anomaly at that hour of the day. A month
    with very few values gets the mean of the other months.
    """
    month, hour = source.month_and_hour
    by_month, counts = group_mean(month, values, 12)
    by_hour = np.nan_to_num(group_mean(hour, values - by_month[month], 24)[0])
    has_data = counts >= 0.1 * counts.max()
    by_month[~has_data] = by_month[has_data].mean()
    month, hour = onto.month_and_hour
    return by_month[month] + by_hour[hour]


def extra_at_times(series: WindSeries, name: str, onto: WindSeries) -> Floats:
    """Return one of a series' extras at the timestamps of `onto`, with typical values in gaps."""
    quantity = WindSeries(series.time, series.extras[name], series.direction, series.step)
    quantity = quantity.take(np.isfinite(quantity.speed))
    if np.array_equal(quantity.time, onto.time):
        return quantity.speed
    if quantity.step.seconds < onto.step.seconds:
        quantity = average(quantity, onto.step, 0)
    known, wanted = seconds_of(quantity.time), seconds_of(onto.time)
    rows = np.maximum(np.searchsorted(known, wanted, "right") - 1, 0)
    since = wanted - known[rows]
    is_covered = (since >= 0) & (since < quantity.step.lengths(quantity.time[rows]))
    if is_covered.all():
        return quantity.speed[rows]
    return np.where(
        is_covered, quantity.speed[rows], climatological_values(quantity.speed, quantity, onto)
    )
