"""Putting a record's rows on one regular grid."""

import numpy as np

from longwind.wind.arrays import Ints, Times, group_sum
from longwind.wind.averaging import means_of
from longwind.wind.series import WindSeries
from longwind.wind.steps import TimeStep, seconds_of


def _lengths(time: Times, step: TimeStep) -> Ints:
    """How long each record lasts, in seconds: until the next one, and a step at most."""
    gaps = np.diff(seconds_of(time))
    ahead, behind = np.append(gaps, gaps[-1:]), np.append(gaps[:1], gaps)
    return np.minimum(np.where(ahead > step.seconds, behind, ahead), step.seconds)


def on_grid(series: WindSeries, are_reports: bool = False) -> WindSeries:
    """The series on its step's grid.

    Stamps a little off the grid go to the nearest point. Where the logger ran faster for a time,
    its records are averaged, if they cover half a step. Reports, which come at any minute, are
    averaged over the step that they fall in.
    """
    step = series.step
    if not step.monthly and not ((seconds_of(series.time) - step.phase) % step.seconds).any():
        return series
    own_seconds = _lengths(series.time, step)
    if step.monthly or are_reports:
        slot = step.interval_number(series.time)
    else:
        middle = seconds_of(series.time) + (own_seconds - 1) // 2
        slot = step.interval_number(middle.astype("datetime64[s]"))
    slots, group = np.unique(slot, return_inverse=True)
    if len(slots) == len(slot):
        return WindSeries(step.start(slots), series.speed, series.direction, step, series.extras)
    means = means_of(series, group, step.start(slots), step)
    return (
        means
        if are_reports
        else means.take(group_sum(group, own_seconds.astype(float)) >= 0.5 * step.seconds)
    )
