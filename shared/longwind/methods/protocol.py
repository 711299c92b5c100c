"""What every correction method takes and gives: `fit(pairs, settings).predict(stretch)`."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Protocol

import numpy as np

from longwind.documents.fits import MethodFit
from longwind.errors import InputError
from longwind.options import MethodOptions
from longwind.wind.arrays import Floats
from longwind.wind.climate import Climate, climate_of_series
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
    """The site's wind over a stretch. Only some methods give a series, and a series' climate is
    counted when it is first asked for.
    """

    find_climate: Callable[[], Climate]
    speed: Floats | None = None
    direction: Floats | None = None
    own_power_kw: float | None = None  # from a method that corrects power, not speed

    @classmethod
    def of(cls, climate: Climate, own_power_kw: float | None = None) -> "Estimate":
        return cls(lambda: climate, own_power_kw=own_power_kw)

    @cached_property
    def climate(self) -> Climate:
        return self.find_climate()

    def without_series(self) -> "Estimate":
        return Estimate.of(self.climate, self.own_power_kw)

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
    speed: Floats, direction: Floats, target: Stretch, mean_speed: float | None = None
) -> Estimate:
    """The estimate that a series makes, with negative speeds raised to zero.

    Methods that add scatter pass the `mean_speed` without it, and the series is scaled to that:
    neither the luck of the draw nor the cut at zero should move the mean.
    """
    speed = np.maximum(speed, 0.0)
    if mean_speed is not None and (drawn := target.weights @ speed) > 0:
        speed *= max(mean_speed, 0.0) / drawn
    direction = wrap(direction)
    return Estimate(lambda: climate_of_series(speed, direction, target.weights), speed, direction)
