"""Choosing the thermometer, barometer and hygrometer to use, and checking the mast's."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from longwind.documents.notices import Notice, notice
from longwind.documents.readings import FileReading, MastReading, Reading
from longwind.inputs.elevation import ELSEWHERE_SIGMA_M, Elevation, map_elevation, stated_elevation
from longwind.measurements.measurement import Measurement
from longwind.messages import Message, Text
from longwind.wind.air import SCALE_HEIGHT_M, standard_altitude_m, standard_hpa
from longwind.wind.arrays import Floats
from longwind.wind.cycles import extra_at_times
from longwind.wind.series import AIR, WindSeries
from longwind.wind.steps import DAY, months_of

MAST = "the mast"
SCREEN_HEIGHT_M = 2.0
# Weather changes a campaign's mean pressure by up to 2%, and climate a site's by up to 1.5%.
_MAX_ERROR_FROM_ELEVATION = 0.04
_SEA_LEVEL_LIKE_HPA = 995.0
_MAX_ERROR_FROM_REFERENCE_K = 20.0
_COLDEST_MEAN_CELSIUS, _HOTTEST_MEAN_CELSIUS = -35.0, 42.0


@dataclass(frozen=True)
class Instrument:
    """The temperature, pressure or humidity at the mast or at a reference."""

    kind: str
    source: str
    column: str
    height_m: float
    mean: float
    series: WindSeries | None  # the series that has it as an extra; None if only the mean is known

    @property
    def has_every_month(self) -> bool:
        if self.series is None:
            return True
        time = self.series.time[np.isfinite(self.series.extras[self.kind])]
        return len(np.unique(months_of(time) % 12)) == 12

    @property
    def ground_m(self) -> float:
        """The elevation at which the standard atmosphere gives a barometer its mean."""
        return standard_altitude_m(self.mean) - self.height_m

    def at_times(self, timeline: WindSeries) -> Floats:
        if self.series is None:
            return np.full(len(timeline), self.mean)
        return extra_at_times(self.series, self.kind, timeline)


def _instrument(kind: str, source: str, series: WindSeries, reading: Reading) -> Instrument | None:
    channels = reading.channels if isinstance(reading, MastReading) else []
    channel = max((c for c in channels if c.kind == kind), key=lambda c: c.valid, default=None)
    identity = (
        kind,
        source,
        channel.name if channel else kind,
        (channel and channel.height_m) or SCREEN_HEIGHT_M,
    )
    values = series.extras.get(kind, np.empty(0))
    if np.isfinite(values).any():
        return Instrument(*identity, float(np.nanmean(values)), series)
    if kind == "pressure" and reading.pressure_hpa:
        return Instrument(*identity, reading.pressure_hpa, None)
    return None


def reference_instruments(references: Mapping[str, Measurement]) -> dict[str, Instrument]:
    """Choose one reference instrument of each kind, preferring the node of median elevation."""

    def of_kind(kind: str) -> list[Instrument]:
        found = (_instrument(kind, n, each.series, each.reading) for n, each in references.items())
        return [each for each in found if each]

    barometers = of_kind("pressure")
    barometers = [each for each in barometers if each.series] or barometers
    chosen = sorted(barometers, key=lambda each: each.mean)[len(barometers) // 2 :][:1]
    sources = [each.source for each in chosen]
    for kind in ("temperature", "humidity"):
        chosen += sorted(of_kind(kind), key=lambda each: each.source not in sources)[:1]
    return {each.kind: each for each in chosen}


def _barometer_fault(barometer: Instrument, elevation: Elevation | None) -> Text | None:
    series = barometer.series
    is_long = series and len(series) * series.step.seconds > 7 * DAY
    if (
        series
        and is_long
        and np.nanmax(series.extras["pressure"]) == np.nanmin(series.extras["pressure"])
    ):
        return "it never changes"
    if elevation is None:
        return None
    expected = standard_hpa(elevation.metres + barometer.height_m)
    tolerance = _MAX_ERROR_FROM_ELEVATION + 2 * elevation.sigma_m / SCALE_HEIGHT_M
    # An estimated elevation overrules only a barometer that reads as at sea level.
    may_overrule = not elevation.sigma_m or barometer.mean > _SEA_LEVEL_LIKE_HPA
    if may_overrule and abs(barometer.mean / expected - 1) > tolerance:
        return (
            f"its mean is {barometer.mean:.0f} hPa, and {elevation.source} of "
            f"{elevation.metres:g} m has about {expected:.0f}. It may be reduced to sea level. "
            + Message("If the elevation is wrong, give {elevation} in m")
        )
    return None


def _reason_to_reject(
    sensor: Instrument, other: Instrument | None, elevation: Elevation | None
) -> Text | None:
    if sensor.kind == "pressure":
        return _barometer_fault(sensor, elevation)
    if sensor.kind == "temperature" and sensor.series:
        difference = sensor.mean - float(other.at_times(sensor.series).mean()) if other else 0
        is_possible = _COLDEST_MEAN_CELSIUS < sensor.mean < _HOTTEST_MEAN_CELSIUS
        if not is_possible or abs(difference) > _MAX_ERROR_FROM_REFERENCE_K:
            return (
                f"{sensor.mean:.0f} °C is implausible as this site's mean. If it is in °F, say so "
                "in its name"
            )
    return None


def mast_instruments(
    site: WindSeries,
    reading: MastReading,
    references: Mapping[str, Instrument],
    elevation: Elevation | None,
) -> tuple[dict[str, Instrument], list[Notice]]:
    """Return the mast's instruments that pass the checks, by kind, and notices about the rest."""
    accepted, notices = {}, []
    for kind in AIR:
        sensor = _instrument(kind, MAST, site, reading)
        failed = [each.name for each in reading.channels if each.kind == kind and each.flags]
        if sensor is None and failed:
            message: Text = (
                f"{', '.join(failed)} failed its checks, so it is not used for the air density."
            )
            notices.append(notice("air-sensor-failed", message))
        elif sensor:
            reason = _reason_to_reject(sensor, references.get(kind), elevation)
            if reason:
                message = Message("{} is not used for the air density: {}.", sensor.column, reason)
                notices.append(notice("air-sensor-doubted", message))
            else:
                accepted[kind] = sensor
    return accepted, notices


def elevation_of(
    given_m: float | None,
    reading: MastReading | None,
    position: tuple[float, float] | None,
    references: Mapping[str, Measurement],
    barometer: Instrument | None,
) -> Elevation | None:
    """Return the best estimate of the site's elevation. `barometer` is a reference's."""
    if given_m is not None:
        return Elevation(given_m, 0.0, "the given elevation")
    if reading and reading.elevation_m is not None:
        return stated_elevation(reading.elevation_m, position)
    if position:
        return map_elevation(*position)
    if barometer:
        return Elevation(
            round(barometer.ground_m), ELSEWHERE_SIGMA_M, f"the elevation of {barometer.source}"
        )
    for name, each in references.items():
        if isinstance(each.reading, FileReading) and each.reading.elevation_m is not None:
            return Elevation(
                each.reading.elevation_m, ELSEWHERE_SIGMA_M, f"the elevation of {name}"
            )
    return None
