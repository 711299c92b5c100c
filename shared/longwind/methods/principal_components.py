"""Principal components, or orthogonal regression (Liléo et al. 2013, 7.1.1, "PCA method").

Each sector's line runs through the means, along the direction in which the pairs vary most:

    slope = tan(½·atan2(2·Sxy, Sxx − Syy))

Through the origin, the sums S are taken about zero and not about the means.
"""

from functools import partial

import numpy as np

from longwind.methods.protocol import MethodSettings
from longwind.methods.sectorwise import SectorLines, fit_lines
from longwind.wind.arrays import Floats
from longwind.wind.concurrent import Pairs
from longwind.wind.lines import Line, proportional_line

# Without correlation, the principal axis is vertical or has a negative slope, and is meaningless.
_STEEPEST_DEG = 85.0


def _principal_line(x: Floats, y: Floats, through_origin: bool) -> Line:
    x0, y0 = (0.0, 0.0) if through_origin else (x.mean(), y.mean())
    dx, dy = x - x0, y - y0
    angle = 0.5 * np.arctan2(2 * dx @ dy, dx @ dx - dy @ dy)
    if not 0 < np.degrees(angle) < _STEEPEST_DEG:
        return proportional_line(x, y)
    return Line(float(np.tan(angle)), float(y0 - np.tan(angle) * x0))


def fit(pairs: Pairs, settings: MethodSettings) -> SectorLines:
    """Fit an orthogonal line in each sector, with speeds in m/s (Liléo et al. 2013, 7.1.1)."""
    line = partial(_principal_line, through_origin=settings.options.through_origin)
    return fit_lines(pairs, settings, line)
