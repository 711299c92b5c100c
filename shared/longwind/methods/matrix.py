"""The matrix method (Liléo et al. 2013, 7.1.2, "Matrix MCP").

    speed-up = site speed − reference speed,   veer = site direction − reference direction

The campaign's pairs are binned by the reference's speed (1 m/s) and sector (30°). Each long-term
record draws a speed-up and a veer from a pair in its bin. Where the bin has under 5 pairs, it draws
from a bivariate Gaussian fitted to the sector, whose mean speed-up is a line in the speed.
"""

from dataclasses import dataclass

import numpy as np

from longwind.documents.fits import MatrixFit, SectorGaussian
from longwind.methods.protocol import Estimate, Settings, series_estimate
from longwind.methods.sectorwise import fewest_pairs, sector_notes, site_directions
from longwind.wind.arrays import Floats, Ints, correlation, group_mean
from longwind.wind.concurrent import Pairs, Stretch
from longwind.wind.lines import least_squares_line
from longwind.wind.sectors import ROSE_SECTORS
from longwind.wind.vectors import mean_turn, turn

_GAUSSIAN = ("slope", "offset", "speed_up_sd", "veer_deg", "veer_sd", "correlation")


def _gaussian(speed: Floats, speed_up: Floats, veer: Floats) -> tuple[float, ...]:
    line, mean_veer = least_squares_line(speed, speed_up), mean_turn(veer)
    misses, swings = speed_up - line.at(speed), turn(np.full(len(veer), mean_veer), veer)
    return (*line, misses.std(), mean_veer, swings.std(), correlation(misses, swings))


def _cells(stretch: Stretch, settings: Settings) -> tuple[Ints, Ints]:
    sectors = settings.options.sectors or ROSE_SECTORS
    sector = stretch.sector(sectors)
    speed_bin = (stretch.speed / settings.options.speed_bin).astype(np.int64)
    return sector, speed_bin * (sectors + 1) + sector


@dataclass(frozen=True)
class Matrix:
    cell: Ints  # of each pair, sorted
    speed_up: Floats
    veer: Floats
    gaussians: Floats  # a row a sector, then one for all directions; columns as in _GAUSSIAN
    settings: Settings
    notes: tuple[str, ...]

    def parameters(self) -> MatrixFit:
        rows = (dict(zip(_GAUSSIAN, row, strict=True)) for row in self.gaussians[:-1])
        return MatrixFit(sectors=[SectorGaussian(**row) for row in rows])

    def predict(self, target: Stretch) -> Estimate:
        sector, cell = _cells(target, self.settings)
        bin_mean, count = group_mean(self.cell, self.speed_up, int(cell.max()) + 1)
        random = self.settings.random()
        drawn = (np.cumsum(count) - count)[cell] + (random.random(len(cell)) * count[cell])
        drawn = np.minimum(drawn.astype(np.int64), len(self.cell) - 1)
        expected, speed_up, veer = bin_mean[cell], self.speed_up[drawn], self.veer[drawn]

        thin = count[cell] < self.settings.options.min_bin_count
        slope, offset, speed_sd, mean_veer, veer_sd, rho = self.gaussians[sector[thin]].T
        first, second = random.standard_normal((2, int(thin.sum())))
        expected[thin] = slope * target.speed[thin] + offset
        speed_up[thin] = expected[thin] + speed_sd * first
        veer[thin] = mean_veer + veer_sd * (rho * first + np.sqrt(np.abs(1 - rho**2)) * second)
        fitted = np.maximum(target.speed + expected, 0.0)
        speed = target.speed + speed_up
        return series_estimate(speed, lambda: target.direction + veer, target, fitted)


def fit(pairs: Pairs, settings: Settings) -> Matrix:
    sectors, x = settings.options.sectors or ROSE_SECTORS, pairs.reference.speed
    sector, cell = _cells(pairs.reference, settings)
    speed_up = pairs.speed - x
    veer = np.nan_to_num(turn(pairs.reference.direction, site_directions(pairs)))
    thin = np.bincount(sector, minlength=sectors + 1)[:-1] < fewest_pairs(pairs)
    gaussians = np.tile(_gaussian(x, speed_up, veer), (sectors + 1, 1))
    for index in np.flatnonzero(~thin):
        inside = sector == index
        gaussians[index] = _gaussian(x[inside], speed_up[inside], veer[inside])
    notes = sector_notes(pairs, thin, "the Gaussian over all directions")
    fewest = settings.options.min_bin_count
    sparse = int((np.bincount(cell)[cell] < fewest).sum())
    if sparse:
        notes += (
            f"Bins with under {fewest} pairs, which hold {sparse / len(cell):.1%} of the campaign, "
            "draw from their sector's fitted Gaussian.",
        )
    order = np.argsort(cell, kind="stable")
    return Matrix(cell[order], speed_up[order], veer[order], gaussians, settings, notes)
