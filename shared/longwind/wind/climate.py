"""A wind climate: the mean speed and, if they are known, the wind rose and the distribution."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from longwind.wind.arrays import Floats, group_sum, ratio
from longwind.wind.power_curve import PowerCurve
from longwind.wind.sectors import ROSE_SECTORS, sector_of
from longwind.wind.weibull import Weibull

BINS_PER_M_S = 10


@dataclass(frozen=True)
class Rose:
    """A wind rose: each sector's frequency, mean speed in m/s and Weibull fit."""

    frequency: Floats
    mean_speed: Floats
    weibull: Sequence[Weibull | None] = (None,) * ROSE_SECTORS


@dataclass(frozen=True)
class Distribution:
    """A wind speed distribution in bins of 0.1 m/s.

    `probability` has one row for each sector, and a last row for records with no direction.
    """

    speed: Floats  # the mean speed in each bin, in m/s
    probability: Floats

    def mean_power_kw(self, curve: PowerCurve) -> float:
        return float(self.probability.sum(axis=0) @ curve.power_kw(self.speed))

    @property
    def std_m_s(self) -> float:
        """The standard deviation of the speeds."""
        probability = self.probability.sum(axis=0)
        return float(np.sqrt(probability @ (self.speed - probability @ self.speed) ** 2))

    def in_1_m_s_bins(self) -> Floats:
        """Return the probabilities in bins of 1 m/s, starting at 0."""
        starts = np.arange(0, len(self.speed), BINS_PER_M_S)
        return np.add.reduceat(self.probability, starts, axis=1)

    def on_speeds(self, speeds: Floats) -> Floats:
        """Return the probabilities at evenly spaced speeds.

        Each bin is shared between the two nearest speeds, which preserves the mean.
        """
        distance = np.abs(self.speed.clip(speeds[0], speeds[-1])[:, None] - speeds)
        return self.probability @ np.maximum(1 - distance / (speeds[1] - speeds[0]), 0)


def within_sectors(bins: Floats) -> tuple[Floats, Floats]:
    """Split a distribution into each sector's frequency and the distribution within the sector.

    Records with no direction are shared among the sectors in proportion to their frequencies.
    """
    shares = bins[:-1].sum(axis=1) / bins[:-1].sum()
    bins = bins[:-1] + shares[:, None] * bins[-1]
    return shares, ratio(bins, bins.sum(axis=1, keepdims=True), 0.0)


@dataclass(frozen=True)
class WindClimate:
    """The statistics of a wind climate. Some methods give only the mean speed."""

    mean_speed: float
    rose: Rose | None = None
    distribution: Distribution | None = None
    mean_cube: float | None = None

    @property
    def weibull(self) -> Weibull | None:
        if self.mean_cube is None:
            return None
        return Weibull.from_moments(self.mean_speed, self.mean_cube)

    def power_density(self, air_density: float) -> float | None:
        """Return the mean power density ½ρ·mean(v³) in W/m², for a density in kg/m³."""
        return None if self.mean_cube is None else 0.5 * air_density * self.mean_cube


def rose_of(
    share: Floats,
    first_moment: Floats,
    third_moment: Floats | None = None,
    sectors: int = ROSE_SECTORS,
) -> Rose | None:
    """Build a wind rose from each sector's frequency and its terms of mean(v) and mean(v³).

    A last entry for records with no direction is ignored. Return None if no record has a direction.
    """
    share = share[:sectors]
    if not share.sum() > 0:
        return None
    means = ratio(first_moment[:sectors], share)
    if third_moment is None:
        return Rose(share / share.sum(), means)
    cubes = ratio(third_moment[:sectors], share)
    return Rose(share / share.sum(), means, tuple(map(Weibull.from_moments, means, cubes)))


def climate_of_series(
    speed: Floats, direction: Floats, weights: Floats, sectors: int = ROSE_SECTORS
) -> WindClimate:
    """Compute the wind climate of speeds in m/s and directions in degrees. Weights sum to 1."""
    rows = sectors + 1
    sector = sector_of(direction, sectors)
    speed_bin = (speed * BINS_PER_M_S + 1e-9).astype(np.int64)
    bins = int(speed_bin.max()) + 1
    probability = group_sum(sector * bins + speed_bin, weights, rows * bins).reshape(rows, bins)
    weighted = weights * speed
    bin_speed = ratio(group_sum(speed_bin, weighted), probability.sum(axis=0), 0.0)
    first_moment = group_sum(sector, weighted, rows)
    third_moment = group_sum(sector, weighted * speed * speed, rows)
    rose = rose_of(probability.sum(axis=1), first_moment, third_moment, sectors)
    distribution = Distribution(bin_speed, probability)
    return WindClimate(float(first_moment.sum()), rose, distribution, float(third_moment.sum()))


def climate_of_weibulls(frequency: Floats, weibulls: Sequence[Weibull]) -> WindClimate:
    """Combine 13 Weibull distributions: one for each sector, and one for no direction."""
    edges = np.arange(60 * BINS_PER_M_S + 1) / BINS_PER_M_S
    probability = frequency[:, None] * np.array([np.diff(each.cdf(edges)) for each in weibulls])
    means = np.array([each.moment(1) for each in weibulls])
    cubes = np.array([each.moment(3) for each in weibulls])
    rose = rose_of(frequency, frequency * means, frequency * cubes)
    distribution = Distribution((edges[1:] + edges[:-1]) / 2, probability)
    return WindClimate(float(frequency @ means), rose, distribution, float(frequency @ cubes))
