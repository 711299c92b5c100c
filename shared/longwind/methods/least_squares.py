"""Sector-wise least squares (Liléo et al. 2013, 7.1.1, "Least Squares method").

    site = slope·reference + offset,   slope = cov(reference, site) / var(reference)

Through the origin, slope = Σ reference·site / Σ reference². The series lacks the scatter about the
line, so its mean is unbiased but its distribution is too narrow.
"""

from longwind.methods.protocol import MethodSettings
from longwind.methods.sectorwise import SectorLines, fit_lines
from longwind.wind.arrays import Floats
from longwind.wind.concurrent import Pairs
from longwind.wind.lines import Line, least_squares_line


def _through_origin(x: Floats, y: Floats) -> Line:
    return Line(float(x @ y / (x @ x)) if x.any() else 1.0, 0.0)


def fit(pairs: Pairs, settings: MethodSettings) -> SectorLines:
    """Fit a least-squares line in each sector, with speeds in m/s (Liléo et al. 2013, 7.1.1)."""
    line = _through_origin if settings.options.through_origin else least_squares_line
    return fit_lines(pairs, settings, line)
