"""Putting a record's rows on one regular grid."""

import numpy as np

from longwind.wind.arrays import Ints, Times, group_sum
from longwind.wind.averaging import means_of
from longwind.wind.series import WindSeries
from longwind.wind.steps import TimeStep, seconds_of


def _lengths(time: Times, step: TimeStep) -> Ints:
    """Return each record's length in seconds: the time to the next, and at most one step."""
    gaps = np.diff(seconds_of(time))
    ahead, behind = np.append(gaps, gaps[-1:]), np.append(gaps[:1], gaps)
    return np.minimum(np.where(ahead > step.seconds, behind, ahead), step.seconds)


def on_grid(series: WindSeries, are_reports: bool = False) -> WindSeries:
    """Put a series on the grid of its time step.

    Timestamps slightly off the grid move to the nearest point. Where the logger used a shorter
    step, its records are averaged if they cover half a step. Irregular reports are averaged over
    the step that they fall in.
    """
    step = series.step
    if not step.monthly and not ((seconds_of(series.time) - step.phase) % step.seconds).any():
        return series
    own_seconds = _lengths(series.time, step)
    if step.monthly or are_reports:
        interval = step.time_slot(series.time)
    else:
        middle = seconds_of(series.time) + (own_seconds - 1) // 2
        interval = step.time_slot(middle.astype("datetime64[s]"))
    intervals, group = np.unique(interval, return_inverse=True)
    if len(intervals) == len(interval):
        return WindSeries(
            time=step.start(intervals),
            speed=series.speed,
            direction=series.direction,
            step=step,
            extras=series.extras,
        )
    means = means_of(series, group, step.start(intervals), step)
    return (
        means
        if are_reports
        else means.take(group_sum(group, own_seconds.astype(float)) >= 0.5 * step.seconds)
    )
