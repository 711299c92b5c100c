"""Averaging a time series to a longer time step."""

import math
from weakref import WeakKeyDictionary

import numpy as np

from longwind.wind.arrays import Ints, Times, group_mean
from longwind.wind.series import WindSeries
from longwind.wind.steps import TEN_MINUTES, TimeStep
from longwind.wind.vectors import mean_direction

# The time-shift search, the pairing and the studies all need the same means, so they are cached.
_MEANS: WeakKeyDictionary[WindSeries, dict[TimeStep, tuple[WindSeries, Ints]]] = WeakKeyDictionary()


def common_step(site: TimeStep, reference: TimeStep) -> TimeStep:
    """Return the shortest time step that both series can be averaged to."""
    longer = reference if reference.seconds >= site.seconds else site
    if longer.monthly or longer.seconds % min(site.seconds, reference.seconds) == 0:
        return longer
    shared = math.lcm(site.seconds, reference.seconds)
    return TimeStep(shared, longer.phase) if shared <= 6 * longer.seconds else longer


def means_of(series: WindSeries, group: Ints, time: Times, step: TimeStep) -> WindSeries:
    """Average the records of each group, and give the means these timestamps."""
    speed, direction = group_mean(group, series.speed)[0], mean_direction(group, series.direction)
    extras = {name: group_mean(group, values)[0] for name, values in series.extras.items()}
    return WindSeries(time, speed, direction, step, extras)


def average(series: WindSeries, step: TimeStep, coverage: float) -> WindSeries:
    """Average a time series to a longer time step.

    Speeds are averaged as scalars and directions as unit vectors. A record belongs to the interval
    that contains its midpoint.

    Parameters
    ----------
    series
        The time series.
    step
        The new time step.
    coverage
        The fraction of an interval, from 0 to 1, that must have records.

    Returns
    -------
    The means of the intervals that have enough records.
    """
    if series.step == step or not len(series):
        return series
    cached = _MEANS.setdefault(series, {})
    if step not in cached:
        cached[step] = _means_and_seconds(series, step)
    means, seconds = cached[step]
    return means.take(seconds >= coverage * step.lengths(means.time) - 1e-6)


def _means_and_seconds(series: WindSeries, step: TimeStep) -> tuple[WindSeries, Ints]:
    slot = step.time_slot(series.time + np.timedelta64((series.step.seconds - 1) // 2, "s"))
    is_first = np.diff(slot, prepend=slot[0] - 1) > 0
    group = np.cumsum(is_first) - 1
    means = means_of(series, group, step.start(slot[is_first]), step)
    return means, np.bincount(group) * series.step.seconds


def to_ten_minutes(series: WindSeries) -> WindSeries:
    """Average shorter records to 10 minutes, on which power curves and turbulence are defined."""
    if TEN_MINUTES % series.step.seconds or series.step.seconds == TEN_MINUTES:
        return series
    means = average(series, TimeStep(TEN_MINUTES), 0.8)
    return means if len(means) else series
