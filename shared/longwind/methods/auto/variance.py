"""Restoring the site's variance in a regression's prediction.

A regression predicts each record's mean, so its series varies too little and its energy is wrong.
Three steps correct that.

- The values. Each record draws the residual of a pair with a similar prediction. The same draw over
  the campaign shows how far that misses the measured calms and storms, and this bias is removed.
- Their order. Within each month, the values are assigned in the order of the predictions, which
  keeps the series close to the weather. For time steps under a day, the high-frequency part of the
  campaign's residuals is added first, a day at a time, to reproduce the site's ramps.
- The means. Each sector and hour of the day is scaled to its predicted mean. That distorts the
  distribution, so the values are assigned again in the new order. Finally, each month is scaled.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from longwind.wind.arrays import (
    Floats,
    Ints,
    group_mean,
    group_sum,
    moving_mean,
    ratio,
)
from longwind.wind.concurrent import Pairs, ReferenceSubset
from longwind.wind.disaggregation import draw_neighbours
from longwind.wind.sectors import ROSE_SECTORS, sector_of
from longwind.wind.steps import DAY, HOUR, seconds_of

# A residual is drawn from this fraction of the pairs, nearest to the record's prediction.
_NEIGHBOURHOOD = 0.1
# A quantile is used only if this many measured records lie beyond it.
_TAIL_RECORDS = 8
_MIN_RECORDS = 20 * _TAIL_RECORDS
_LARGE_SAMPLE = 100_000
_HIGH_PASS_SECONDS = 12 * HOUR


def _month_hour_cell(subset: ReferenceSubset) -> Ints:
    """Number each combination of calendar month and hour of the day."""
    return subset.month % 12 * 24 + seconds_of(subset.time) // HOUR % 24


@dataclass(frozen=True)
class Scatter:
    """The campaign's fitted speeds and cross-validated residuals, in m/s."""

    pairs: Pairs
    fitted: Floats
    residuals: Floats

    @cached_property
    def _ranked(self) -> tuple[Floats, Floats]:
        order = np.argsort(self.fitted, kind="stable")
        return self.fitted[order], self.residuals[order]

    @property
    def _width(self) -> int:
        return min(len(self.fitted), max(20, int(_NEIGHBOURHOOD * len(self.fitted))))

    def _add_residuals(self, ranked: Floats, phase: float, repeats: int = 1) -> Floats:
        fitted, residuals = self._ranked
        first, donor = draw_neighbours(
            fitted, keys=ranked, width=self._width, phase=phase, repeats=repeats
        )
        sums = np.concatenate([[0.0], np.cumsum(residuals)])
        local_mean = (sums[self._width :] - sums[: -self._width]) / self._width
        return ranked.repeat(repeats) + residuals[donor] - local_mean[first]

    def _add_residuals_evenly(self, ranked: Floats, phase: float) -> Floats:
        """Add residuals, and replace each value with that of its rank in a large sample.

        Otherwise the sampling error of a short period would change its energy by about 1%.
        """
        drawn, repeats = self._add_residuals(ranked, phase), _LARGE_SAMPLE // len(ranked)
        if repeats > 1:
            many = np.sort(self._add_residuals(ranked, phase, repeats))
            drawn[np.argsort(drawn)] = many.reshape(-1, repeats).mean(axis=1)
        return drawn

    def speeds(self, ranked: Floats, phase: float) -> Floats:
        """Draw a speed for each of these sorted predictions."""
        drawn, count = self._add_residuals_evenly(ranked, phase), len(self.fitted)
        if self.pairs.reference.references.step.seconds >= DAY or count < _MIN_RECORDS:
            return np.maximum(drawn, 0)
        simulated = self._add_residuals(
            np.maximum(self._ranked[0], 0), phase, -(-_LARGE_SAMPLE // count)
        )
        tail = np.geomspace(_TAIL_RECORDS / count, 0.05, 25)
        levels = np.concatenate([[0], tail, np.linspace(0.1, 0.9, 17), 1 - tail[::-1]])
        simulated_quantiles, measured_quantiles = (
            np.quantile(np.sort(each), levels) for each in (simulated, self.pairs.speed)
        )
        return np.interp(drawn, simulated_quantiles, measured_quantiles) + np.maximum(
            drawn - simulated_quantiles[-1], 0
        )

    def _noise_gain(self, noise: Floats) -> float:
        """Return the factor on the noise that reproduces the site's ratio of ramps to variance.

        Each month and hour keeps its predicted mean, so only the variance about those means counts.
        """
        subset = self.pairs.reference
        adjacent = np.diff(subset.rows) == 1
        if adjacent.sum() < _MIN_RECORDS:
            return 1.0
        site_ramps, fit_ramps, noise_ramps = (
            np.diff(each)[adjacent].var() for each in (self.pairs.speed, self.fitted, noise)
        )
        # At midnight the noise jumps to that of another day.
        noise_ramps += (2 * noise.var() - noise_ramps) / subset.references.step.count(DAY)
        hour = _month_hour_cell(subset)
        fixed_variance = group_mean(hour, self.fitted)[0][hour].var()
        target_ratio = site_ramps / max(self.pairs.speed.var() - fixed_variance, 1e-9)
        missing = target_ratio * (self.fitted.var() - fixed_variance) - fit_ramps
        available = noise_ramps - target_ratio * noise.var()
        return float(np.clip(missing / available, 0, 2) ** 0.5) if available > 0 else 1.0

    def high_frequency_noise(
        self, expected: Floats, target: ReferenceSubset, random: np.random.Generator
    ) -> Floats:
        """Give each day the high-frequency residuals of a measured day, scaled for its speeds."""
        step = target.references.step
        fitted, residuals = self._ranked
        size = np.sqrt(np.maximum(moving_mean(residuals**2, self._width), 0)) + 1e-9
        noise = self.residuals / np.interp(self.fitted, fitted, size)
        noise -= moving_mean(noise, max(step.count(_HIGH_PASS_SECONDS), 8))
        gain = self._noise_gain(noise * np.interp(self.fitted, fitted, size))
        per_day, measured_interval = (
            step.count(DAY),
            step.time_slot(self.pairs.reference.time),
        )
        starts = np.flatnonzero(np.diff(measured_interval // per_day, prepend=-np.inf))
        interval = step.time_slot(target.time)
        day = interval // per_day - interval[0] // per_day
        donor = (random.choice(starts, day[-1] + 1)[day] + interval % per_day) % len(noise)
        every = max(1, len(fitted) // 50)
        return gain * noise[donor] * np.interp(expected, fitted[::every], size[::every])


def _scaled(speed: Floats, expected: Floats, group: Ints) -> Floats:
    return speed * ratio(group_sum(group, expected), group_sum(group, speed), 1.0)[group]


def restore_variance(
    expected: Floats,
    target: ReferenceSubset,
    direction: Floats,
    scatter: Scatter,
    random: np.random.Generator,
) -> Floats:
    """Generate speeds in m/s with the site's variance, by the steps in this module's heading."""
    month, sector = target.month - target.month[0], sector_of(direction)
    order, drawn = np.argsort(expected, kind="stable"), np.empty(len(expected))
    drawn[order] = scatter.speeds(expected[order], random.random())
    is_within_day = target.references.step.seconds < DAY
    cell = month if is_within_day else month * (ROSE_SECTORS + 1) + sector
    values = drawn[np.argsort(cell * (drawn.max() + 1) + drawn)]

    def assign_by_rank(order: Ints) -> Floats:
        """Assign each cell's sorted values to its records in this order."""
        speed = np.empty(len(values))
        speed[order[np.argsort(cell[order], kind="stable")]] = values
        return speed

    if is_within_day:
        speed = assign_by_rank(
            np.argsort(expected + scatter.high_frequency_noise(expected, target, random))
        )
        for group in (sector, _month_hour_cell(target)):
            speed = _scaled(speed, expected, group)
        order = np.argsort(speed)
    speed = _scaled(assign_by_rank(order), expected, month)
    return speed * (target.weights @ expected) / ((target.weights @ speed) or 1.0)
