"""A step or a drift during the campaign, in the speed ratio to the reference or in the vane."""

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

# High, because the best of many dates is tested. A campaign has fewer: in 30 sound 18-month windows
# of six hourly records, the best step in speed reached 3.25.
_LEAST_T, _LEAST_T_OF_CAMPAIGN = 4.5, 3.5
_LONGEST_CAMPAIGN = 3 * YEAR
_EDGE_BLOCKS = 3


@dataclass(frozen=True)
class Change:
    kind: Literal["step", "drift"]
    date: np.datetime64  # of the step, or of the drift's start
    size: float  # after less before: percent of the speed, or degrees


def _best_change(
    time: Times, values: Floats, season_sd: float, least: float, least_t: float = _LEAST_T
) -> Change | None:
    """The step, or the ramp to the end, that best explains the values, if it is beyond doubt.

    A yearly cycle of about `season_sd` is allowed for, so that summer is not taken for a step.
    """
    count = len(values)
    if count < 4 * _EDGE_BLOCKS:
        return None
    seconds = seconds_of(time).astype(float)
    angle = 2 * np.pi * (seconds[:, None] - seconds) / YEAR
    noise = max(float(np.median(np.abs(np.diff(values)))) / 0.954, least / 100)
    # One odd week, such as an outage, is no change.
    usual = np.median(sliding_window_view(np.pad(values, 2, "reflect"), 5), axis=1)
    values = np.where(np.abs(values - usual) > 4 * noise, usual, values)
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
    left = target - sizes[best] * shapes[:, best]
    memory = np.clip(correlation(left[1:], left[:-1]), 0, 0.9)
    error = max(1.0, left.std()) * np.sqrt((1 + memory) / (1 - memory) / norms[best])
    if abs(sizes[best]) < max(least, least_t * error):
        return None
    date = time[np.append(cuts, bends)[best]]
    return Change("step" if best < len(cuts) else "drift", date, float(sizes[best]))


def _blocks(time: Times) -> tuple[Ints, Times, Bools]:
    """Weeks, or longer blocks in a long record: each record's, their starts, and the full ones."""
    seconds = seconds_of(time) - seconds_of(time)[0]
    _, first, block = np.unique(
        seconds // max(7 * DAY, seconds[-1] // 300), return_index=True, return_inverse=True
    )
    counts = np.bincount(block)
    return block, time[first], counts >= 0.4 * np.median(counts)


def _dated(change: Change | None, time: Times, errors: Floats) -> Change | None:
    """A step at the record where it best parts the errors, within ten days of its block's start."""
    if change is None or change.kind != "step":
        return change
    near = np.flatnonzero(np.abs(time - change.date) <= np.timedelta64(10, "D"))
    sides = [errors[time < change.date].mean(), errors[time >= change.date].mean()]
    toward_after = (errors[near] - np.mean(sides)) * np.sign(change.size)
    return replace(change, date=time[near[np.cumsum(np.append(0, toward_after[:-1])).argmin()]])


def predicted(pairs: Pairs) -> Floats:
    """The site's speed by a line on the lead reference."""
    speed = least_squares.fit(pairs, MethodSettings()).predict(pairs.reference).speed
    assert speed is not None
    return speed


def ratio_change(pairs: Pairs) -> Change | None:
    """A change of 3% or more in the site's speed, against what the lead reference predicts."""
    block, starts, full = _blocks(pairs.reference.time)
    percent = 100 * ratio(group_sum(block, pairs.speed), group_sum(block, predicted(pairs)), 1.0)
    is_campaign = np.ptp(seconds_of(starts)) < _LONGEST_CAMPAIGN
    return _best_change(
        starts[full], percent[full], 2.5, 3.0, _LEAST_T_OF_CAMPAIGN if is_campaign else _LEAST_T
    )


def cup_change(site: WindSeries, twin: WindSeries) -> Change | None:
    """A change of 2% or more against a second anemometer at the same height, in fresh winds."""
    here, there = concurrent_rows(site.time, twin.time)
    fresh = twin.speed[there] > 4
    if fresh.sum() < 100:
        return None
    ours, theirs = site.take(here[fresh]), twin.speed[there[fresh]]
    sector = sector_of(ours.direction, 36)  # the tower's wake comes and goes with the weather
    expected = theirs * ratio(group_sum(sector, ours.speed), group_sum(sector, theirs), 1.0)[sector]
    block, starts, full = _blocks(ours.time)
    percent = 100 * ratio(group_sum(block, ours.speed), group_sum(block, expected), 1.0)
    change = _best_change(starts[full], percent[full], season_sd=0.3, least=2.0)
    return _dated(change, ours.time, ratio(ours.speed, expected, 1.0))


def vane_change(pairs: Pairs) -> Change | None:
    """A change of 7° or more in the vane's offset from the lead reference, in fresh winds."""
    turns = angle_difference(pairs.reference.direction, pairs.direction)
    used = np.isfinite(turns) & (pairs.reference.speed >= np.quantile(pairs.reference.speed, 0.3))
    if used.sum() < 30:
        return None
    block, starts, full = _blocks(pairs.reference.time[used])
    offsets = mean_direction(block, wrap(turns[used]))[full]
    # Measured from a little short of the first weeks' offset, a half turn does not wrap.
    origin = circular_mean(offsets[:_EDGE_BLOCKS]) + 45
    change = _best_change(
        starts[full], angle_difference(np.full(len(offsets), origin), offsets), 2.5, 7.0
    )
    return _dated(
        change,
        pairs.reference.time[used],
        angle_difference(np.full(used.sum(), origin), turns[used]),
    )
