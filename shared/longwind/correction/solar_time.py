"""Checking the sun's hours against the wind's own diurnal cycle.

If the site and its reference are both in local time, they agree with each other, but the sun would
be hours out of place. A reference's temperature shows that, and otherwise the wind has to.
"""

from dataclasses import replace

import numpy as np

from longwind.documents.notices import Notice, notice
from longwind.documents.readings import FileReading, Reading
from longwind.messages import Message
from longwind.methods.auto.sun_position import from_temperature, resolves_diurnal_cycle
from longwind.wind.concurrent import References
from longwind.wind.series import WindSeries
from longwind.wind.steps import DAY, HOUR, seconds_of
from longwind.wind.vectors import signed_longitude

# Mixing makes the afternoon windiest near the ground, and the night above it. At the benchmarks'
# sites with a clear cycle, the wind peaks within 2.1 h of one of these solar times.
_WINDIEST_HOURS = np.array([14.5, 0.5])
_TOLERANCE_HOURS = 3.0
_MIN_AMPLITUDE = 0.05  # of the mean speed
_MIN_DAYS = 14


def _windiest_hour(series: WindSeries) -> float | None:
    """Return the hour at which the diurnal cycle peaks, or None if it is too weak to tell."""
    if len(series) < series.step.count(_MIN_DAYS * DAY):
        return None
    middle = seconds_of(series.time) + series.step.seconds // 2
    anomaly = series.speed / max(series.speed.mean(), 0.1) - 1
    cycle = 2 * np.mean(anomaly * np.exp(2j * np.pi * (middle % DAY) / DAY))
    return (
        float(np.angle(cycle) / (2 * np.pi) * DAY / HOUR) if abs(cycle) > _MIN_AMPLITUDE else None
    )


def _fits(hour: float, lon: float) -> bool:
    apart = (hour + lon / 15 - _WINDIEST_HOURS + 12) % 24 - 12
    return bool(np.abs(apart).min() <= _TOLERANCE_HOURS)


def with_solar_time(
    references: References, site: WindSeries, lead: Reading
) -> tuple[References, list[Notice]]:
    """Give the references the position that has solar time on their clock, or else none."""
    clock = lead.clock if isinstance(lead, FileReading) else None
    if not (references.position and clock and resolves_diurnal_cycle(references)):
        return references, []
    lat, lon = references.position[0], signed_longitude(references.position[1])
    hours = round(lon / 15)
    if (
        clock.zone_source == "stated"
        or abs(hours) < _TOLERANCE_HOURS
        or from_temperature(references)
    ):
        return references, []
    peaks = (_windiest_hour(each) for each in (site, references.series[0]))
    peak = next((each for each in peaks if each is not None), None)
    is_utc, is_local = (peak is not None and _fits(peak, each) for each in (lon, lon - 15 * hours))
    if is_utc and not is_local:
        return references, []
    if is_local and not is_utc:
        position = lat, lon - 15 * hours
        finding = f"fits local time, UTC{hours:+d}, so the solar elevation was computed for that"
    else:
        position, finding = None, "does not show it, so `auto` did without the solar elevation"
    message = Message(
        "The reference states no time zone. The wind's diurnal cycle {}. {reference_timezone} "
        "overrides.",
        finding,
    )
    return replace(references, position=position), [notice("sun-doubted", message)]
