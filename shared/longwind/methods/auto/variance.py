"""Giving a regression's prediction the site's variance back.

A regression predicts the mean for each record, so its series is too even and its energy is wrong.

1. The values. Each record draws the residual of a pair with a like prediction. The same draw over
   the campaign shows where that misses the measured calms and storms, and the miss is taken off.
2. Their order. Within each month the values are dealt out in the order of the predictions, which
   keeps the series close to the weather. Records under a day long first get the quick part of the
   campaign's residuals, a day at a time, so that they ramp as the site does.
3. The means. Each sector and hour of the day is scaled to its predicted mean. That distorts the
   distribution, so the values are dealt once more in the new order. Last, each month is scaled.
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
from longwind.wind.concurrent import Pairs, Stretch
from longwind.wind.disaggregation import like_rows
from longwind.wind.sectors import ROSE_SECTORS, sector_of
from longwind.wind.steps import DAY, HOUR, seconds_of

# A residual comes from this share of the pairs, around the record's own prediction.
_NEIGHBOURHOOD = 0.1
# A quantile is trusted if so many measured records lie beyond it.
_TAIL_RECORDS = 8
_FEWEST = 20 * _TAIL_RECORDS
_MANY = 100_000
_QUICK = 12 * HOUR


def _hour_of_month(stretch: Stretch) -> Ints:
    """A number for each calendar month and hour of the day."""
    return stretch.month % 12 * 24 + seconds_of(stretch.time) // HOUR % 24


@dataclass(frozen=True)
class Scatter:
    """The campaign about its fit. The residuals are held out."""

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

    def _drawn(self, ranked: Floats, phase: float, times: int = 1) -> Floats:
        fitted, residuals = self._ranked
        first, donor = like_rows(fitted, ranked, self._width, phase, times)
        sums = np.concatenate([[0.0], np.cumsum(residuals)])
        usual = (sums[self._width :] - sums[: -self._width]) / self._width
        return ranked.repeat(times) + residuals[donor] - usual[first]

    def _drawn_evenly(self, ranked: Floats, phase: float) -> Floats:
        """The luck of a short period's few draws would move its energy by a percent. So each takes
        the value of its rank among many.
        """
        drawn, repeats = self._drawn(ranked, phase), _MANY // len(ranked)
        if repeats > 1:
            many = np.sort(self._drawn(ranked, phase, repeats))
            drawn[np.argsort(drawn)] = many.reshape(-1, repeats).mean(axis=1)
        return drawn

    def speeds(self, ranked: Floats, phase: float) -> Floats:
        """A speed for each of these rising predictions."""
        drawn, count = self._drawn_evenly(ranked, phase), len(self.fitted)
        if self.pairs.reference.references.step.seconds >= DAY or count < _FEWEST:
            return np.maximum(drawn, 0)
        own = self._drawn(np.maximum(self._ranked[0], 0), phase, -(-_MANY // count))
        tail = np.geomspace(_TAIL_RECORDS / count, 0.05, 25)
        levels = np.concatenate([[0], tail, np.linspace(0.1, 0.9, 17), 1 - tail[::-1]])
        ours, measured = (np.quantile(np.sort(each), levels) for each in (own, self.pairs.speed))
        return np.interp(drawn, ours, measured) + np.maximum(drawn - ours[-1], 0)

    def _gain(self, noise: Floats) -> float:
        """How much of the noise gives the fit the site's own ratio of ramps to spread. Each month's
        hours keep their predicted means, so it is the spread about those that counts.
        """
        stretch = self.pairs.reference
        adjacent = np.diff(stretch.rows) == 1
        if adjacent.sum() < _FEWEST:
            return 1.0
        site, fit, quick = (
            np.diff(each)[adjacent].var() for each in (self.pairs.speed, self.fitted, noise)
        )
        # At midnight the noise jumps to that of another day.
        quick += (2 * noise.var() - quick) / stretch.references.step.count(DAY)
        hour = _hour_of_month(stretch)
        kept = group_mean(hour, self.fitted)[0][hour].var()
        wanted = site / max(self.pairs.speed.var() - kept, 1e-9)
        lacking = wanted * (self.fitted.var() - kept) - fit
        offered = quick - wanted * noise.var()
        return float(np.clip(lacking / offered, 0, 2) ** 0.5) if offered > 0 else 1.0

    def quick_noise(self, expected: Floats, target: Stretch, random: np.random.Generator) -> Floats:
        """Each day takes a measured day's quick residuals, at the size that its speeds have."""
        step = target.references.step
        fitted, residuals = self._ranked
        size = np.sqrt(np.maximum(moving_mean(residuals**2, self._width), 0)) + 1e-9
        quick = self.residuals / np.interp(self.fitted, fitted, size)
        quick -= moving_mean(quick, max(step.count(_QUICK), 8))
        gain = self._gain(quick * np.interp(self.fitted, fitted, size))
        per_day, own = step.count(DAY), step.slot(self.pairs.reference.time)
        starts = np.flatnonzero(np.diff(own // per_day, prepend=-np.inf))
        slot = step.slot(target.time)
        day = slot // per_day - slot[0] // per_day
        donor = (random.choice(starts, day[-1] + 1)[day] + slot % per_day) % len(quick)
        every = max(1, len(fitted) // 50)
        return gain * quick[donor] * np.interp(expected, fitted[::every], size[::every])


def _scaled(speed: Floats, expected: Floats, group: Ints) -> Floats:
    return speed * ratio(group_sum(group, expected), group_sum(group, speed), 1.0)[group]


def restore_variance(
    expected: Floats,
    target: Stretch,
    direction: Floats,
    scatter: Scatter,
    random: np.random.Generator,
) -> Floats:
    month, sector = target.month - target.month[0], sector_of(direction)
    order, drawn = np.argsort(expected, kind="stable"), np.empty(len(expected))
    drawn[order] = scatter.speeds(expected[order], random.random())
    is_within_day = target.references.step.seconds < DAY
    cell = month if is_within_day else month * (ROSE_SECTORS + 1) + sector
    values = drawn[np.argsort(cell * (drawn.max() + 1) + drawn)]

    def dealt(order: Ints) -> Floats:
        """Each cell's values, in this order of its records."""
        speed = np.empty(len(values))
        speed[order[np.argsort(cell[order], kind="stable")]] = values
        return speed

    if is_within_day:
        speed = dealt(np.argsort(expected + scatter.quick_noise(expected, target, random)))
        for group in (sector, _hour_of_month(target)):
            speed = _scaled(speed, expected, group)
        order = np.argsort(speed)
    speed = _scaled(dealt(order), expected, month)
    return speed * (target.weights @ expected) / ((target.weights @ speed) or 1.0)
