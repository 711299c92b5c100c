"""The uncertainty of one turbine's gross energy.

The model is longwind's own. docs/energy.md describes each component.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from longwind.documents.levels import Exceedance
from longwind.uncertainty.budget import exceedance_factors
from longwind.wind.arrays import Floats
from longwind.wind.climate import Distribution
from longwind.wind.power_curve import PowerCurve

# The factor on each of `EnergyResponse.shape_parts`. `benchmarks/energy.py` fits them by maximum
# likelihood to self-prediction on measured records.
SHAPE_FACTORS = np.array([0.66, 1.95, 0.6])


@dataclass(frozen=True)
class EnergyResponse:
    """The response of a turbine's energy to a change in the wind speed distribution."""

    distribution: Distribution
    curve: PowerCurve

    @cached_property
    def _mean_power_kw(self) -> float:
        return self.distribution.mean_power_kw(self.curve)

    def _relative_energy(self, speed: Floats) -> float:
        """Return the relative energy if the distribution's bins had these speeds."""
        moved_kw = replace(self.distribution, speed=speed).mean_power_kw(self.curve)
        return moved_kw / self._mean_power_kw if self._mean_power_kw else 1.0

    def energy_ratio(self, factor: float) -> float:
        """Return the relative energy if all speeds were multiplied by this factor."""
        return self._relative_energy(self.distribution.speed * factor)

    @cached_property
    def sensitivity(self) -> float:
        """The change of energy in percent for a change of wind speed of 1%."""
        return (self.energy_ratio(1.02) - self.energy_ratio(0.98)) / 0.04

    @cached_property
    def spread_sensitivity(self) -> float:
        """The change of energy in percent for a change of the speeds' standard deviation of 1%."""
        speed = self.distribution.speed
        departure = speed - self.distribution.probability.sum(axis=0) @ speed
        return (
            self._relative_energy(speed + 0.05 * departure)
            - self._relative_energy(speed - 0.05 * departure)
        ) / 0.1

    def shape_parts(self, correction_percent: float) -> Floats:
        """Return the three unscaled components of the shape's uncertainty, in percent.

        A campaign that leaves the mean uncertain also leaves the shape uncertain. That matters most
        where a wider distribution loses energy. The last component remains after any campaign.
        """
        loss_by_spread = max(-self.spread_sensitivity, 0.0)
        return np.array([correction_percent, correction_percent * loss_by_spread, 1.0])

    def shape_percent(self, correction_percent: float) -> float:
        """Return the energy's σ from the distribution's shape, given the speed's σ, in percent."""
        return float(np.linalg.norm(SHAPE_FACTORS * self.shape_parts(correction_percent)))

    def exceedance(
        self, mwh: float, years: int, speed_percent: float, energy_percent: float
    ) -> Exceedance:
        """Compute the P-levels of the energy.

        Each level's loss is the root sum of squares of two losses. The speed's σ is passed through
        the power curve, since the sensitivity is not constant. The energy's own error is normal.

        Parameters
        ----------
        mwh
            The P50 energy, in MWh a year.
        years
            The length of the future period.
        speed_percent, energy_percent
            σ of the wind speed, and the σ that applies directly to the energy.
        """
        levels, energy_factors = {}, exceedance_factors(energy_percent)
        for level, factor in exceedance_factors(speed_percent).items():
            # At a site with frequent cut-outs, a windier future yields less.
            share = min(self.energy_ratio(factor), self.energy_ratio(2 - factor), 1.0)
            levels[level] = mwh * max(0.0, 1 - math.hypot(1 - share, 1 - energy_factors[level]))
        sigma = math.hypot(self.sensitivity * speed_percent, energy_percent)
        return Exceedance(years=years, sigma_percent=sigma, **levels)
