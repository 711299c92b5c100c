"""Turbulence intensity: the speed's standard deviation within a record, divided by its mean."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from longwind.wind.arrays import Floats, Ints, group_mean, group_sum, ratio
from longwind.wind.averaging import to_ten_minutes
from longwind.wind.sectors import sector_of
from longwind.wind.series import WindSeries
from longwind.wind.steps import TEN_MINUTES

# IEC 61400-1 takes the 90% quantile of a normal distribution as representative.
_REPRESENTATIVE_SIGMAS = 1.28
MIN_RECORDS = 10
# At lower speeds, the intensity mostly reflects the anemometer's friction.
MIN_SPEED_M_S = 2.5


@dataclass(frozen=True)
class Intensity:
    """The turbulence intensity of each group, as a fraction. It is NaN for too few records."""

    records: Ints
    mean: Floats
    representative: Floats


def _in_ten_minutes(site: WindSeries) -> WindSeries:
    """Combine shorter records into 10-minute ones, adding the variance between their means."""
    if site.step.seconds >= TEN_MINUTES:
        return site
    squares = {"square": site.speed**2 + site.extras["speed_std"] ** 2}
    means = to_ten_minutes(replace(site, extras=squares))
    deviation = np.sqrt(np.maximum(means.extras["square"] - means.speed**2, 0))
    return replace(means, extras={"speed_std": deviation})


def _speed_bin(speed: Floats) -> Ints:
    return (speed + 0.5).astype(np.int64)


@dataclass(frozen=True)
class TurbulenceModel:
    """The turbulence intensity by sector and speed. Speed bins are centred on whole m/s."""

    records: WindSeries
    sectors: int

    @classmethod
    def of(cls, site: WindSeries, sectors: int) -> "TurbulenceModel | None":
        if "speed_std" not in site.extras:
            return None
        site = _in_ten_minutes(site.take(np.isfinite(site.extras["speed_std"])))
        records = site.take(site.speed >= MIN_SPEED_M_S)
        enough = np.bincount(_speed_bin(records.speed)).max(initial=0) >= MIN_RECORDS
        return cls(records, sectors) if enough else None

    @cached_property
    def bins(self) -> int:
        return int(_speed_bin(self.records.speed).max()) + 1

    def _in_groups(self, group: Ints, size: int) -> Intensity:
        intensity = self.records.extras["speed_std"] / self.records.speed
        mean, count = group_mean(group, intensity, size)
        spread = np.sqrt(ratio(group_sum(group, (intensity - mean[group]) ** 2, size), count - 1))
        mean[count < MIN_RECORDS] = np.nan
        return Intensity(count, mean, mean + _REPRESENTATIVE_SIGMAS * spread)

    @cached_property
    def by_speed(self) -> Intensity:
        return self._in_groups(_speed_bin(self.records.speed), self.bins)

    @cached_property
    def by_sector(self) -> Intensity:
        """The intensity in each sector, with a last entry for records with no direction."""
        return self._in_groups(sector_of(self.records.direction, self.sectors), self.sectors + 1)

    @cached_property
    def by_sector_and_speed(self) -> Intensity:
        """The intensity in each speed bin of each row of `by_sector`, as one flat array."""
        sector = sector_of(self.records.direction, self.sectors)
        cell = sector * self.bins + _speed_bin(self.records.speed)
        return self._in_groups(cell, (self.sectors + 1) * self.bins)

    def mean_at(self, speed: Floats, direction: Floats) -> Floats:
        """Interpolate the mean intensity for each speed and direction.

        A bin with too few records takes the mean over all sectors at its speed, or else at the
        nearest speeds.
        """
        by_speed, speeds = self.by_speed.mean, np.arange(self.bins)
        known = np.isfinite(by_speed)
        table = self.by_sector_and_speed.mean.reshape(-1, self.bins)
        table = np.where(np.isnan(table), np.interp(speeds, speeds[known], by_speed[known]), table)
        row = sector_of(direction, self.sectors)
        column = np.clip(speed, 0, self.bins - 1)
        below = column.astype(np.int64)
        above, share = np.minimum(below + 1, self.bins - 1), column - below
        return (1 - share) * table[row, below] + share * table[row, above]
