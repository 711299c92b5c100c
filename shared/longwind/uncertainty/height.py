"""The uncertainty of extrapolating in height.

With v = v₀·(z/z₀)^α, an error in α gives the speed one of ln(z/z₀) times that. The constants are
judgement, and `benchmarks/heights.py` tests them (docs/uncertainty.md).
"""

import math

from longwind.documents.readings import MastReading, Shear
from longwind.wind.steps import DAY

# The profile above the mast is not the one below: a part for any site, and a share of its shear.
_BEND, _BEND_SHARE = 0.03, 0.15
# What calibration and mounting leave between two of a mast's anemometers.
# Lone cups on unknown booms may each have lost their own share to the tower.
_SENSORS, _UNKNOWN_BOOMS = 0.007, 0.02
# How far one day's bend lies from the year's, as fitted to four lidars' days.
_ONE_DAY = 0.12
# An exponent that was not measured at the site. Most sites lie between 0.07 and 0.3.
_STATED = 0.07
# What the tower takes from a cup with no twin: in any wind, and more within 30° of its boom's back.
# On the demo's lattice mast, twins differ by about 1% outside those sectors, and by 10% in them.
_BESIDE_TOWER, _IN_WAKE = 0.01, 0.1


def _tower(shear: Shear, height_m: float) -> float:
    """The share of the speed that the anemometer nearest this height may have lost."""
    nearest = min(shear.heights_m, key=lambda each: abs(each - height_m))
    share = next((each.wake_share for each in shear.lone_cups if each.height_m == nearest), None)
    return 0.0 if share is None else _BESIDE_TOWER + _IN_WAKE * share


def _exponent_error(shear: Shear, height_m: float, days: float) -> float:
    if shear.is_stated:
        measured = shear.exponent if shear.measured_exponent is None else shear.measured_exponent
        return math.hypot(_STATED, shear.exponent - measured)
    low_m, high_m = shear.heights_m[0], shear.heights_m[-1]
    bend = math.hypot(_BEND, _BEND_SHARE * shear.exponent, _ONE_DAY / max(days, 0.25) ** 0.5)
    if low_m <= height_m <= high_m:  # between two sensors, the bend is bounded on both sides
        bend /= 2
    sensors = math.hypot(_SENSORS, _tower(shear, high_m) - _tower(shear, low_m))
    if any(each.wake_share is None for each in shear.lone_cups):
        sensors = max(sensors, _UNKNOWN_BOOMS)
    return math.hypot(bend, sensors / _rise(shear, low_m, high_m))


def _rise(shear: Shear, from_m: float, to_m: float) -> float:
    return abs(math.log((to_m - shear.displacement_m) / (from_m - shear.displacement_m)))


def height_percent(reading: MastReading) -> float:
    """σ of the mean speed at the result's height, in percent; 0 where it was measured there."""
    shear, measured_m, height_m = reading.shear, reading.sensor_height_m, reading.height_m
    if not (shear and measured_m and height_m) or measured_m == height_m:
        return 0.0
    error = _exponent_error(shear, height_m, reading.records * reading.step_seconds / DAY)
    return 100 * math.hypot(_rise(shear, measured_m, height_m) * error, _tower(shear, measured_m))
