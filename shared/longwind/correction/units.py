"""Judging the unit of the site's speeds by their values, and by the references.

A reference's own unit does not matter, since every method scales it to the site.
"""

from collections.abc import Sequence

import numpy as np

from longwind.correction.selection import CandidateReference
from longwind.errors import question
from longwind.measurements.measurement import Mast, Measurement
from longwind.messages import Option
from longwind.tables.column_names import M_S_PER_UNIT
from longwind.wind.arrays import Floats
from longwind.wind.concurrent import concurrent_rows
from longwind.wind.series import WindSeries
from longwind.wind.steps import DAY

# Few places exceed this long-term mean at 10 m. It grows with height as it does at sea.
_WINDIEST_M_S, _SHEAR_AT_SEA, _SHEAR_ON_LAND = 9.0, 0.1, 0.14
_STATION_HEIGHT_M, _MAST_HEIGHT_M = 10.0, 80.0
_WINDY_DAY = 0.3  # the fraction by which one day may exceed that limit without a question
# A unit that the file states is doubted only at this multiple of the limit, or of a reference.
_IF_STATED, _RATIO_IF_STATED = 1.6, 2.5
# Whole numbers come from weather stations, and above this mean they are nearly always knots.
_HIGHEST_WHOLE_MEAN = 7.0
# Knots make a site 1.94 times as windy as it is. The benchmarks' sites reach 1.84 times a
# reference, and a site that is windy in itself is doubted sooner.
_MAX_RATIO, _USUAL_RATIO, _WINDY_M_S = 1.9, 1.5, 9.5
# A reference that states no height and has a lower mean than this is taken for a station.
_CALMEST_AT_HEIGHT_M_S = 5.0
_CANDIDATES = ("m/s", "knots", "mph", "km/h")


def _highest_mean(series: WindSeries, height_m: float | None) -> float:
    """Return the highest plausible mean in m/s."""
    height_m = height_m or (_STATION_HEIGHT_M if series.step.seconds >= DAY else _MAST_HEIGHT_M)
    days = max(len(series) * series.step.seconds / DAY, 0.25)
    by_height = max(height_m / _STATION_HEIGHT_M, 1) ** _SHEAR_AT_SEA
    return _WINDIEST_M_S * by_height * (1 + _WINDY_DAY / days**0.5)


def _is_too_coarse(speed: Floats) -> bool:
    """Return whether the values look like whole knots, or like those converted to mph or km/h."""
    gaps = np.diff(np.unique(speed[:: len(speed) // 5000 + 1]))
    step = float(np.median(gaps)) if len(gaps) >= 5 else 0.0
    return step > 1.05 or (step > 0.95 and speed.mean() > _HIGHEST_WHOLE_MEAN)


def _ratio(mast: Mast, paired: CandidateReference, reference: Measurement) -> float:
    """Return the site's mean over the reference's, without what their heights explain."""
    site_rows, rows = concurrent_rows(paired.site.time, paired.series.time)
    height_m, reference_m = mast.reading.height_m, reference.reading.height_m
    if reference_m is None and reference.series.speed.mean() < _CALMEST_AT_HEIGHT_M_S:
        reference_m = _STATION_HEIGHT_M
    by_height = (height_m / reference_m) ** _SHEAR_ON_LAND if height_m and reference_m else 1.0
    expected = max(by_height, 1.0) * paired.series.speed[rows].mean()
    return float(paired.site.speed[site_rows].mean() / max(expected, 1e-6))


def check_unit(
    mast: Mast, references: Sequence[tuple[CandidateReference, Measurement]] = ()
) -> None:
    """Ask for the unit of the site's speeds if the assumed or stated one does not fit."""
    reading, measured = mast.reading, mast.as_measured
    if reading.unit_source == "given":
        return
    is_assumed, mean = reading.unit_source == "assumed", float(measured.speed.mean())
    ratios = [
        _ratio(mast, paired, each)
        for paired, each in references
        if each.series.speed.mean()
        < _highest_mean(each.series, each.reading.height_m or _MAST_HEIGHT_M)
    ]
    ratio = min(ratios, default=None)
    is_doubted = is_assumed or (ratio and ratio > _RATIO_IF_STATED)
    limit = _highest_mean(measured, reading.sensor_height_m) * (1 if is_doubted else _IF_STATED)
    if is_assumed and _is_too_coarse((mast.unextrapolated or mast.records).speed):
        evidence = "its values are as coarse as whole knots"
    elif mean > limit and not (ratio and ratio < _USUAL_RATIO):
        evidence = f"a mean of {mean:.1f} m/s is higher than at nearly any site"
    elif is_assumed and ratio and ratio > (_USUAL_RATIO if mean > _WINDY_M_S else _MAX_RATIO):
        evidence = f"in m/s the site would have {ratio:.1f} times the wind of its reference"
    else:
        return

    def answer(unit: str) -> tuple[Option, str]:
        factor = M_S_PER_UNIT[unit] / M_S_PER_UNIT.get(reading.unit, 1.0)
        against = f", or {factor * ratio:.1f} times the reference's" if ratio else ""
        return Option("unit", (unit,)), f"the mean is {factor * mean:.1f} m/s{against}"

    stated = "states no unit, and" if is_assumed else f"is said to be in {reading.unit}, but"
    raise question(f"{reading.speed_column} {stated} {evidence}.", map(answer, _CANDIDATES))
