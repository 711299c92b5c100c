"""The wind within long steps.

Means over hours, days or months vary less than the wind, and would understate its energy. The mast
shows how its records lie about their periods' means, and the long-term means borrow that.
"""

from dataclasses import dataclass

import numpy as np

from longwind.wind.arrays import Floats, Ints, Times, group_mean, ratio
from longwind.wind.series import WindSeries
from longwind.wind.steps import Step, seconds_of
from longwind.wind.vectors import mean_direction, turn, wrap

_DRAWS = 300_000
_GOLDEN = (5**0.5 - 1) / 2


def like_rows(
    sorted_keys: Floats, keys: Floats, width: int, phase: float, times: int = 1
) -> tuple[Ints, Ints]:
    """Where the `width` nearest of the sorted keys start, and one of those; `times` for each key.

    Steps of the golden ratio spread the draws evenly, where random ones would clump.
    """
    order, place = np.argsort(keys), np.empty(len(keys), np.int64)
    place[order] = np.searchsorted(sorted_keys, keys[order])  # rising keys are found far sooner
    first = np.clip(place - width // 2, 0, len(sorted_keys) - width).repeat(times)
    draw = phase + _GOLDEN * np.arange(len(first))
    return first, first + ((draw - np.floor(draw)) * width).astype(np.int64)


@dataclass(frozen=True)
class Draws:
    """Winds of one step, each from within one of a series' records. Their shares sum to 1."""

    rows: Ints
    speed: Floats
    direction: Floats
    shares: Floats
    step: Step


def draws_within(means: WindSeries, weights: Floats, measured: WindSeries) -> Draws:
    """The winds of the measured step, from long-term means of a longer one.

    Each mean is spread by the ratios, and turned by the swings, of measured periods of a like mean.
    Where a mean has no direction to swing about, the measured directions are taken as they are.
    """
    period = means.step.slot(measured.time)
    period = period - period[0]
    period_mean = group_mean(period, measured.speed)[0][period]
    swing = turn(mean_direction(period, measured.direction)[period], measured.direction)
    order = np.argsort(period_mean, kind="stable")
    times = -(-_DRAWS // len(means))
    rows = np.arange(len(means)).repeat(times)
    width = max(1, len(order) // (2 if means.step.monthly else 10))
    donor = order[like_rows(period_mean[order], means.speed, width, 0.0, times)[1]]

    speed = means.speed[rows] * ratio(measured.speed, period_mean, 1.0)[donor]
    direction = wrap(means.direction[rows] + np.nan_to_num(swing)[donor])
    if means.step.monthly or np.isnan(direction).all():
        direction = measured.direction[donor]
    shares = weights[rows] / weights[rows].sum()
    scale = float(weights @ means.speed) / (float(shares @ speed) or 1.0)
    return Draws(rows, speed * scale, direction, shares, measured.step)


def _smooth(time: Times, means: Floats, step: Step, parts: int) -> Floats:
    """A line through the means, at so many points within each: a row for each mean."""
    starts = seconds_of(time)
    within = starts[:, None] + (np.arange(parts) + 0.5) * step.seconds / parts
    return np.interp(within, starts + step.seconds / 2, means)


def series_within(means: WindSeries, measured: WindSeries, phase: float) -> WindSeries | None:
    """The means at the measured step. Each keeps its mean, and takes the departures of a measured
    period of a like mean from the line through its neighbours. None if no period is whole.
    """
    parts = means.step.seconds // measured.step.seconds
    slots, period, counts = np.unique(
        means.step.slot(measured.time), return_inverse=True, return_counts=True
    )
    whole = counts == parts
    if not whole.any():
        return None
    own = group_mean(period, measured.speed)[0]
    smooth = _smooth(means.step.start(slots), own, means.step, parts)[whole]
    departure = measured.speed[whole[period]].reshape(-1, parts) - smooth
    swing = turn(mean_direction(period, measured.direction)[period], measured.direction)
    swing = np.nan_to_num(swing[whole[period]].reshape(-1, parts))
    order = np.argsort(own[whole], kind="stable")
    donor = order[like_rows(own[whole][order], means.speed, max(1, len(order) // 20), phase)[1]]
    speed = np.maximum(_smooth(means.time, means.speed, means.step, parts) + departure[donor], 1e-3)
    speed *= (means.speed / speed.mean(axis=1))[:, None]
    time = means.time[:, None] + np.arange(parts) * np.timedelta64(measured.step.seconds, "s")
    direction = wrap((means.direction[:, None] + swing[donor]).ravel())
    step = Step(measured.step.seconds, means.step.phase % measured.step.seconds)
    return WindSeries(time.ravel(), speed.ravel(), direction, step)
