"""Whose thermometer, barometer and hygrometer are believed."""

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
# The weather moves a campaign's mean pressure by up to 2%, and the climate a place's by 1.5%.
_OFF_THE_ELEVATION = 0.04
# As far as 1,400 m of elevation, which few masts stand above a reference's ground.
_OFF_THE_REFERENCE = 0.15
_OFF_THE_REFERENCE_K = 20.0
_COLDEST_MEAN_CELSIUS, _HOTTEST_MEAN_CELSIUS = -35.0, 42.0


@dataclass(frozen=True)
class Instrument:
    """One quantity of the air at the mast or at a reference."""

    kind: str
    place: str
    column: str
    height_m: float
    mean: float
    series: WindSeries | None  # which has it among its extras; None where only the mean is known

    @property
    def has_every_month(self) -> bool:
        if self.series is None:
            return True
        time = self.series.time[np.isfinite(self.series.extras[self.kind])]
        return len(np.unique(months_of(time) % 12)) == 12

    def on(self, timeline: WindSeries) -> Floats:
        if self.series is None:
            return np.full(len(timeline), self.mean)
        return extra_at_times(self.series, self.kind, timeline)


def _instrument(kind: str, place: str, series: WindSeries, reading: Reading) -> Instrument | None:
    channels = reading.channels if isinstance(reading, MastReading) else []
    own = max((c for c in channels if c.kind == kind), key=lambda c: c.valid, default=None)
    about = kind, place, own.name if own else kind, (own and own.height_m) or SCREEN_HEIGHT_M
    values = series.extras.get(kind, np.empty(0))
    if np.isfinite(values).any():
        return Instrument(*about, float(np.nanmean(values)), series)
    if kind == "pressure" and reading.pressure_hpa:
        return Instrument(*about, reading.pressure_hpa, None)
    return None


def of_references(references: Mapping[str, Measurement]) -> dict[str, Instrument]:
    """By kind. Of the nodes around, that of middling elevation comes first."""

    def of_kind(kind: str) -> list[Instrument]:
        found = (_instrument(kind, n, each.series, each.reading) for n, each in references.items())
        return [each for each in found if each]

    barometers = of_kind("pressure")
    barometers = [each for each in barometers if each.series] or barometers
    chosen = sorted(barometers, key=lambda each: each.mean)[len(barometers) // 2 :][:1]
    places = [each.place for each in chosen]
    for kind in ("temperature", "humidity"):
        chosen += sorted(of_kind(kind), key=lambda each: each.place not in places)[:1]
    return {each.kind: each for each in chosen}


def _refusal(own: Instrument, other: Instrument | None, elevation_m: float | None) -> Text | None:
    if own.kind == "pressure" and elevation_m is not None:
        expected = standard_hpa(elevation_m + own.height_m)
        if abs(own.mean / expected - 1) > _OFF_THE_ELEVATION:
            return f"its mean is {own.mean:.0f} hPa, " + Message(
                "and {elevation:{:g}} has about {:.0f}. It may be reduced to sea level, or "
                "the elevation may be in feet",
                elevation_m,
                expected,
            )
    if own.kind == "temperature" and own.series:
        apart = own.mean - float(other.on(own.series).mean()) if other else 0
        is_possible = _COLDEST_MEAN_CELSIUS < own.mean < _HOTTEST_MEAN_CELSIUS
        if not is_possible or abs(apart) > _OFF_THE_REFERENCE_K:
            return f"{own.mean:.0f} °C is not this place's mean. If it is in °F, say so in its name"
    return None


def _doubt(barometer: Instrument, other: Instrument | None) -> str | None:
    series = barometer.series
    if series and len(series) * series.step.seconds > 7 * DAY:
        pressure = series.extras["pressure"]
        if np.nanmax(pressure) == np.nanmin(pressure):
            return "it never changes"
    if other and abs(barometer.mean / other.mean - 1) > _OFF_THE_REFERENCE:
        return f"{other.place} has {other.mean:.0f} hPa"
    return None


def of_mast(
    site: WindSeries,
    reading: MastReading,
    others: Mapping[str, Instrument],
    elevation_m: float | None,
) -> tuple[dict[str, Instrument], list[Notice]]:
    """Those that pass, by kind, and what to say of the rest. `others` are the references'."""
    sound, notices = {}, []
    for kind in AIR:
        own = _instrument(kind, MAST, site, reading)
        failed = [each.name for each in reading.channels if each.kind == kind and each.flags]
        if own is None and failed:
            words: Text = (
                f"{', '.join(failed)} failed its checks, so the air density goes without it."
            )
            notices.append(notice("air-sensor-failed", words))
        elif own and (why := _refusal(own, others.get(kind), elevation_m)):
            words = Message("The air density goes without {}: {}.", own.column, why)
            notices.append(notice("air-sensor-doubted", words))
        elif own:
            sound[kind] = own
    barometer = sound.get("pressure")
    if barometer and elevation_m is None and (why := _doubt(barometer, others.get("pressure"))):
        words = (
            f"The air density rests on {barometer.column}, whose {barometer.mean:.0f} hPa are "
            f"those of {standard_altitude_m(barometer.mean):.0f} m above the sea, but {why}. "
            + Message("{elevation} checks it.")
        )
        notices.append(notice("air-sensor-doubted", words))
    return sound, notices
