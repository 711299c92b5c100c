"""Solar elevation, from the US Naval Observatory's approximate solar coordinates."""

import numpy as np

from longwind.wind.arrays import Floats, Ints
from longwind.wind.steps import DAY

_NOON_OF_1_JANUARY_2000 = 946_728_000
_OBLIQUITY = np.radians(23.439)


def sine_of_solar_elevation(seconds: Ints, lat: float, lon: float) -> Floats:
    """Compute the sine of the solar elevation, which is negative at night.

    The sun's celestial coordinates are taken at noon of each day, which gives an error of up to
    0.2°.

    Parameters
    ----------
    seconds
        The times, in seconds since 1970 in UTC.
    lat, lon
        The position, in degrees north and east.
    """
    day, first = seconds // DAY, seconds.min() // DAY
    days = np.arange(first, day.max() + 1) + 0.5 - _NOON_OF_1_JANUARY_2000 / DAY
    anomaly = np.radians(357.529 + 0.98560028 * days)
    mean_longitude = np.radians(280.459 + 0.98564736 * days)
    longitude = mean_longitude + np.radians(1.915 * np.sin(anomaly) + 0.020 * np.sin(2 * anomaly))
    right_ascension = np.arctan2(np.cos(_OBLIQUITY) * np.sin(longitude), np.cos(longitude))
    declination = np.arcsin(np.sin(_OBLIQUITY) * np.sin(longitude))

    at_noon = mean_longitude - right_ascension + np.radians(lon)
    hour_angle = at_noon[day - first] + 2 * np.pi * (seconds % DAY / DAY - 0.5)
    daily_mean = np.sin(np.radians(lat)) * np.sin(declination)
    amplitude = np.cos(np.radians(lat)) * np.cos(declination)
    return daily_mean[day - first] + amplitude[day - first] * np.cos(hour_angle)
