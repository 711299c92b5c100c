"""Variance ratio (Rogers, Rogers and Manwell 2005, as windkit implements it).

    site = mean(site) + (σ_site / σ_reference)·(reference − mean(reference))

in each sector, so that the campaign's mean and variance are both kept.
"""

from longwind.methods.protocol import Settings
from longwind.methods.sectorwise import SectorLines, fit_lines
from longwind.wind.arrays import Floats
from longwind.wind.concurrent import Pairs
from longwind.wind.lines import Line, proportional_line


def _variance_ratio_line(x: Floats, y: Floats) -> Line:
    if x.std() < 1e-9:
        return proportional_line(x, y)
    slope = float(y.std() / x.std())
    return Line(slope, float(y.mean() - slope * x.mean()))


def fit(pairs: Pairs, settings: Settings) -> SectorLines:
    return fit_lines(pairs, settings, _variance_ratio_line)
