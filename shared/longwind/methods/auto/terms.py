"""The terms that `auto` regresses the site's speed on.

Each reference is divided by its own mean. The consensus x is their average, with more weight on
those that drift least. Each term has a prior σ for its coefficient, as a fraction of the site's
mean speed. The priors are round numbers, and `benchmarks/tuning.py` tests each group by removing
it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from longwind.methods.auto.drift import drift_variances
from longwind.methods.auto.observed import NO_DIRECTION, ObservedRange
from longwind.methods.auto.sun_position import SunPosition, resolves_diurnal_cycle, sun_position
from longwind.wind.arrays import Floats, Ints, as_index, group_mean, moving_mean, ratio
from longwind.wind.concurrent import References
from longwind.wind.sectors import sector_of
from longwind.wind.steps import DAY, HOUR, YEAR, seconds_of
from longwind.wind.sun import sine_of_solar_elevation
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
    """The constants shared by all sites. `benchmarks/tuning.py` cross-validates them by site."""

    sun_lag_hours: float = 3.0  # the air is warmest, and mixes most, in the afternoon
    # the fraction of the night-to-day effect that also applies from winter to summer
    season_share: float = 0.7
    sun_prior: float = 1.0  # the prior mean of the solar coefficient, divided by the daily scatter
    penalty: float = 1.0  # a factor on the ridge penalty
    drift_penalty: float = 10.0  # κ; with 0, the references' drift is ignored


class Term(NamedTuple):
    group: str
    prior_sigma: float
    values: Floats


def _harmonics(steps: int, orders: int) -> Iterator[tuple[int, Floats]]:
    """Yield each order with its sine, and then its cosine, at `steps` + 1 points of a circle."""
    angle = 2 * np.pi * np.arange(steps + 1) / steps
    for order in range(1, orders + 1):
        yield order, np.sin(order * angle)
        yield order, np.cos(order * angle)


def _mean_direction(references: References) -> Floats:
    """Return the vector mean direction of the references, each normalised by its mean speed."""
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


def _solar_term(middle: Ints, day: Ints, position: SunPosition, constants: Constants) -> Floats:
    """Return the sine of the lagged solar elevation, 0 at night, with its annual cycle damped."""
    earlier = middle - round(constants.sun_lag_hours * HOUR)
    height = np.maximum(sine_of_solar_elevation(earlier, position.lat, position.lon), 0.0)
    height -= (1 - constants.season_share) * group_mean(day, height)[0][day]
    return height - height.mean()


class Terms:
    """Computes the regression terms for any rows of the references."""

    def __init__(self, references: References, constants: Constants) -> None:
        self.constants, self._step, self._series = constants, references.step, references.series
        self.drift = drift_variances(references) if constants.drift_penalty else None
        steadiness = np.ones(len(self._series)) if self.drift is None else 1 / self.drift
        self.consensus_weights = steadiness / steadiness.sum()
        self._means = [float(each.speed.mean()) for each in self._series]
        self.consensus = np.zeros(len(references.time))
        for share, speed in zip(self.consensus_weights, self._speeds(slice(None)), strict=True):
            self.consensus += share * speed

        self.direction = _mean_direction(references)
        # A month's mean direction says little of its winds.
        self.degree = _degree(self.direction * (np.nan if self._step.monthly else 1))
        several = self._series if len(self._series) > 1 else ()
        self._own_degrees = [_degree(each.direction) for each in several]

        middle = seconds_of(references.time) + self._step.seconds // 2
        self._interval = self._step.time_slot(references.time)
        day = middle % YEAR // DAY
        self._day = day.astype(np.int16)
        self._minute = (middle % DAY // 60).astype(np.int16)
        self._has_diurnal_cycle = resolves_diurnal_cycle(references)
        if self._has_diurnal_cycle:
            width = self._step.count(DAY)
            self._departure = self.consensus - moving_mean(self.consensus, width)
            self._spread = np.sqrt(np.maximum(moving_mean(self._departure**2, width), 0))
        self.sun_position = sun_position(references)
        if self.sun_position:
            self._sun = _solar_term(middle, day, self.sun_position, constants)

    def _speeds(self, index: Ints | slice) -> Iterator[Floats]:
        for each, mean in zip(self._series, self._means, strict=True):
            yield each.speed[index] / mean

    def _neighbour_rows(self, rows: Ints, steps: int) -> Ints:
        """Return the rows `steps` time steps away. A row with no such neighbour gets itself."""
        near = np.clip(rows + steps, 0, len(self._interval) - 1)
        return np.where(self._interval[near] - self._interval[rows] == steps, near, rows)

    def extrapolation_scale(self, rows: Ints, observed: ObservedRange) -> Floats:
        """Return 1 within the campaign's range of speeds, and the ratio to its limit outside.

        The constant part of each term is multiplied by this, so that the whole fit extrapolates in
        proportion to the speed.
        """
        x = self.consensus[as_index(rows)]
        return ratio(x, observed.nearest_speed(x), 1.0)

    def at(self, rows: Ints, observed: ObservedRange) -> Iterator[Term]:
        """Yield the terms one at a time, since all of them would take most of a job's memory."""
        index, scale = as_index(rows), self.extrapolation_scale(rows, observed)
        x = self.consensus[index]
        yield Term(SPEED, 0.3, x)
        for speed in self._speeds(index) if len(self._series) > 1 else ():
            yield Term(CONTRAST, 0.4, speed - x)
        # The solar term predicts unmeasured seasons better than these harmonics can.
        prior_sigma = 0.008 if self.sun_position else 0.02
        for order, wave in _harmonics(365, 2):
            yield Term(SEASON, prior_sigma / order**1.5, scale * wave[self._day[index]])
        if self._step.monthly:  # A dozen monthly means cannot support more terms.
            return
        yield Term(CURVE, 0.1, (x - scale) * (observed.nearest_speed(x) - 1))
        if observed.by_degree.any():
            yield from self._direction_terms(index, x, scale, observed)
        if self._has_diurnal_cycle:
            yield from self._diurnal_terms(rows, x, scale)

    def _direction_terms(
        self, index: Ints | slice, x: Floats, scale: Floats, observed: ObservedRange
    ) -> Iterator[Term]:
        count, degree = len(self._series), self.degree[index].astype(np.int64)
        speeds = list(self._speeds(index)) if count > 1 else []
        hours = [scale * wave[self._minute[index]] for _, wave in _harmonics(24 * 60, 1)]
        for order, harmonic in _harmonics(NO_DIRECTION, _DIRECTION_HARMONICS):
            by_degree = observed.taper(harmonic)
            wave = by_degree[degree]
            yield Term(DIRECTION, 0.1 / order, x * wave)
            if order <= 2:
                yield Term(DIRECTION, 0.1 / order, scale * wave)
                for hour in hours if self._has_diurnal_cycle else ():
                    yield Term(BREEZE, 0.04, hour * wave)
            for speed, degrees in zip(speeds, self._own_degrees, strict=True):
                yield Term(
                    OWN_DIRECTIONS, 0.06 / order / count**0.5, speed * by_degree[degrees[index]]
                )
                if order == 1:
                    yield Term(OWN_DIRECTIONS, 0.2, (speed - x) * wave)

    def _diurnal_terms(self, rows: Ints, x: Floats, scale: Floats) -> Iterator[Term]:
        index = as_index(rows)
        for steps in sorted({self._step.count(HOUR), self._step.count(3 * HOUR)}):
            for near in (self._neighbour_rows(rows, -steps), self._neighbour_rows(rows, steps)):
                yield Term(NEIGHBOURS, 0.2, self.consensus[near] - x)
        yield Term(UNSTEADINESS, 0.4, self._departure[index])
        yield Term(UNSTEADINESS, 0.4, self._spread[index])
        # A low winter sun resembles these harmonics, so one winter cannot determine the seasons.
        for order, wave in _harmonics(24 * 60, 4):
            yield Term(TIME_OF_DAY, 0.04 if order <= 2 else 0.02, scale * wave[self._minute[index]])
        if self.sun_position:
            yield Term(SUN, 0.2, scale * self._sun[index])
            yield Term(SUN, 0.2, (x - scale) * self._sun[index])


_BUILT: WeakKeyDictionary[References, Terms] = WeakKeyDictionary()


def terms_of(references: References) -> Terms:
    """Return the references' terms, which are cached because validation fits many windows."""
    if references not in _BUILT:
        _BUILT[references] = Terms(references, Constants())
    return _BUILT[references]
