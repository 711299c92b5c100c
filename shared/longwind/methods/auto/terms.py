"""The terms that `auto` regresses the site's speed on.

Each reference is divided by its own mean, and the consensus x is their average, weighted to the
steadiest. A term has a size: the σ of its coefficient before any data, as a share of the site's
mean speed. The sizes are round figures, and `benchmarks/tuning.py` takes each group out in turn.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from longwind.methods.auto.drift import drift_variances
from longwind.methods.auto.seen import NO_DIRECTION, Seen
from longwind.methods.auto.sun_position import SunPosition, has_hours, sun_position
from longwind.wind.arrays import Floats, Ints, as_index, group_mean, moving_mean, ratio
from longwind.wind.concurrent import References
from longwind.wind.sectors import sector_of
from longwind.wind.steps import DAY, HOUR, YEAR, seconds_of
from longwind.wind.sun import sine_of_sun_height
from longwind.wind.vectors import wrap

SPEED = "speed"
CURVE = "curve in the speed"
CONTRAST = "differences between references"
DIRECTION = "direction"
OWN_DIRECTIONS = "each reference's direction"
NEIGHBOURS = "neighbouring records"
UNSTEADINESS = "unsteadiness"
SUN = "the sun's height"
TIME_OF_DAY = "time of day"
BREEZE = "direction by time of day"
SEASON = "season"

_DIRECTION_HARMONICS = 4


@dataclass(frozen=True)
class Constants:
    """What is learnt across sites. `benchmarks/tuning.py` tries others, leaving a place out."""

    sun_lag_hours: float = 3.0  # the air is warmest, and mixes most, in the afternoon
    season_share: float = 0.7  # how much of the gain from night to day holds from winter to summer
    sun_prior: float = 1.0  # the sun's coefficient before any data, over the daily scatter
    penalty: float = 1.0  # a factor on the ridge's
    drift_penalty: float = 10.0  # κ; with 0, the references' drift is not heeded at all


class Term(NamedTuple):
    group: str
    size: float
    values: Floats


def _waves(steps: int, orders: int) -> Iterator[tuple[int, Floats]]:
    """Each harmonic's order, and its sine or cosine at each step of a circle and one past it."""
    angle = 2 * np.pi * np.arange(steps + 1) / steps
    for order in range(1, orders + 1):
        yield order, np.sin(order * angle)
        yield order, np.cos(order * angle)


def _mean_direction(references: References) -> Floats:
    """As vectors of the relative speeds."""
    if len(references.series) == 1:
        return wrap(references.series[0].direction)
    east, north = np.zeros((2, len(references.time)))
    for each in references.series:
        angle = np.radians(each.direction, dtype=np.float32)
        speed = np.where(np.isnan(angle), 0.0, each.speed / each.speed.mean())
        angle[np.isnan(angle)] = 0
        east += speed * np.sin(angle)
        north += speed * np.cos(angle)
    is_missing = np.logical_and.reduce([np.isnan(each.direction) for each in references.series])
    return wrap(np.where(is_missing, np.nan, np.degrees(np.arctan2(east, north))))


def _degree(direction: Floats) -> Ints:
    return sector_of(direction, NO_DIRECTION).astype(np.int16)


def _sun(middle: Ints, day: Ints, position: SunPosition, constants: Constants) -> Floats:
    """The sine of the sun's height a little earlier, and 0 at night, with its seasons damped."""
    earlier = middle - round(constants.sun_lag_hours * HOUR)
    height = np.maximum(sine_of_sun_height(earlier, position.lat, position.lon), 0.0)
    height -= (1 - constants.season_share) * group_mean(day, height)[0][day]
    return height - height.mean()


class Terms:
    """The terms at any rows of the references."""

    def __init__(self, references: References, constants: Constants) -> None:
        self.constants, self._step, self._series = constants, references.step, references.series
        self.drift = drift_variances(references) if constants.drift_penalty else None
        steadiness = np.ones(len(self._series)) if self.drift is None else 1 / self.drift
        self.mix = steadiness / steadiness.sum()
        self._means = [float(each.speed.mean()) for each in self._series]
        self.consensus = np.zeros(len(references.time))
        for share, speed in zip(self.mix, self._speeds(slice(None)), strict=True):
            self.consensus += share * speed

        self.direction = _mean_direction(references)
        # A month's mean direction says little of its winds.
        self.degree = _degree(self.direction * (np.nan if self._step.monthly else 1))
        several = self._series if len(self._series) > 1 else ()
        self._own_degrees = [_degree(each.direction) for each in several]

        middle = seconds_of(references.time) + self._step.seconds // 2
        self._slot = self._step.slot(references.time)
        day = middle % YEAR // DAY
        self._day = day.astype(np.int16)
        self._minute = (middle % DAY // 60).astype(np.int16)
        self._has_hours = has_hours(references)
        if self._has_hours:
            width = self._step.count(DAY)
            self._departure = self.consensus - moving_mean(self.consensus, width)
            self._spread = np.sqrt(np.maximum(moving_mean(self._departure**2, width), 0))
        self.sun_position = sun_position(references)
        if self.sun_position:
            self._sun = _sun(middle, day, self.sun_position, constants)

    def _speeds(self, index: Ints | slice) -> Iterator[Floats]:
        for each, mean in zip(self._series, self._means, strict=True):
            yield each.speed[index] / mean

    def _near(self, rows: Ints, steps: int) -> Ints:
        """The rows that lie so many steps away; a row stands in for its missing neighbour."""
        near = np.clip(rows + steps, 0, len(self._slot) - 1)
        return np.where(self._slot[near] - self._slot[rows] == steps, near, rows)

    def unit(self, rows: Ints, seen: Seen) -> Floats:
        """1 at the speeds that the campaign saw, and in proportion to the speed beyond them. What
        is constant in a term is multiplied by it, so that the whole fit goes on in proportion.
        """
        x = self.consensus[as_index(rows)]
        return ratio(x, seen.nearest_speed(x), 1.0)

    def at(self, rows: Ints, seen: Seen) -> Iterator[Term]:
        """One at a time, since all together would take most of a job's memory."""
        index, unit = as_index(rows), self.unit(rows, seen)
        x = self.consensus[index]
        yield Term(SPEED, 0.3, x)
        for speed in self._speeds(index) if len(self._series) > 1 else ():
            yield Term(CONTRAST, 0.4, speed - x)
        # The sun's height tells of the seasons that were missed, and these waves hardly can.
        size = 0.008 if self.sun_position else 0.02
        for order, wave in _waves(365, 2):
            yield Term(SEASON, size / order**1.5, unit * wave[self._day[index]])
        if self._step.monthly:  # a dozen pairs can pay for no more
            return
        yield Term(CURVE, 0.1, (x - unit) * (seen.nearest_speed(x) - 1))
        if seen.by_degree.any():
            yield from self._of_direction(index, x, unit, seen)
        if self._has_hours:
            yield from self._within_the_day(rows, x, unit)

    def _of_direction(
        self, index: Ints | slice, x: Floats, unit: Floats, seen: Seen
    ) -> Iterator[Term]:
        count, degree = len(self._series), self.degree[index].astype(np.int64)
        speeds = list(self._speeds(index)) if count > 1 else []
        hours = [unit * wave[self._minute[index]] for _, wave in _waves(24 * 60, 1)]
        for order, harmonic in _waves(NO_DIRECTION, _DIRECTION_HARMONICS):
            by_degree = seen.where_seen(harmonic)
            wave = by_degree[degree]
            yield Term(DIRECTION, 0.1 / order, x * wave)
            if order <= 2:
                yield Term(DIRECTION, 0.1 / order, unit * wave)
                for hour in hours if self._has_hours else ():
                    yield Term(BREEZE, 0.04, hour * wave)
            for speed, own in zip(speeds, self._own_degrees, strict=True):
                yield Term(OWN_DIRECTIONS, 0.06 / order / count**0.5, speed * by_degree[own[index]])
                if order == 1:
                    yield Term(OWN_DIRECTIONS, 0.2, (speed - x) * wave)

    def _within_the_day(self, rows: Ints, x: Floats, unit: Floats) -> Iterator[Term]:
        index = as_index(rows)
        for steps in sorted({self._step.count(HOUR), self._step.count(3 * HOUR)}):
            for near in (self._near(rows, -steps), self._near(rows, steps)):
                yield Term(NEIGHBOURS, 0.2, self.consensus[near] - x)
        yield Term(UNSTEADINESS, 0.4, self._departure[index])
        yield Term(UNSTEADINESS, 0.4, self._spread[index])
        # A low winter sun is much like these waves, so one winter cannot settle the seasons.
        for order, wave in _waves(24 * 60, 4):
            yield Term(TIME_OF_DAY, 0.04 if order <= 2 else 0.02, unit * wave[self._minute[index]])
        if self.sun_position:
            yield Term(SUN, 0.2, unit * self._sun[index])
            yield Term(SUN, 0.2, (x - unit) * self._sun[index])


_BUILT: WeakKeyDictionary[References, Terms] = WeakKeyDictionary()


def terms_of(references: References) -> Terms:
    """The references' terms, built once however many windows are fitted on them."""
    if references not in _BUILT:
        _BUILT[references] = Terms(references, Constants())
    return _BUILT[references]
