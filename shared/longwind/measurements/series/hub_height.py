"""Shear from the mast's heights, and extrapolation with it by sector, hour of day and month."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from longwind.measurements.series.anemometers import Level
from longwind.wind.arrays import Floats, Ints, Times, group_sum, ratio
from longwind.wind.sectors import ROSE_SECTORS, sector_of
from longwind.wind.shear import shear_exponents, shear_records
from longwind.wind.steps import HOUR, months_of, seconds_of

# With this many records, a cell's own α counts as much as what its sector and hour suggest.
_HALF_TRUST = 30
_ROWS = ROSE_SECTORS + 1
# A displacement is about two thirds of a forest's height, and no power law holds among the trees.
CANOPY_PER_DISPLACEMENT = 1.5


def _cells(time: Times, direction: Floats) -> tuple[Ints, Ints]:
    """Each record's place in the two tables."""
    hour = seconds_of(time) // HOUR % 24
    return sector_of(direction) * 24 + hour, months_of(time) % 12 * 24 + hour


@dataclass(frozen=True)
class Shear:
    """A power law in the height above the displacement."""

    heights_m: list[float]
    exponent: float
    by_sector_and_hour: Floats  # 13 rows, the last for no direction; 24 hours of UTC
    by_month_and_hour: Floats = field(default_factory=lambda: np.zeros((12, 24)))  # added to those
    displacement_m: float = 0.0

    @classmethod
    def stated(cls, exponent: float, heights_m: list[float], displacement_m: float) -> "Shear":
        table = np.full((_ROWS, 24), exponent)
        return cls(heights_m, exponent, table, displacement_m=displacement_m)

    def factors(self, time: Times, direction: Floats, from_m: float, to_m: float) -> Floats:
        """What each record's speed is multiplied by on the way to another height."""
        by_sector, by_month = _cells(time, direction)
        exponent = self.by_sector_and_hour.flat[by_sector] + self.by_month_and_hour.flat[by_month]
        return ((to_m - self.displacement_m) / (from_m - self.displacement_m)) ** exponent


class _Profile:
    """The records that show the shear."""

    def __init__(self, heights_m: Floats, speeds: Floats) -> None:
        self.heights_m, self.speeds = heights_m, speeds
        self.weight = speeds.mean(axis=0)

    def left(self, group: Ints, size: int, explained: Floats) -> Floats:
        """Each group's α less what its records' `explained` give, shrunk where they are few."""
        own, count = shear_exponents(self.heights_m, self.speeds, group, size)
        sums = [group_sum(group, each, size) for each in (explained * self.weight, self.weight)]
        return np.nan_to_num(own - ratio(sums[0], sums[1])) * count / (count + _HALF_TRUST)

    def tables(self, overall: float, by_sector: Ints, by_month: Ints) -> tuple[Floats, Floats]:
        """Sectors, hours and months in turn, twice over since a season has its own sectors; and
        then what is left in each table's cells.
        """
        first, second = np.full(_ROWS * 24, overall), np.zeros(12 * 24)
        whole = [
            (first, by_sector, np.arange(len(first)) // 24),
            (second, by_month, np.arange(288) // 24),
        ]
        whole.append((first, by_sector, np.arange(len(first)) % 24))
        cells = [(first, by_sector, np.arange(len(first))), (second, by_month, np.arange(288))]
        for table, cell, group_of_cell in (*whole, *whole, *cells):
            explained = first[by_sector] + second[by_month]
            table += self.left(group_of_cell[cell], group_of_cell.max() + 1, explained)[
                group_of_cell
            ]
        return first.reshape(_ROWS, 24), second.reshape(12, 24)


def measure_shear(
    levels: Sequence[Level], base: Level, time: Times, direction: Floats, displacement_m: float
) -> Shear | None:
    """The shear of the levels within a factor of 2.5 of the base, or of the nearest other one.

    None if there is no second height, or if they have too few windy records in common.
    """
    canopy_m = CANOPY_PER_DISPLACEMENT * displacement_m
    if base.height_m is None or base.height_m <= canopy_m:
        return None
    sound = {
        each.height_m: each
        for each in levels
        if each.height_m and each.height_m > canopy_m
        if each.valid >= 0.3 * base.measured
    }
    apart = {height: abs(np.log(height / base.height_m)) for height in sound}
    heights = sorted(sound, key=lambda height: apart[height])
    heights = sorted(heights[:2] + [h for h in heights[2:] if apart[h] <= np.log(2.5)])
    if len(heights) < 2 or heights[-1] < 1.1 * heights[0]:
        return None
    speeds = np.array([sound[height].speed for height in heights])
    if (usable := shear_records(speeds)).sum() < 10:
        return None
    profile = _Profile(np.array(heights) - displacement_m, speeds[:, usable])
    by_sector, by_month = _cells(time[usable], direction[usable])
    overall = float(shear_exponents(profile.heights_m, profile.speeds, by_sector * 0, 1)[0][0])
    return Shear(heights, overall, *profile.tables(overall, by_sector, by_month), displacement_m)
