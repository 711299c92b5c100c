"""The uncertainty of one turbine's gross energy. docs/energy.md has each part."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from longwind.documents.levels import Exceedance
from longwind.uncertainty.budget import exceedance_factors
from longwind.wind.arrays import Floats
from longwind.wind.climate import Distribution
from longwind.wind.power_curve import PowerCurve

# What each of `Response.shape_parts` is multiplied by. `benchmarks/energy.py` fits them by maximum
# likelihood to self-prediction on measured records.
SHAPE_FACTORS = np.array([0.66, 1.95, 0.6])


@dataclass(frozen=True)
class Response:
    """How a turbine's energy answers to a change in the wind."""

    distribution: Distribution
    curve: PowerCurve

    @cached_property
    def _own_kw(self) -> float:
        return self.distribution.mean_power_kw(self.curve)

    def _share(self, speed: Floats) -> float:
        """Of the energy, if the distribution's bins had these speeds."""
        moved_kw = replace(self.distribution, speed=speed).mean_power_kw(self.curve)
        return moved_kw / self._own_kw if self._own_kw else 1.0

    def to_scale(self, factor: float) -> float:
        return self._share(self.distribution.speed * factor)

    @cached_property
    def sensitivity(self) -> float:
        """The percent of energy for each percent of speed."""
        return (self.to_scale(1.02) - self.to_scale(0.98)) / 0.04

    @cached_property
    def spread_sensitivity(self) -> float:
        """The same, for each percent that the speeds spread about their mean."""
        speed = self.distribution.speed
        departure = speed - self.distribution.probability.sum(axis=0) @ speed
        return (self._share(speed + 0.05 * departure) - self._share(speed - 0.05 * departure)) / 0.1

    def shape_parts(self, correction_percent: float) -> Floats:
        """A campaign that leaves the mean in doubt does so with the shape too, and that counts most
        where a wider spread costs energy. The last part is what no campaign removes.
        """
        costs = max(-self.spread_sensitivity, 0.0)
        return np.array([correction_percent, correction_percent * costs, 1.0])

    def shape_percent(self, correction_percent: float) -> float:
        """σ of the energy from the distribution's shape, given the correction's σ of the speed."""
        return float(np.linalg.norm(SHAPE_FACTORS * self.shape_parts(correction_percent)))

    def exceedance(
        self, mwh: float, years: int, speed_percent: float, energy_percent: float
    ) -> Exceedance:
        """Each level's loss is the root sum of squares of two. The speed's σ goes through the curve
        again, since the sensitivity is not constant, and the energy's own is normal.
        """
        levels, own = {}, exceedance_factors(energy_percent)
        for level, factor in exceedance_factors(speed_percent).items():
            # Where storms cut the turbine out, it is the windier future that yields less.
            share = min(self.to_scale(factor), self.to_scale(2 - factor), 1.0)
            levels[level] = mwh * max(0.0, 1 - math.hypot(1 - share, 1 - own[level]))
        sigma = math.hypot(self.sensitivity * speed_percent, energy_percent)
        return Exceedance(years=years, sigma_percent=sigma, **levels)
