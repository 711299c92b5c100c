"""The matrix method (Liléo et al. 2013, 7.1.2, "Matrix MCP").

    speed-up = site speed − reference speed,   veer = site direction − reference direction

The campaign's pairs are binned by the reference's speed (1 m/s) and sector (30°). Each long-term
record draws a speed-up and a veer from a pair in its bin. Where the bin has under 5 pairs, it draws
from a bivariate Gaussian fitted to the sector, whose mean speed-up is a line in the speed.
"""

from dataclasses import dataclass

import numpy as np

from longwind.documents.fits import MatrixFit, SectorGaussian
from longwind.methods.protocol import Estimate, MethodSettings, series_estimate
from longwind.methods.sectorwise import min_sector_pairs, sector_notes, site_directions
from longwind.wind.arrays import Floats, Ints, correlation, group_mean
from longwind.wind.concurrent import Pairs, ReferenceSubset
from longwind.wind.lines import least_squares_line
from longwind.wind.sectors import ROSE_SECTORS
from longwind.wind.vectors import angle_difference, circular_mean

_GAUSSIAN = ("slope", "offset", "speed_up_sd", "veer_deg", "veer_sd", "correlation")


def _gaussian(speed: Floats, speed_up: Floats, veer: Floats) -> tuple[float, ...]:
    line, mean_veer = least_squares_line(speed, speed_up), circular_mean(veer)
    residuals, veer_residuals = (
        speed_up - line.at(speed),
        angle_difference(np.full(len(veer), mean_veer), veer),
    )
    return (
        *line,
        residuals.std(),
        mean_veer,
        veer_residuals.std(),
        correlation(residuals, veer_residuals),
    )


def _cells(subset: ReferenceSubset, settings: MethodSettings) -> tuple[Ints, Ints]:
    sectors = settings.options.sectors or ROSE_SECTORS
    sector = subset.sector(sectors)
    speed_bin = (subset.speed / settings.options.speed_bin).astype(np.int64)
    return sector, speed_bin * (sectors + 1) + sector


@dataclass(frozen=True)
class Matrix:
    cell: Ints  # each pair's bin, in ascending order
    speed_up: Floats
    veer: Floats
    # one row for each sector, and one for all directions; the columns are _GAUSSIAN
    gaussians: Floats
    settings: MethodSettings
    notes: tuple[str, ...]

    def parameters(self) -> MatrixFit:
        rows = (dict(zip(_GAUSSIAN, row, strict=True)) for row in self.gaussians[:-1])
        return MatrixFit(sectors=[SectorGaussian(**row) for row in rows])

    def predict(self, target: ReferenceSubset) -> Estimate:
        sector, cell = _cells(target, self.settings)
        bin_mean, count = group_mean(self.cell, self.speed_up, int(cell.max()) + 1)
        random = self.settings.random()
        drawn = (np.cumsum(count) - count)[cell] + (random.random(len(cell)) * count[cell])
        drawn = np.minimum(drawn.astype(np.int64), len(self.cell) - 1)
        expected, speed_up, veer = bin_mean[cell], self.speed_up[drawn], self.veer[drawn]

        sparse = count[cell] < self.settings.options.min_bin_count
        slope, offset, speed_sd, mean_veer, veer_sd, rho = self.gaussians[sector[sparse]].T
        first, second = random.standard_normal((2, int(sparse.sum())))
        expected[sparse] = slope * target.speed[sparse] + offset
        speed_up[sparse] = expected[sparse] + speed_sd * first
        veer[sparse] = mean_veer + veer_sd * (rho * first + np.sqrt(np.abs(1 - rho**2)) * second)
        fitted = np.maximum(target.speed + expected, 0.0)
        speed = target.speed + speed_up
        return series_estimate(speed, lambda: target.direction + veer, target, fitted)


def fit(pairs: Pairs, settings: MethodSettings) -> Matrix:
    """Bin the speed-ups in m/s and the veers in degrees (Liléo et al. 2013, 7.1.2)."""
    sectors, x = settings.options.sectors or ROSE_SECTORS, pairs.reference.speed
    sector, cell = _cells(pairs.reference, settings)
    speed_up = pairs.speed - x
    veer = np.nan_to_num(angle_difference(pairs.reference.direction, site_directions(pairs)))
    sparse_sectors = np.bincount(sector, minlength=sectors + 1)[:-1] < min_sector_pairs(pairs)
    gaussians = np.tile(_gaussian(x, speed_up, veer), (sectors + 1, 1))
    for index in np.flatnonzero(~sparse_sectors):
        inside = sector == index
        gaussians[index] = _gaussian(x[inside], speed_up[inside], veer[inside])
    notes = sector_notes(pairs, sparse_sectors, "the Gaussian over all directions")
    min_count = settings.options.min_bin_count
    sparse = int((np.bincount(cell)[cell] < min_count).sum())
    if sparse:
        notes += (
            f"Bins with fewer than {min_count} concurrent records, which hold "
            f"{sparse / len(cell):.1%} of the campaign, draw from their sector's fitted Gaussian.",
        )
    order = np.argsort(cell, kind="stable")
    return Matrix(
        cell=cell[order],
        speed_up=speed_up[order],
        veer=veer[order],
        gaussians=gaussians,
        settings=settings,
        notes=notes,
    )
