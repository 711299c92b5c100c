"""SpeedSort (King and Hurley 2005, as brightwind describes it).

In each sector, the reference's and the site's speeds are sorted separately. Above a cut-off, the
line joins the means of the lower and the upper half. Below it, the line runs to the origin. The
cut-off is half the reference's long-term mean, and at most 4 m/s.

Calms keep their recorded direction, whereas the original assigns them random directions.
"""

from functools import partial

import numpy as np

from longwind.methods.protocol import MethodSettings
from longwind.methods.sectorwise import SectorLines, fit_sectors
from longwind.wind.arrays import Floats
from longwind.wind.concurrent import Pairs
from longwind.wind.lines import Line, proportional_line


def _sorted_line(x: Floats, y: Floats, cutoff: float) -> Line:
    first = int((x < cutoff).sum())
    xs, ys = np.sort(x)[first:], np.sort(y)[first:]
    half = len(xs) // 2
    if half < 2 or xs[0] == xs[-1]:
        return proportional_line(x, y)
    slope = (ys[half:].mean() - ys[:half].mean()) / (xs[half:].mean() - xs[:half].mean())
    return Line(float(slope), float(ys.mean() - slope * xs.mean()))


def fit(pairs: Pairs, settings: MethodSettings) -> SectorLines:
    """Fit SpeedSort's line in each sector, with speeds in m/s (King and Hurley 2005)."""
    cutoff = settings.options.cutoff
    if cutoff is None:
        reference = pairs.reference.references.series[pairs.reference.lead]
        cutoff = min(4.0, 0.5 * float(reference.speed.mean()))
    return SectorLines(fit_sectors(pairs, settings, partial(_sorted_line, cutoff=cutoff)), cutoff)
