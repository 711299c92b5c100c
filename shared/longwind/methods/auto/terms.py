"""The terms that `auto` regresses the site's speed on.

Each reference is divided by its own mean, and the consensus is their average, weighted to the
steadiest. A term is multiplied by its prior: how large an effect we expect of it, so that one ridge
penalty serves them all.
"""

from collections import defaultdict
from collections.abc import Iterator
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from longwind.methods.auto.drift import drift_variances
from longwind.methods.auto.season_prior import daily_cycle_by_season
from longwind.wind.arrays import Floats, Ints, as_index, moving_mean
from longwind.wind.concurrent import References
from longwind.wind.steps import DAY, HOUR, YEAR, seconds_of
from longwind.wind.vectors import wrap

Column = NDArray[np.float32]

SPEED = "speed"
CONTRAST = "differences between references"
DIRECTION = "direction"
NEIGHBOURS = "neighbouring records"
SEASON = "season"
SEASON_PRIOR = "season, as at other sites"
TIME_OF_DAY = "time of day"
STABILITY = "stability"
UNSTEADINESS = "unsteadiness"
TREES = "combinations of these"

SPEED_PRIOR = 10.0
CONTRAST_PRIOR = 2.0
_HARMONICS = 6
PIECE = 1 << 14


def _sine_and_cosine(angle: NDArray[np.floating]) -> tuple[Column, Column]:
    """A missing angle gives zeros."""
    short = angle.astype(np.float32)
    sine, cosine, missing = np.sin(short), np.cos(short), np.isnan(short)
    sine[missing] = cosine[missing] = 0
    return sine, cosine


def _harmonics(
    first: tuple[Column, Column], rows: Ints | slice, count: int
) -> Iterator[tuple[int, Column]]:
    """The order and the values of each sine and cosine. They are made when asked for, by the sums
    of angles, since keeping them all would take most of a job's memory.
    """
    sine, cosine = one_sine, one_cosine = first[0][rows], first[1][rows]
    for order in range(1, count + 1):
        yield from ((order, sine), (order, cosine))
        if order < count:
            sine, cosine = (
                sine * one_cosine + cosine * one_sine,
                cosine * one_cosine - sine * one_sine,
            )


def _standardised(values: Floats) -> Column:
    known = np.isfinite(values)
    own = values if known.all() else values[known]
    scaled = np.where(known, values - own.mean(), 0.0) / max(float(own.std()), 1e-9)
    return np.clip(scaled, -4, 4).astype(np.float32)


class Terms:
    """The terms at any rows of the references. They depend on the references alone."""

    def __init__(self, references: References) -> None:
        self.step = references.step
        series = references.series
        self.drift = drift_variances(references)
        steadiness = np.ones(len(series)) if self.drift is None else 1 / self.drift
        self.mix = steadiness / steadiness.sum()
        self.consensus = np.zeros(len(references.time))
        self._speeds = np.empty((len(series), len(references.time)), np.float32)
        for row, each in enumerate(series):
            self._speeds[row] = relative = each.speed / each.speed.mean()
            self.consensus += self.mix[row] * relative
        self.spread = max(float(self.consensus.std()), 1e-6)
        self._speeds /= np.float32(self.spread)
        self._mean = (self.consensus / self.spread).astype(np.float32)
        self._slot = self.step.slot(references.time)

        self._own_roses = [_sine_and_cosine(np.radians(each.direction)) for each in series]
        self._rose, self.direction = self._own_roses[0], wrap(series[0].direction)
        if len(series) > 1:
            weighted = list(zip(self._speeds, self._own_roses, strict=True))
            east, north = (sum(speed * rose[part] for speed, rose in weighted) for part in (0, 1))
            is_missing = np.logical_and.reduce([np.isnan(each.direction) for each in series])
            angle = np.where(is_missing, np.nan, np.arctan2(east, north).astype(float))
            self._rose, self.direction = _sine_and_cosine(angle), wrap(np.degrees(angle))
        self._directed = bool(np.isfinite(self.direction).any())

        middle = seconds_of(references.time) + self.step.seconds // 2
        self._season = _sine_and_cosine(2 * np.pi / YEAR * (middle % YEAR))
        self._hour = (middle % DAY // HOUR).astype(np.uint8)
        self.has_hours = self.step.seconds <= 6 * HOUR
        self._day = _sine_and_cosine(2 * np.pi / DAY * (middle % DAY))
        self._unsteadiness = list(self._unsteadiness_signs()) if self.has_hours else []
        self._seasonal_cycle = daily_cycle_by_season(references, self.consensus).astype(np.float32)
        self._stability = [] if self.step.monthly else list(self._stability_signs(references))

    def _unsteadiness_signs(self) -> Iterator[Column]:
        """Where a model's wind changes within the day, the real one changes more than it shows."""
        width = self.step.count(DAY)
        level = moving_mean(self.consensus, width)
        swing = np.sqrt(np.maximum(moving_mean((self.consensus - level) ** 2, width), 0))
        yield from map(_standardised, (swing / (level + 0.01), swing, level - self.consensus))

    def _stability_signs(self, references: References) -> Iterator[Column]:
        """Air warmer than of late is stable over the ground, and stable air has more shear."""
        seen = set()
        for each in references.series:
            for name, values in each.extras.items():
                if name in seen or np.isfinite(values).mean() < 0.8:
                    continue
                seen.add(name)
                if name == "lower_speed":
                    yield _standardised(np.log((each.speed + 1) / (values + 1)))
                    continue
                for days in (1, 7):
                    if (width := self.step.count(days * DAY)) > 2:
                        yield _standardised(values - moving_mean(values, width))

    def _near(self, rows: Ints, seconds: int) -> Ints:
        """The rows that lie so many seconds away; a row stands in for its missing neighbour."""
        steps = self.step.count(abs(seconds)) * int(np.sign(seconds))
        near = np.clip(rows + steps, 0, len(self._slot) - 1)
        if self._slot[-1] - self._slot[0] == len(self._slot) - 1:  # there is no gap
            return np.where(near - rows == steps, near, rows)
        return np.where(self._slot[near] - self._slot[rows] == steps, near, rows)

    def _columns(self, rows: Ints) -> Iterator[tuple[str, float, Column]]:
        index = as_index(rows)
        speeds, mean = self._speeds[:, index], self._mean[index]
        excess = mean - np.float32(1 / self.spread)
        season = list(_harmonics(self._season, index, 2))
        yield SPEED, SPEED_PRIOR, mean
        for speed in speeds:
            yield CONTRAST, CONTRAST_PRIOR, speed - mean
        for order, wave in season:
            yield SEASON, (0.35, 0.12)[order - 1] * (0.6 if self.has_hours else 1), wave
        if self.step.monthly:  # a dozen pairs can pay for no more
            return
        yield SPEED, 0.125, excess * excess
        if self._directed:
            yield from self._direction_columns(rows, speeds, mean, [w for _, w in season[:2]])
        hourly = self.step.seconds <= HOUR
        for lag in (HOUR, 2 * HOUR, 3 * HOUR) if hourly else (self.step.seconds,):
            for near in (self._near(rows, -lag), self._near(rows, lag)):
                yield NEIGHBOURS, 1.0 if self.has_hours else 0.15, self._mean[near] - mean
        for _, wave in _harmonics(self._day, index, 2 if self.has_hours else 0):
            yield TIME_OF_DAY, 0.5, wave
            yield TIME_OF_DAY, 0.25, wave * excess
            yield TIME_OF_DAY, 0.25, wave * season[1][1]
        if self.has_hours:
            yield SEASON_PRIOR, 1.0, self._seasonal_cycle[index]
        for sign in self._unsteadiness:
            yield UNSTEADINESS, 0.3, sign[index]
        for sign in self._stability:
            yield STABILITY, 0.3, sign[index]
            yield STABILITY, 0.15, sign[index] * excess

    def _direction_columns(
        self, rows: Ints, speeds: Column, mean: Column, season: list[Column]
    ) -> Iterator[tuple[str, float, Column]]:
        several, index = len(speeds) > 1, as_index(rows)
        for order, wave in _harmonics(self._rose, index, _HARMONICS):
            yield DIRECTION, 0.6 / order, mean * wave
            if order <= 2:
                yield DIRECTION, 1.0 / order, wave
            if order == 1:
                for seasonal in season:
                    yield DIRECTION, 0.1, mean * wave * seasonal
                for speed in speeds if several else ():
                    yield DIRECTION, 0.5, (speed - mean) * wave
        for speed, rose in zip(speeds, self._own_roses, strict=True) if several else ():
            for order, wave in _harmonics(rose, index, _HARMONICS):
                yield DIRECTION, 0.3 / order / len(speeds) ** 0.5, speed * wave
        for near in (self._near(rows, -6 * HOUR), self._near(rows, 6 * HOUR)):
            for order, wave in _harmonics(self._rose, near, 2):
                yield NEIGHBOURS, (0.05 if self.has_hours else 0.25) / order, mean * wave

    def features(self, rows: Ints) -> Column:
        """What the trees may ask about, a row each. The season is not among it, since a short
        campaign would take its weeks for seasons.
        """
        index = as_index(rows)
        mean = self._mean[index]
        return np.array(
            [
                mean,
                *(self._mean[self._near(rows, lag)] - mean for lag in (-3 * HOUR, 3 * HOUR)),
                *(each[index] for each in (*self._unsteadiness, *self._stability)),
                *(self._speeds[:4, index] - mean if len(self._speeds) > 1 else ()),
                np.nan_to_num(self.direction[index]),
                self._hour[index],
            ],
            np.float32,
        )

    def design(self, rows: Ints) -> tuple[list[str], Floats]:
        """Each term's group, and the terms times their priors, a column each."""
        groups, priors, columns = zip(*self._columns(rows), strict=True)
        return list(groups), np.array(columns).T * np.array(priors)

    def _pieces(self, rows: Ints) -> Iterator[tuple[slice, int, float, Column]]:
        """Every term over a few rows at a time, so that memory stays flat."""
        for start in range(0, len(rows), PIECE):
            piece = slice(start, start + PIECE)
            for index, (_, prior, column) in enumerate(self._columns(rows[piece])):
                yield piece, index, prior, column

    def weighted_sum(self, rows: Ints, coefficients: Floats) -> Floats:
        """`design(rows) @ coefficients`."""
        total = np.zeros(len(rows))
        for piece, index, prior, column in self._pieces(rows):
            total[piece] += np.float32(coefficients[index] * prior) * column
        return total

    def means(self, rows: Ints, weights: Floats) -> Floats:
        """`weights @ design(rows)`."""
        means: dict[int, float] = defaultdict(float)
        for piece, index, prior, column in self._pieces(rows):
            means[index] += prior * float(weights[piece] @ column)
        return np.array(list(means.values()))


_BUILT: WeakKeyDictionary[References, Terms] = WeakKeyDictionary()


def terms_of(references: References) -> Terms:
    """The references' terms, built once however many windows are fitted on them."""
    if references not in _BUILT:
        _BUILT[references] = Terms(references)
    return _BUILT[references]
