"""Detecting a stopped anemometer that only the reference reveals (Sonderegger 2011, 4.1)."""

import numpy as np

from longwind.measurements.cleaning.faults import calm_runs
from longwind.wind.arrays import Bools, correlation, mask_of_runs
from longwind.wind.series import WindSeries
from longwind.wind.steps import HOUR, seconds_of


def false_calms(site: WindSeries, reference: WindSeries) -> Bools:
    """Flag standstills of four hours or more in which the reference was above its mean."""
    starts, ends = calm_runs(site.speed)
    long = ends - starts >= max(3, site.step.count(4 * HOUR))
    starts, ends = starts[long], ends[long]
    if not len(starts) or reference.step.seconds > max(6 * HOUR, site.step.seconds):
        return np.zeros(len(site), dtype=bool)
    reference_speed = np.interp(
        seconds_of(site.time), seconds_of(reference.time), reference.speed, left=0, right=0
    )
    totals = np.append(0, np.cumsum(reference_speed))
    is_false = (totals[ends] - totals[starts]) / (ends - starts) > reference.speed.mean()
    is_false &= (
        correlation(reference_speed[reference_speed > 0], site.speed[reference_speed > 0]) > 0.5
    )
    return mask_of_runs(starts[is_false], ends[is_false], len(site))
