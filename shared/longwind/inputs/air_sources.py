"""Choosing the thermometer, barometer and hygrometer to use, and checking the mast's."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from longwind.documents.notices import Notice, notice
from longwind.documents.readings import MastReading, Reading
from longwind.measurements.measurement import Measurement
from longwind.messages import Message, Text
from longwind.wind.air import standard_altitude_m, standard_hpa
from longwind.wind.arrays import Floats
from longwind.wind.cycles import extra_at_times
from longwind.wind.series import AIR, WindSeries
from longwind.wind.steps import DAY, months_of

MAST = "the mast"
SCREEN_HEIGHT_M = 2.0
# Weather changes a campaign's mean pressure by up to 2%, and climate a site's by up to 1.5%.
_MAX_ERROR_FROM_ELEVATION = 0.04
# This equals 1,400 m of elevation. Few masts stand that far above a reference's ground.
_MAX_ERROR_FROM_REFERENCE = 0.15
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


def _reason_to_reject(
    sensor: Instrument, other: Instrument | None, elevation_m: float | None
) -> Text | None:
    if sensor.kind == "pressure" and elevation_m is not None:
        expected = standard_hpa(elevation_m + sensor.height_m)
        if abs(sensor.mean / expected - 1) > _MAX_ERROR_FROM_ELEVATION:
            return f"its mean is {sensor.mean:.0f} hPa, " + Message(
                "and {elevation:{:g}} has about {:.0f}. It may be reduced to sea level, or "
                "the elevation may be in feet",
                elevation_m,
                expected,
            )
    if sensor.kind == "temperature" and sensor.series:
        difference = sensor.mean - float(other.at_times(sensor.series).mean()) if other else 0
        is_possible = _COLDEST_MEAN_CELSIUS < sensor.mean < _HOTTEST_MEAN_CELSIUS
        if not is_possible or abs(difference) > _MAX_ERROR_FROM_REFERENCE_K:
            return (
                f"{sensor.mean:.0f} °C is implausible as this site's mean. If it is in °F, say so "
                "in its name"
            )
    return None


def _reason_to_suspect(barometer: Instrument, other: Instrument | None) -> str | None:
    series = barometer.series
    if series and len(series) * series.step.seconds > 7 * DAY:
        pressure = series.extras["pressure"]
        if np.nanmax(pressure) == np.nanmin(pressure):
            return "it never changes"
    if other and abs(barometer.mean / other.mean - 1) > _MAX_ERROR_FROM_REFERENCE:
        return f"{other.source} has {other.mean:.0f} hPa"
    return None


def mast_instruments(
    site: WindSeries,
    reading: MastReading,
    references: Mapping[str, Instrument],
    elevation_m: float | None,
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
            reason = _reason_to_reject(sensor, references.get(kind), elevation_m)
            if reason:
                message = Message("{} is not used for the air density: {}.", sensor.column, reason)
                notices.append(notice("air-sensor-doubted", message))
            else:
                accepted[kind] = sensor
    barometer = accepted.get("pressure")
    reason = (
        _reason_to_suspect(barometer, references.get("pressure"))
        if barometer and elevation_m is None
        else None
    )
    if barometer and reason:
        message = (
            f"The air density is based on {barometer.column}, whose {barometer.mean:.0f} hPa "
            f"correspond to {standard_altitude_m(barometer.mean):.0f} m above sea level, but "
            f"{reason}. " + Message("Give {elevation} to check it.")
        )
        notices.append(notice("air-sensor-doubted", message))
    return accepted, notices
