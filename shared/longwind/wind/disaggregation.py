"""Disaggregating long means into values at the measured time step.

Hourly, daily or monthly means vary less than 10-minute means, so they would give the wrong energy.
The measurements show how records scatter about such means, and that scatter is applied to the
long-term means.
"""

from dataclasses import dataclass

import numpy as np

from longwind.wind.arrays import Floats, Ints, Times, group_mean, ratio
from longwind.wind.series import WindSeries
from longwind.wind.steps import TimeStep, seconds_of
from longwind.wind.vectors import angle_difference, mean_direction, wrap

_DRAWS = 300_000
_GOLDEN = (5**0.5 - 1) / 2


def draw_neighbours(
    sorted_keys: Floats, keys: Floats, width: int, phase: float, repeats: int = 1
) -> tuple[Ints, Ints]:
    """Draw one of the `width` nearest sorted keys for each key, `repeats` times over.

    Return the first index of each neighbourhood, and the index that was drawn. The draws advance by
    the golden ratio from `phase`, which spreads them more evenly than random numbers would.
    """
    order, position = np.argsort(keys), np.empty(len(keys), np.int64)
    # The search is much faster for sorted keys.
    position[order] = np.searchsorted(sorted_keys, keys[order])
    first = np.clip(position - width // 2, 0, len(sorted_keys) - width).repeat(repeats)
    draw = phase + _GOLDEN * np.arange(len(first))
    return first, first + ((draw - np.floor(draw)) * width).astype(np.int64)


@dataclass(frozen=True)
class Draws:
    """Winds at one time step, each drawn within one row of a series. `shares` sum to 1."""

    rows: Ints
    speed: Floats
    direction: Floats
    shares: Floats
    step: TimeStep


def draws_within(means: WindSeries, weights: Floats, measured: WindSeries) -> Draws:
    """Draw winds at the measured time step from long-term means with a longer step.

    Each draw takes the speed ratio and the direction anomaly of a measured record, from an interval
    with a similar mean speed. If the means have no usable direction, the measured directions are
    used.
    """
    period = means.step.time_slot(measured.time)
    period = period - period[0]
    period_mean = group_mean(period, measured.speed)[0][period]
    direction_anomaly = angle_difference(
        mean_direction(period, measured.direction)[period], measured.direction
    )
    order = np.argsort(period_mean, kind="stable")
    repeats = -(-_DRAWS // len(means))
    rows = np.arange(len(means)).repeat(repeats)
    width = max(1, len(order) // (2 if means.step.monthly else 10))
    donor = order[
        draw_neighbours(
            period_mean[order], keys=means.speed, width=width, phase=0.0, repeats=repeats
        )[1]
    ]

    speed = means.speed[rows] * ratio(measured.speed, period_mean, 1.0)[donor]
    direction = wrap(means.direction[rows] + np.nan_to_num(direction_anomaly)[donor])
    if means.step.monthly or np.isnan(direction).all():
        direction = measured.direction[donor]
    shares = weights[rows] / weights[rows].sum()
    scale = float(weights @ means.speed) / (float(shares @ speed) or 1.0)
    return Draws(
        rows=rows, speed=speed * scale, direction=direction, shares=shares, step=measured.step
    )


def _interpolate_within(time: Times, means: Floats, step: TimeStep, parts: int) -> Floats:
    """Interpolate linearly between the means, at `parts` points in each. Each row is one mean."""
    starts = seconds_of(time)
    within = starts[:, None] + (np.arange(parts) + 0.5) * step.seconds / parts
    return np.interp(within, starts + step.seconds / 2, means)


def series_within(means: WindSeries, measured: WindSeries, phase: float) -> WindSeries | None:
    """Convert long-term means to a series at the measured time step, preserving each mean.

    The means are interpolated linearly. Each interval then takes the departures from that line of a
    measured interval with a similar mean. Return None if no measured interval is complete.
    """
    parts = means.step.seconds // measured.step.seconds
    slots, period, counts = np.unique(
        means.step.time_slot(measured.time), return_inverse=True, return_counts=True
    )
    is_complete = counts == parts
    if not is_complete.any():
        return None
    measured_means = group_mean(period, measured.speed)[0]
    smooth = _interpolate_within(means.step.start(slots), measured_means, means.step, parts)[
        is_complete
    ]
    departure = measured.speed[is_complete[period]].reshape(-1, parts) - smooth
    direction_anomaly = angle_difference(
        mean_direction(period, measured.direction)[period], measured.direction
    )
    direction_anomaly = np.nan_to_num(direction_anomaly[is_complete[period]].reshape(-1, parts))
    order = np.argsort(measured_means[is_complete], kind="stable")
    donor = order[
        draw_neighbours(
            measured_means[is_complete][order], means.speed, max(1, len(order) // 20), phase
        )[1]
    ]
    speed = np.maximum(
        _interpolate_within(means.time, means.speed, means.step, parts) + departure[donor], 1e-3
    )
    speed *= (means.speed / speed.mean(axis=1))[:, None]
    time = means.time[:, None] + np.arange(parts) * np.timedelta64(measured.step.seconds, "s")
    direction = wrap((means.direction[:, None] + direction_anomaly[donor]).ravel())
    step = TimeStep(measured.step.seconds, means.step.phase % measured.step.seconds)
    return WindSeries(time.ravel(), speed.ravel(), direction, step)
