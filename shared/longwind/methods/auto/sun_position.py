"""The location for the solar terms: the site's, checked against the references' temperature.

The air is warmest in the afternoon and in late summer. A temperature series therefore gives the
longitude in the references' own time, the hemisphere and a rough latitude.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from longwind.wind.concurrent import References
from longwind.wind.steps import DAY, HOUR, YEAR, seconds_of
from longwind.wind.vectors import signed_longitude

# At the benchmarks' sites, the diurnal cycle of ERA5 and MERRA-2 at 2 m peaks between 13.3 and 15.9
# h of solar time, with an amplitude of 1 K or more. Over the sea it is too weak to use.
_WARMEST_HOUR = 14.5
_MIN_DIURNAL_AMPLITUDE_K = 0.5
_MAX_OFFSET_HOURS = 3.5
# Those sites have 2.5 to 10 degrees of latitude for each kelvin of the annual amplitude. A latitude
# that is too low only understates the seasons.
_DEGREES_PER_K = 6.0
_HIGHEST_LATITUDE = 45.0
_WARMEST_DAY_IN_THE_NORTH = 200


@dataclass(frozen=True)
class SunPosition:
    lat: float
    lon: float
    source: Literal["position", "temperature"]
    # how much later the references' diurnal cycle is than the position implies
    hours_off: float = 0.0


def from_temperature(references: References) -> SunPosition | None:
    """Estimate the location from the references' temperature, if that has a diurnal cycle."""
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
        if abs(daily) < _MIN_DIURNAL_AMPLITUDE_K:
            continue
        lon = 15 * _WARMEST_HOUR - np.degrees(np.angle(daily))
        northern_k = (yearly * np.exp(-2j * np.pi * _WARMEST_DAY_IN_THE_NORTH * DAY / YEAR)).real
        lat = np.clip(_DEGREES_PER_K * northern_k, -_HIGHEST_LATITUDE, _HIGHEST_LATITUDE)
        return SunPosition(float(lat), signed_longitude(lon), "temperature")
    return None


def resolves_diurnal_cycle(references: References) -> bool:
    """Return whether the time step is short enough to show night and day."""
    return references.step.seconds <= 6 * HOUR


def sun_position(references: References) -> SunPosition | None:
    """Return the location, or None if it is unknown or the time step is too long."""
    if not resolves_diurnal_cycle(references):
        return None
    guess = from_temperature(references)
    if references.position is None:
        return guess
    lat, lon = references.position
    hours_off = signed_longitude(lon - guess.lon) / 15 if guess else 0.0
    if guess and abs(hours_off) > _MAX_OFFSET_HOURS:
        return SunPosition(lat, guess.lon, "temperature", hours_off)
    return SunPosition(lat, lon, "position")
