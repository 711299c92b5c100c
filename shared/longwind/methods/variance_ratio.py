"""Variance ratio (Rogers, Rogers and Manwell 2005, as windkit implements it).

    site = mean(site) + (σ_site / σ_reference)·(reference − mean(reference))

in each sector, so that the campaign's mean and variance are both kept.
"""

import math

from longwind.methods.protocol import MethodSettings
from longwind.methods.sectorwise import SectorLines, fit_lines
from longwind.wind.arrays import Floats
from longwind.wind.concurrent import Pairs
from longwind.wind.lines import Line, proportional_line


def _variance_ratio_line(x: Floats, y: Floats) -> Line:
    mean_x, mean_y = float(x.mean()), float(y.mean())
    dx, dy = x - mean_x, y - mean_y
    sigma_x, sigma_y = math.sqrt(dx @ dx / len(x)), math.sqrt(dy @ dy / len(y))
    if sigma_x < 1e-9:
        return proportional_line(x, y)
    slope = sigma_y / sigma_x
    return Line(slope, mean_y - slope * mean_x)


def fit(pairs: Pairs, settings: MethodSettings) -> SectorLines:
    """Fit the variance ratio in each sector, with speeds in m/s (Rogers et al. 2005)."""
    return fit_lines(pairs, settings, _variance_ratio_line)
