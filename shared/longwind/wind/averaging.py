"""Averaging a series to a longer step."""

import math
from weakref import WeakKeyDictionary

import numpy as np

from longwind.wind.arrays import Ints, Times, group_mean
from longwind.wind.series import WindSeries
from longwind.wind.steps import TEN_MINUTES, Step
from longwind.wind.vectors import mean_direction

# The clock's check, the pairing and the studies each ask for the same means.
_MEANS: WeakKeyDictionary[WindSeries, dict[Step, tuple[WindSeries, Ints]]] = WeakKeyDictionary()


def common_step(site: Step, reference: Step) -> Step:
    """The shortest step that both can be averaged to."""
    longer = reference if reference.seconds >= site.seconds else site
    if longer.monthly or longer.seconds % min(site.seconds, reference.seconds) == 0:
        return longer
    shared = math.lcm(site.seconds, reference.seconds)
    return Step(shared, longer.phase) if shared <= 6 * longer.seconds else longer


def means_of(series: WindSeries, group: Ints, time: Times, step: Step) -> WindSeries:
    """One record for each group, at these stamps."""
    speed, direction = group_mean(group, series.speed)[0], mean_direction(group, series.direction)
    extras = {name: group_mean(group, values)[0] for name, values in series.extras.items()}
    return WindSeries(time, speed, direction, step, extras)


def average(series: WindSeries, step: Step, coverage: float) -> WindSeries:
    """The means over each period of `step` that the records cover by at least `coverage`.

    Speeds are averaged as scalars and directions as vectors. A record belongs to the period that
    holds its middle. Coverage is judged once, on the records as they are.
    """
    if series.step == step or not len(series):
        return series
    known = _MEANS.setdefault(series, {})
    if step not in known:
        known[step] = _means_and_seconds(series, step)
    means, seconds = known[step]
    return means.take(seconds >= coverage * step.lengths(means.time) - 1e-6)


def _means_and_seconds(series: WindSeries, step: Step) -> tuple[WindSeries, Ints]:
    slot = step.slot(series.time + np.timedelta64((series.step.seconds - 1) // 2, "s"))
    is_first = np.diff(slot, prepend=slot[0] - 1) > 0
    group = np.cumsum(is_first) - 1
    means = means_of(series, group, step.start(slot[is_first]), step)
    return means, np.bincount(group) * series.step.seconds


def no_finer_than_ten_minutes(series: WindSeries) -> WindSeries:
    """Power curves and turbulence are defined on 10-minute means."""
    if TEN_MINUTES % series.step.seconds or series.step.seconds == TEN_MINUTES:
        return series
    means = average(series, Step(TEN_MINUTES), 0.8)
    return means if len(means) else series
