"""Shear from the mast's heights, and extrapolation with it by sector and hour of day."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from longwind.measurements.series.anemometers import Level
from longwind.wind.arrays import Floats, Ints, Times
from longwind.wind.sectors import ROSE_SECTORS, sector_of
from longwind.wind.shear import shear_exponents
from longwind.wind.steps import HOUR, seconds_of

# With this many records, a cell's own α counts as much as what its sector and hour suggest.
_HALF_TRUST = 30
_ROWS = ROSE_SECTORS + 1


def _cell(time: Times, direction: Floats) -> Ints:
    return sector_of(direction) * 24 + seconds_of(time) // HOUR % 24


@dataclass(frozen=True)
class Shear:
    heights_m: list[float]
    exponent: float
    by_sector_and_hour: Floats  # 13 rows, the last for no direction; 24 hours of UTC

    def factors(self, time: Times, direction: Floats, from_m: float, to_m: float) -> Floats:
        """What each record's speed is multiplied by on the way to another height."""
        return (to_m / from_m) ** self.by_sector_and_hour.ravel()[_cell(time, direction)]


def measure_shear(
    levels: Sequence[Level], base: Level, time: Times, direction: Floats
) -> Shear | None:
    """The shear of the levels within a factor of 2.5 of the base, or of the nearest other one.

    None if there is no second height, or if they have too few windy records in common.
    """
    if base.height_m is None:
        return None
    sound = {each.height_m or 0.0: each for each in levels if each.valid >= 0.3 * base.measured}
    apart = {height: abs(np.log(height / base.height_m)) for height in sound}
    heights = sorted(sound, key=lambda height: apart[height])
    heights = sorted(heights[:2] + [h for h in heights[2:] if apart[h] <= np.log(2.5)])
    if len(heights) < 2 or heights[-1] < 1.1 * heights[0]:
        return None
    speeds, cell = np.array([sound[height].speed for height in heights]), _cell(time, direction)

    def blend(group: Ints, size: int, prior: Floats | float) -> Floats:
        own, count = shear_exponents(np.array(heights), speeds, group, size)
        return (count * np.nan_to_num(own) + _HALF_TRUST * prior) / (count + _HALF_TRUST)

    (overall,), (count,) = shear_exponents(np.array(heights), speeds, cell * 0, 1)
    if count < 10:
        return None
    by_sector, by_hour = blend(cell // 24, _ROWS, overall), blend(cell % 24, 24, overall)
    table = blend(cell, _ROWS * 24, (by_sector[:, None] + by_hour - overall).ravel())
    return Shear(heights, float(overall), table.reshape(_ROWS, 24))
