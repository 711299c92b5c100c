"""The sun's height, by the US Naval Observatory's approximate solar coordinates."""

import numpy as np

from longwind.wind.arrays import Floats, Ints
from longwind.wind.steps import DAY

_NOON_OF_1_JANUARY_2000 = 946_728_000
_OBLIQUITY = np.radians(23.439)


def sine_of_sun_height(seconds: Ints, lat: float, lon: float) -> Floats:
    """At so many seconds since 1970, in UTC; negative at night. The sun's place among the stars is
    that of the day's noon, which costs up to 0.2°.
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
    level = np.sin(np.radians(lat)) * np.sin(declination)
    swing = np.cos(np.radians(lat)) * np.cos(declination)
    return level[day - first] + swing[day - first] * np.cos(hour_angle)
