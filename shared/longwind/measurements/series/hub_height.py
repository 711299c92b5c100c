"""Shear from the mast's heights, and extrapolation with it by sector, hour of day and month."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from longwind.measurements.series.anemometers import Level
from longwind.wind.arrays import Floats, Ints, Times, group_sum, ratio
from longwind.wind.sectors import ROSE_SECTORS, sector_of
from longwind.wind.shear import exponent_of, shear_records
from longwind.wind.steps import HOUR, months_of, seconds_of

# With this many records, a cell's own α has the same weight as that of its sector and hour.
_PRIOR_RECORDS = 30
_ROWS, _MONTH_CELLS = ROSE_SECTORS + 1, 12 * 24
# The displacement height is about 2/3 of the canopy height. The power law fails inside the canopy.
CANOPY_PER_DISPLACEMENT = 1.5


def _cells(time: Times, direction: Floats) -> tuple[Ints, Ints]:
    """Return each record's cell in the tables by sector and hour, and by month and hour."""
    hour = seconds_of(time) // HOUR % 24
    return sector_of(direction) * 24 + hour, months_of(time) % 12 * 24 + hour


@dataclass(frozen=True)
class ShearModel:
    """A power law in the height above the displacement height."""

    heights_m: list[float]
    exponent: float
    by_sector_and_hour: Floats  # 13 rows, the last for no direction, by 24 hours of UTC
    by_month_and_hour: Floats = field(default_factory=lambda: np.zeros((12, 24)))  # added to those
    displacement_m: float = 0.0

    @classmethod
    def stated(cls, exponent: float, heights_m: list[float], displacement_m: float) -> "ShearModel":
        table = np.full((_ROWS, 24), exponent)
        return cls(heights_m, exponent, table, displacement_m=displacement_m)

    def factors(self, time: Times, direction: Floats, from_m: float, to_m: float) -> Floats:
        """Return the factor on each record's speed from one height in m to another."""
        by_sector, by_month = _cells(time, direction)
        exponent = self.by_sector_and_hour.flat[by_sector] + self.by_month_and_hour.flat[by_month]
        return ((to_m - self.displacement_m) / (from_m - self.displacement_m)) ** exponent


def _tables(
    heights_m: Floats, speeds: Floats, by_sector: Ints, by_month: Ints
) -> tuple[float, Floats, Floats]:
    """Fit the overall α and the two tables of `ShearModel` by backfitting.

    Sectors, months and hours are each fitted to what the others leave. That is done twice, since
    each season has its own sectors. The cells of each table are then fitted to the rest, shrunk by
    their numbers of records.
    """
    combinations, combination = np.unique(by_sector * _MONTH_CELLS + by_month, return_inverse=True)
    sums, counts = (
        np.array([group_sum(combination, row) for row in speeds]),
        np.bincount(combination).astype(float),
    )
    by_sector, by_month, weight = (
        combinations // _MONTH_CELLS,
        combinations % _MONTH_CELLS,
        sums.sum(axis=0),
    )
    overall = float(exponent_of(heights_m, sums.sum(axis=1)))
    sector_table, month_table = np.full(_ROWS * 24, overall), np.zeros(_MONTH_CELLS)

    def fit_residual(table: Floats, cell: Ints, group_of_cell: Ints) -> None:
        group, size = group_of_cell[cell], group_of_cell.max() + 1
        measured = exponent_of(heights_m, np.array([group_sum(group, row, size) for row in sums]))
        modelled = (sector_table[by_sector] + month_table[by_month]) * weight
        residual = measured - ratio(
            group_sum(group, modelled, size), group_sum(group, weight, size), 0.0
        )
        count = group_sum(group, counts, size)
        table += (residual * count / (count + _PRIOR_RECORDS))[group_of_cell]

    for _ in range(2):
        fit_residual(sector_table, by_sector, np.arange(len(sector_table)) // 24)
        fit_residual(month_table, by_month, np.arange(len(month_table)) // 24)
        fit_residual(sector_table, by_sector, np.arange(len(sector_table)) % 24)
    fit_residual(sector_table, by_sector, np.arange(len(sector_table)))
    fit_residual(month_table, by_month, np.arange(len(month_table)))
    return overall, sector_table.reshape(_ROWS, 24), month_table.reshape(12, 24)


def measure_shear(
    levels: Sequence[Level], base: Level, time: Times, direction: Floats, displacement_m: float
) -> ShearModel | None:
    """Measure the shear from the levels within a factor of 2.5 of the base, or else the nearest.

    Return None if there is no second height, or if they have too few windy records in common.
    """
    canopy_m = CANOPY_PER_DISPLACEMENT * displacement_m
    if base.height_m is None or base.height_m <= canopy_m:
        return None
    usable_levels = {
        each.height_m: each
        for each in levels
        if each.height_m and each.height_m > canopy_m
        if each.valid >= 0.3 * base.measured
    }
    separation = {height: abs(np.log(height / base.height_m)) for height in usable_levels}
    heights = sorted(usable_levels, key=lambda height: separation[height])
    heights = sorted(heights[:2] + [h for h in heights[2:] if separation[h] <= np.log(2.5)])
    if len(heights) < 2 or heights[-1] < 1.1 * heights[0]:
        return None
    speeds = np.array([usable_levels[height].speed for height in heights])
    usable = shear_records(speeds)
    if usable.sum() < 10:
        return None
    cells = _cells(time[usable], direction[usable])
    tables = _tables(np.array(heights) - displacement_m, speeds[:, usable], *cells)
    return ShearModel(heights, *tables, displacement_m)
