"""Detecting a step or a drift during the campaign, in an anemometer or a vane."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from longwind.methods import least_squares
from longwind.methods.protocol import MethodSettings
from longwind.wind.arrays import Bools, Floats, Ints, Times, correlation, group_sum, ratio
from longwind.wind.concurrent import Pairs, concurrent_rows
from longwind.wind.sectors import sector_of
from longwind.wind.series import WindSeries
from longwind.wind.steps import DAY, YEAR, seconds_of
from longwind.wind.vectors import angle_difference, circular_mean, mean_direction, wrap

# The minimum t is high, because the best of many dates is tested. A campaign has fewer dates: in 30
# fault-free 18-month windows of six hourly records, the best step in speed reached 3.25.
_MIN_T, _MIN_T_IN_CAMPAIGN = 4.5, 3.5
_LONGEST_CAMPAIGN = 3 * YEAR
_EDGE_BLOCKS = 3


@dataclass(frozen=True)
class Change:
    kind: Literal["step", "drift"]
    date: np.datetime64  # the date of the step, or the start of the drift
    size: float  # after minus before, in percent of the speed or in degrees


def _best_change(
    time: Times, values: Floats, season_sd: float, min_size: float, min_t: float = _MIN_T
) -> Change | None:
    """Find the step, or the ramp to the end, that best explains the values, if it is significant.

    An annual cycle of about `season_sd` is allowed for, so that summer is not mistaken for a step.
    """
    count = len(values)
    if count < 4 * _EDGE_BLOCKS:
        return None
    seconds = seconds_of(time).astype(float)
    angle = 2 * np.pi * (seconds[:, None] - seconds) / YEAR
    noise = max(float(np.median(np.abs(np.diff(values)))) / 0.954, min_size / 100)
    # One outlying week, such as an outage, is not a change.
    running_median = np.median(sliding_window_view(np.pad(values, 2, "reflect"), 5), axis=1)
    values = np.where(np.abs(values - running_median) > 4 * noise, running_median, values)
    covariance = noise**2 * np.eye(count) + season_sd**2 * (np.cos(angle) + np.cos(2 * angle) / 4)
    whiten = np.linalg.inv(np.linalg.cholesky(covariance + (100 * noise) ** 2))

    cuts = np.arange(_EDGE_BLOCKS, count - _EDGE_BLOCKS + 1)
    bends = np.arange(0, count - 2 * _EDGE_BLOCKS)
    steps = seconds[:, None] >= seconds[cuts]
    ramps = np.maximum(seconds[:, None] - seconds[bends], 0) / (seconds[-1] - seconds[bends])
    shapes, target = whiten @ np.hstack([steps, ramps]), whiten @ (values - values.mean())
    norms = (shapes**2).sum(axis=0)
    sizes = target @ shapes / norms
    best = int(np.argmax(sizes**2 * norms))
    residuals = target - sizes[best] * shapes[:, best]
    autocorrelation = np.clip(correlation(residuals[1:], residuals[:-1]), 0, 0.9)
    error = max(1.0, residuals.std()) * np.sqrt(
        (1 + autocorrelation) / (1 - autocorrelation) / norms[best]
    )
    if abs(sizes[best]) < max(min_size, min_t * error):
        return None
    date = time[np.append(cuts, bends)[best]]
    return Change("step" if best < len(cuts) else "drift", date, float(sizes[best]))


def _blocks(time: Times) -> tuple[Ints, Times, Bools]:
    """Split times into weeks, or longer blocks for a long series.

    Return each record's block, the blocks' starts, and which blocks are well filled.
    """
    seconds = seconds_of(time) - seconds_of(time)[0]
    _, first, block = np.unique(
        seconds // max(7 * DAY, seconds[-1] // 300), return_index=True, return_inverse=True
    )
    counts = np.bincount(block)
    return block, time[first], counts >= 0.4 * np.median(counts)


def _refine_date(change: Change | None, time: Times, errors: Floats) -> Change | None:
    """Move a step to the record that best separates the errors, within ten days."""
    if change is None or change.kind != "step":
        return change
    near = np.flatnonzero(np.abs(time - change.date) <= np.timedelta64(10, "D"))
    sides = [errors[time < change.date].mean(), errors[time >= change.date].mean()]
    toward_after = (errors[near] - np.mean(sides)) * np.sign(change.size)
    return replace(change, date=time[near[np.cumsum(np.append(0, toward_after[:-1])).argmin()]])


def predicted(pairs: Pairs) -> Floats:
    """Predict the site's speed from the lead reference by least squares."""
    speed = least_squares.fit(pairs, MethodSettings()).predict(pairs.reference).speed
    assert speed is not None
    return speed


def ratio_change(pairs: Pairs) -> Change | None:
    """Find a change of 3% or more in the site's speed, relative to the lead reference."""
    block, starts, full = _blocks(pairs.reference.time)
    percent = 100 * ratio(group_sum(block, pairs.speed), group_sum(block, predicted(pairs)), 1.0)
    is_campaign = np.ptp(seconds_of(starts)) < _LONGEST_CAMPAIGN
    return _best_change(
        starts[full],
        percent[full],
        season_sd=2.5,
        min_size=3.0,
        min_t=_MIN_T_IN_CAMPAIGN if is_campaign else _MIN_T,
    )


def anemometer_change(site: WindSeries, redundant: WindSeries) -> Change | None:
    """Find a change of 2% or more relative to a redundant anemometer, at speeds above 4 m/s."""
    site_rows, other_rows = concurrent_rows(site.time, redundant.time)
    fresh = redundant.speed[other_rows] > 4
    if fresh.sum() < 100:
        return None
    primary, other_speed = site.take(site_rows[fresh]), redundant.speed[other_rows[fresh]]
    sector = sector_of(primary.direction, 36)  # The tower's wake depends on the direction.
    expected = (
        other_speed
        * ratio(group_sum(sector, primary.speed), group_sum(sector, other_speed), 1.0)[sector]
    )
    block, starts, full = _blocks(primary.time)
    percent = 100 * ratio(group_sum(block, primary.speed), group_sum(block, expected), 1.0)
    change = _best_change(starts[full], percent[full], season_sd=0.3, min_size=2.0)
    return _refine_date(change, primary.time, ratio(primary.speed, expected, 1.0))


def vane_change(pairs: Pairs) -> Change | None:
    """Find a change of 7° or more in the vane's offset from the lead reference, in fresh winds."""
    differences = angle_difference(pairs.reference.direction, pairs.direction)
    used = np.isfinite(differences) & (
        pairs.reference.speed >= np.quantile(pairs.reference.speed, 0.3)
    )
    if used.sum() < 30:
        return None
    block, starts, full = _blocks(pairs.reference.time[used])
    offsets = mean_direction(block, wrap(differences[used]))[full]
    # Offsets are measured from near that of the first weeks, so that a change of 180° does not
    # wrap.
    origin = circular_mean(offsets[:_EDGE_BLOCKS]) + 45
    change = _best_change(
        starts[full],
        angle_difference(np.full(len(offsets), origin), offsets),
        season_sd=2.5,
        min_size=7.0,
    )
    return _refine_date(
        change,
        pairs.reference.time[used],
        angle_difference(np.full(used.sum(), origin), differences[used]),
    )
