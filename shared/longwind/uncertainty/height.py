"""The uncertainty of extrapolating in height.

With v = v₀·(z/z₀)^α, an error in α gives the speed one of ln(z/z₀) times that. The constants are
judgement, and `benchmarks/heights.py` tests them (docs/uncertainty.md).
"""

import math

from longwind.documents.readings import MastReading
from longwind.wind.steps import DAY

# The profile above the mast is not the one below: a part for any site, and a share of its shear.
_BEND, _BEND_SHARE = 0.03, 0.15
# What calibration and mounting leave between two of a mast's anemometers.
_SENSORS = 0.007
# How far one day's bend lies from the year's, as fitted to four lidars' days.
_ONE_DAY = 0.12


def height_percent(reading: MastReading) -> float:
    """σ of the mean speed at the result's height, in percent; 0 where it was measured there."""
    shear, measured_m, height_m = reading.shear, reading.sensor_height_m, reading.height_m
    if not (shear and measured_m and height_m) or measured_m == height_m:
        return 0.0
    low_m, high_m = shear.heights_m[0], shear.heights_m[-1]
    days = reading.records * reading.step_seconds / DAY
    bend = math.hypot(_BEND, _BEND_SHARE * shear.exponent, _ONE_DAY / max(days, 0.25) ** 0.5)
    if low_m <= height_m <= high_m:  # between two sensors, the bend is bounded on both sides
        bend /= 2
    exponent_error = math.hypot(bend, _SENSORS / math.log(high_m / low_m))
    return 100 * abs(math.log(height_m / measured_m)) * exponent_error
