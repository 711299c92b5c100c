"""The interface of every correction method: `fit(pairs, settings).predict(target)`."""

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
from longwind.wind.concurrent import ReferenceSubset
from longwind.wind.power_curve import PowerCurve
from longwind.wind.vectors import wrap


class NotApplicableError(InputError):
    """Raised when the data lack something that this method needs."""


@dataclass(frozen=True)
class MethodSettings:
    options: MethodOptions = field(default_factory=MethodOptions)
    power_curve: PowerCurve | None = None

    def random(self) -> np.random.Generator:
        """Return a generator that is independent of any data simulated from the same seed."""
        return np.random.default_rng([self.options.seed, *b"longwind"])


@dataclass(frozen=True)
class Estimate:
    """The site's predicted wind over a period, with speeds in m/s.

    Only some methods give a time series. The series and the climate are computed when they are
    first needed.
    """

    mean_speed: float
    compute_climate: Callable[[], WindClimate]
    compute_speed: Callable[[], Floats] | None = None
    compute_direction: Callable[[], Floats] | None = None
    expected: Floats | None = None  # each record's expected speed, given the references
    corrected_power_kw: float | None = (
        None  # from a method that corrects the power and not the speed
    )
    # from a method that uses more than the lead reference
    reference_weights: dict[str, float] | None = None
    fitted: Floats | None = None  # `expected` without random scatter, if the method adds any
    contributions: dict[str, float] | None = None  # how far each cause moves the mean, in m/s

    @classmethod
    def of(cls, climate: WindClimate, corrected_power_kw: float | None = None) -> "Estimate":
        return cls(climate.mean_speed, lambda: climate, corrected_power_kw=corrected_power_kw)

    @cached_property
    def climate(self) -> WindClimate:
        return self.compute_climate()

    @property
    def speed(self) -> Floats | None:
        return self.compute_speed() if self.compute_speed else None

    @property
    def direction(self) -> Floats | None:
        return self.compute_direction() if self.compute_direction else None

    def mean_power_kw(self, curve: PowerCurve) -> float | None:
        """Return the mean power, or None if the method gives only mean speeds."""
        if self.climate.distribution is None:
            return self.corrected_power_kw
        return self.climate.distribution.mean_power_kw(curve)


class Fit(Protocol):
    """A fitted method."""

    @property
    def notes(self) -> tuple[str, ...]:
        """A sentence for each fallback that the fit used."""

    def parameters(self) -> MethodFit:
        """Return the fitted parameters, for the result."""

    def predict(self, target: ReferenceSubset) -> Estimate:
        """Predict the site's wind at these rows of the references."""


def series_estimate(
    speed: Floats,
    direction: Callable[[], Floats],
    target: ReferenceSubset,
    fitted: Floats | None = None,
) -> Estimate:
    """Build an estimate from a predicted series, with negative speeds set to zero.

    A method that adds scatter passes its `fitted` speeds, and the series is scaled to their mean.
    Neither the random draw nor the clipping at zero then changes the mean.
    """
    speed = np.maximum(speed, 0.0)
    if fitted is not None:
        drawn_mean = target.weights @ speed
        if drawn_mean > 0:
            speed *= max(float(target.weights @ fitted), 0.0) / drawn_mean
    estimate = drawn_estimate(speed, lambda: speed, lambda: wrap(direction()), target)
    return replace(estimate, fitted=fitted)


def drawn_estimate(
    expected: Floats,
    speed: Callable[[], Floats],
    direction: Callable[[], Floats],
    target: ReferenceSubset,
    reference_weights: dict[str, float] | None = None,
    contributions: dict[str, float] | None = None,
) -> Estimate:
    """Build an estimate whose series is drawn about the expected speeds, and has their mean."""
    mean_speed, speed, direction = float(target.weights @ expected), cache(speed), cache(direction)

    def climate() -> WindClimate:
        counted = climate_of_series(speed(), direction(), target.weights)
        return replace(counted, mean_speed=mean_speed)

    return Estimate(
        mean_speed=mean_speed,
        compute_climate=climate,
        compute_speed=speed,
        compute_direction=direction,
        expected=expected,
        reference_weights=reference_weights,
        contributions=contributions,
    )
