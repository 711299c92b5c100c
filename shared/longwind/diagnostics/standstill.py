"""Stopped cups that only the reference can expose (Sonderegger 2011, 4.1)."""

import numpy as np

from longwind.measurements.cleaning.faults import calm_runs
from longwind.wind.arrays import Bools, correlation, mask_of_runs
from longwind.wind.series import WindSeries
from longwind.wind.steps import HOUR, seconds_of


def false_calms(site: WindSeries, reference: WindSeries) -> Bools:
    """Standstills of four hours or more, through which the reference blew above its mean."""
    starts, ends = calm_runs(site.speed)
    long = ends - starts >= max(3, site.step.count(4 * HOUR))
    starts, ends = starts[long], ends[long]
    if not len(starts) or reference.step.seconds > max(6 * HOUR, site.step.seconds):
        return np.zeros(len(site), dtype=bool)
    there = np.interp(seconds_of(site.time), seconds_of(reference.time), reference.speed, 0, 0)
    totals = np.append(0, np.cumsum(there))
    false = (totals[ends] - totals[starts]) / (ends - starts) > reference.speed.mean()
    false &= correlation(there[there > 0], site.speed[there > 0]) > 0.5
    return mask_of_runs(starts[false], ends[false], len(site))
