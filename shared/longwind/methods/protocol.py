"""What every correction method takes and gives: `fit(pairs, settings).predict(stretch)`."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Protocol

import numpy as np

from longwind.documents.fits import MethodFit
from longwind.errors import InputError
from longwind.spec.options import MethodOptions
from longwind.wind.arrays import Floats
from longwind.wind.climate import WindClimate, climate_of_series
from longwind.wind.concurrent import Stretch
from longwind.wind.power_curve import PowerCurve
from longwind.wind.vectors import wrap


class NotApplicableError(InputError):
    """The data lacks something that this method cannot do without."""


@dataclass(frozen=True)
class Settings:
    options: MethodOptions = field(default_factory=MethodOptions)
    power_curve: PowerCurve | None = None

    def random(self) -> np.random.Generator:
        """A stream of our own: data that a user simulates from the same seed must not share it."""
        return np.random.default_rng([self.options.seed, *b"longwind"])


@dataclass(frozen=True)
class Estimate:
    """The site's wind over a stretch. Only some methods give a series. It is drawn, and its climate
    counted, when it is first asked for.
    """

    mean_speed: float
    find_climate: Callable[[], WindClimate]
    find_speed: Callable[[], Floats] | None = None
    find_direction: Callable[[], Floats] | None = None
    expected: Floats | None = None  # each record's speed, as far as the references tell it
    own_power_kw: float | None = None  # from a method that corrects power, not speed
    reference_weights: dict[str, float] | None = None  # from one that uses more than the lead
    fitted: Floats | None = None  # `expected` without its scatter, where a method adds that there
    contributions: dict[str, float] | None = None  # how far each cause moves the mean, in m/s

    @classmethod
    def of(cls, climate: WindClimate, own_power_kw: float | None = None) -> "Estimate":
        return cls(climate.mean_speed, lambda: climate, own_power_kw=own_power_kw)

    @cached_property
    def climate(self) -> WindClimate:
        return self.find_climate()

    @property
    def speed(self) -> Floats | None:
        return self.find_speed() if self.find_speed else None

    @property
    def direction(self) -> Floats | None:
        return self.find_direction() if self.find_direction else None

    def mean_power_kw(self, curve: PowerCurve) -> float | None:
        """The mean power, or None from a method that gives only mean speeds."""
        if self.climate.distribution is None:
            return self.own_power_kw
        return self.climate.distribution.mean_power_kw(curve)


class Fit(Protocol):
    @property
    def notes(self) -> tuple[str, ...]:
        """Each fallback that was taken, as a sentence."""

    def parameters(self) -> MethodFit:
        """What was fitted, for the result document."""

    def predict(self, target: Stretch) -> Estimate: ...


def series_estimate(
    speed: Floats, direction: Callable[[], Floats], target: Stretch, fitted: Floats | None = None
) -> Estimate:
    """The estimate that a series makes, with negative speeds raised to zero.

    Methods that add scatter pass the `fitted` speeds, and the series is scaled to their mean:
    neither the luck of the draw nor the cut at zero should move the mean.
    """
    speed = np.maximum(speed, 0.0)
    if fitted is not None and (drawn := target.weights @ speed) > 0:
        speed *= max(float(target.weights @ fitted), 0.0) / drawn
    estimate = drawn_estimate(speed, lambda: speed, lambda: wrap(direction()), target)
    return replace(estimate, fitted=fitted)


def drawn_estimate(
    expected: Floats,
    speed: Callable[[], Floats],
    direction: Callable[[], Floats],
    target: Stretch,
    reference_weights: dict[str, float] | None = None,
    contributions: dict[str, float] | None = None,
) -> Estimate:
    """The estimate of a series that is drawn about the expected speeds, keeping their mean."""
    mean_speed, speed, direction = float(target.weights @ expected), cache(speed), cache(direction)

    def climate() -> WindClimate:
        counted = climate_of_series(speed(), direction(), target.weights)
        return replace(counted, mean_speed=mean_speed)

    return Estimate(
        mean_speed,
        climate,
        speed,
        direction,
        expected,
        reference_weights=reference_weights,
        contributions=contributions,
    )
