"""A wind climate: the mean speed and, as far as they are known, the rose and the distribution."""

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
    """For each sector: its share of the time with a direction, and its speeds."""

    frequency: Floats
    mean_speed: Floats
    weibull: Sequence[Weibull | None] = (None,) * ROSE_SECTORS


@dataclass(frozen=True)
class Distribution:
    """Speeds in bins of 0.1 m/s. `probability` has a row a sector, then one for no direction."""

    speed: Floats  # the mean in each bin
    probability: Floats

    def mean_power_kw(self, curve: PowerCurve) -> float:
        return float(self.probability.sum(axis=0) @ curve.power_kw(self.speed))

    @property
    def spread_m_s(self) -> float:
        """The standard deviation of the speeds."""
        probability = self.probability.sum(axis=0)
        return float(np.sqrt(probability @ (self.speed - probability @ self.speed) ** 2))

    def whole_bins(self) -> Floats:
        """The probabilities in bins of 1 m/s, from 0 up."""
        starts = np.arange(0, len(self.speed), BINS_PER_M_S)
        return np.add.reduceat(self.probability, starts, axis=1)

    def on_speeds(self, speeds: Floats) -> Floats:
        """The probabilities, each shared between the two nearest of these evenly spaced speeds, so
        that the mean stays.
        """
        apart = np.abs(self.speed.clip(speeds[0], speeds[-1])[:, None] - speeds)
        return self.probability @ np.maximum(1 - apart / (speeds[1] - speeds[0]), 0)


def within_sectors(bins: Floats) -> tuple[Floats, Floats]:
    """From a distribution's rows: each sector's share of the time, and its bins as shares of that.
    Records with no direction go to the sectors in the shares of those that have one.
    """
    shares = bins[:-1].sum(axis=1) / bins[:-1].sum()
    bins = bins[:-1] + shares[:, None] * bins[-1]
    return shares, ratio(bins, bins.sum(axis=1, keepdims=True), 0.0)


@dataclass(frozen=True)
class WindClimate:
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
        """½ρ·mean(v³), in W/m²."""
        return None if self.mean_cube is None else 0.5 * air_density * self.mean_cube


def rose_of(
    share: Floats, first: Floats, third: Floats | None = None, sectors: int = ROSE_SECTORS
) -> Rose | None:
    """The rose, from each sector's share of the time and its parts of mean(v) and mean(v³).

    A last entry, for no direction, is left out. None if nothing has a direction.
    """
    share = share[:sectors]
    if not share.sum() > 0:
        return None
    means = ratio(first[:sectors], share)
    if third is None:
        return Rose(share / share.sum(), means)
    cubes = ratio(third[:sectors], share)
    return Rose(share / share.sum(), means, tuple(map(Weibull.from_moments, means, cubes)))


def climate_of_series(
    speed: Floats, direction: Floats, weights: Floats, sectors: int = ROSE_SECTORS
) -> WindClimate:
    """The climate of records whose weights sum to 1."""
    rows = sectors + 1
    sector = sector_of(direction, sectors)
    speed_bin = (speed * BINS_PER_M_S + 1e-9).astype(np.int64)
    bins = int(speed_bin.max()) + 1
    probability = group_sum(sector * bins + speed_bin, weights, rows * bins).reshape(rows, bins)
    weighted = weights * speed
    bin_speed = ratio(group_sum(speed_bin, weighted), probability.sum(axis=0), 0.0)
    first = group_sum(sector, weighted, rows)
    third = group_sum(sector, weighted * speed * speed, rows)
    rose = rose_of(probability.sum(axis=1), first, third, sectors)
    distribution = Distribution(bin_speed, probability)
    return WindClimate(float(first.sum()), rose, distribution, float(third.sum()))


def climate_of_weibulls(frequency: Floats, weibulls: Sequence[Weibull]) -> WindClimate:
    """The climate of 13 distributions: one a sector, then one for no direction."""
    edges = np.arange(60 * BINS_PER_M_S + 1) / BINS_PER_M_S
    probability = frequency[:, None] * np.array([np.diff(each.cdf(edges)) for each in weibulls])
    means = np.array([each.moment(1) for each in weibulls])
    cubes = np.array([each.moment(3) for each in weibulls])
    rose = rose_of(frequency, frequency * means, frequency * cubes)
    distribution = Distribution((edges[1:] + edges[:-1]) / 2, probability)
    return WindClimate(float(frequency @ means), rose, distribution, float(frequency @ cubes))
