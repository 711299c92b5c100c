"""Where to reckon the sun from: the site's position, checked against the references' temperature.

The air is warmest in the afternoon and in late summer. So a temperature gives the longitude on the
references' own clock, the hemisphere, and a rough latitude.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from longwind.wind.concurrent import References
from longwind.wind.steps import DAY, HOUR, YEAR, seconds_of
from longwind.wind.vectors import signed_longitude

# The daily wave of ERA5 and MERRA-2 at 2 m peaks at 13.3 to 15.9 h of solar time at the benchmarks'
# sites, and has an amplitude of 1 K or more. Over the sea it has too little to go by.
_WARMEST_HOUR = 14.5
_LEAST_DAILY_K = 0.5
_FARTHEST_HOURS = 3.5
# Their latitudes are 2.5 to 10 degrees for each kelvin of the yearly wave. Too low a latitude only
# understates the seasons.
_DEGREES_PER_K = 6.0
_HIGHEST_LATITUDE = 45.0
_WARMEST_DAY_IN_THE_NORTH = 200


@dataclass(frozen=True)
class SunPosition:
    lat: float
    lon: float
    source: Literal["position", "temperature"]
    hours_off: float = 0.0  # how much later the references' day is than the position's


def _from_temperature(references: References) -> SunPosition | None:
    step = references.step
    for each in references.series:
        temperature = each.extras.get("temperature")
        if temperature is None or np.isfinite(temperature).sum() < step.count(0.9 * YEAR):
            continue
        rows = np.flatnonzero(np.isfinite(temperature))[-step.count(4 * YEAR) :]
        middle = seconds_of(each.time[rows]) + step.seconds // 2
        anomaly = temperature[rows] - temperature[rows].mean()
        daily, yearly = (
            2 * np.mean(anomaly * np.exp(2j * np.pi * (middle % period) / period))
            for period in (DAY, YEAR)
        )
        if abs(daily) < _LEAST_DAILY_K:
            continue
        lon = 15 * _WARMEST_HOUR - np.degrees(np.angle(daily))
        northern_k = (yearly * np.exp(-2j * np.pi * _WARMEST_DAY_IN_THE_NORTH * DAY / YEAR)).real
        lat = np.clip(_DEGREES_PER_K * northern_k, -_HIGHEST_LATITUDE, _HIGHEST_LATITUDE)
        return SunPosition(float(lat), signed_longitude(lon), "temperature")
    return None


def has_hours(references: References) -> bool:
    """Whether the records are short enough to show night and day."""
    return references.step.seconds <= 6 * HOUR


def sun_position(references: References) -> SunPosition | None:
    """None where the records show no night and day, or nothing says where the site is."""
    if not has_hours(references):
        return None
    guess = _from_temperature(references)
    if references.position is None:
        return guess
    lat, lon = references.position
    hours_off = signed_longitude(lon - guess.lon) / 15 if guess else 0.0
    if guess and abs(hours_off) > _FARTHEST_HOURS:
        return SunPosition(lat, guess.lon, "temperature", hours_off)
    return SunPosition(lat, lon, "position")
