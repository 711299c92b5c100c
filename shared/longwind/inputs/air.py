"""Long-term temperature, pressure and air density at the result's height, for each record.

    quantity = the reference's + the mast's typical difference from it + slope · speed anomaly

The slope keeps any link that the mast measured between the quantity and strong winds. A quantity
that nothing measures comes from the standard atmosphere.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from longwind.documents.notices import Notice
from longwind.documents.readings import MastReading
from longwind.inputs.air_sources import (
    MAST,
    SCREEN_HEIGHT_M,
    Instrument,
    elevation_of,
    mast_instruments,
    reference_instruments,
)
from longwind.inputs.elevation import Elevation
from longwind.measurements.measurement import Measurement
from longwind.spec.options import TurbineOptions
from longwind.wind import air as physics
from longwind.wind.arrays import Floats
from longwind.wind.cycles import climatological_values
from longwind.wind.power_curve import STANDARD_DENSITY
from longwind.wind.seasons import seasonal_weights
from longwind.wind.series import WindSeries
from longwind.wind.steps import DAY, YEAR, seconds_of

_MIN_DAYS_FOR_SLOPE = 30
# The amplitude of the annual temperature cycle grows by about this much per degree of latitude.
_SEASONS_K_PER_DEGREE = 0.2
_COLDEST_DAY = 20
# Within this of the site's elevation, a reference's own pressure is the better estimate.
_SAME_GROUND_M = 100.0
# σ of a site's mean temperature about the standard atmosphere's. Most wind farms have 5 to 25 °C.
_ASSUMED_SIGMA_K = 8.0


@dataclass(frozen=True)
class _Quantity:
    values: Floats  # on the timeline, at the typical wind speed
    height_m: float
    source: str | None  # where it was measured; None if it is assumed
    remark: str = ""
    slope: float = 0.0  # per m/s of speed anomaly
    sigma_m: float = 0.0  # of the elevation that a pressure stands for

    def at(self, anomaly_m_s: Floats | float) -> Floats:
        return self.values + self.slope * anomaly_m_s


@dataclass(frozen=True)
class SiteAir:
    """The site's temperature, pressure and humidity over the long-term period."""

    timeline: WindSeries
    height_m: float
    temperature: _Quantity
    pressure: _Quantity
    humidity: _Quantity | None
    given_density: float | None
    notices: tuple[Notice, ...]  # about the mast's sensors
    elevation: Elevation | None

    @property
    def is_known(self) -> bool:
        """Whether any quantity was measured or given."""
        return bool(self.given_density or self.temperature.source or self.pressure.source)

    @property
    def is_measured(self) -> bool:
        """Whether the density was given, or comes from the mast's own sensors."""
        return bool(self.given_density) or self.temperature.source == self.pressure.source == MAST

    @property
    def sigma_percent(self) -> float:
        """σ of the mean density, from the elevation and from an assumed temperature."""
        if self.given_density:
            return 0.0
        kelvin = physics.ZERO_CELSIUS_K + float(self.temperature.values.mean())
        of_temperature = 0.0 if self.temperature.source else _ASSUMED_SIGMA_K / kelvin
        return 100 * math.hypot(self.pressure.sigma_m / physics.SCALE_HEIGHT_M, of_temperature)

    @property
    def _fixed_density(self) -> float | None:
        return self.given_density if self.is_known else STANDARD_DENSITY

    def columns(self, speed: Floats | None = None) -> dict[str, Floats]:
        """Return each record's temperature in °C, pressure in hPa and density in kg/m³.

        Without `speed`, the typical wind speeds are assumed.
        """
        anomaly = (
            0.0
            if speed is None
            else speed - climatological_values(speed, self.timeline, self.timeline)
        )
        rise_m = self.height_m - self.temperature.height_m
        celsius = self.temperature.at(anomaly) - physics.LAPSE_K_PER_M * rise_m
        rise_m = self.height_m - self.pressure.height_m
        hpa = physics.pressure_above(self.pressure.at(anomaly), rise_m, celsius)
        if self._fixed_density:
            density = np.full(len(hpa), self._fixed_density)
        else:
            humidity = self.humidity.at(anomaly).clip(0, 100) if self.humidity else 0.0
            density = physics.moist_air_density(celsius, hpa, humidity)
        return {"temperature": celsius, "pressure": hpa, "air_density": density}

    @cached_property
    def _weights(self) -> Floats:
        return seasonal_weights(self.timeline.time, self.timeline.step)

    @cached_property
    def density(self) -> float:
        """The mean air density, in kg/m³."""
        return self._fixed_density or round(float(self._weights @ self.columns()["air_density"]), 3)

    @property
    def basis(self) -> str:
        if self._fixed_density:
            unknown = "assumed, since neither the pressure nor the temperature is known"
            return "given" if self.given_density else unknown
        forms = {"{:.0f} hPa": self.pressure, "{:.1f} °C": self.temperature}
        forms |= {"{:.0f}% humidity": self.humidity} if self.humidity else {}
        *first, last = (
            f"{form.format(self._weights @ each.values)} "
            + (f"at {each.source}" if each.source else "assumed")
            + each.remark
            for form, each in forms.items()
        )
        return f"from {', '.join(first)} and {last}"


def _from_mast(
    sensor: Instrument, base: Callable[[WindSeries], Floats], timeline: WindSeries
) -> _Quantity:
    """Extend a mast's measurements over the timeline. `base` gives what they are compared with."""
    if sensor.series is None:
        return _Quantity(sensor.at_times(timeline), sensor.height_m, MAST)
    measured = sensor.series.take(np.isfinite(sensor.series.extras[sensor.kind]))
    difference = measured.extras[sensor.kind] - base(measured)
    anomaly, slope = measured.speed - climatological_values(measured.speed, measured, measured), 0.0
    if (
        len(measured) >= timeline.step.count(_MIN_DAYS_FOR_SLOPE * DAY)
        and not measured.step.monthly
    ):
        slope = float(
            anomaly
            @ (difference - climatological_values(difference, measured, measured))
            / (anomaly @ anomaly + 1e-9)
        )
    values = base(timeline) + climatological_values(difference, measured, timeline)
    return _Quantity(values, sensor.height_m, MAST, slope=slope)


def _combined(
    at_mast: Instrument | None, at_reference: Instrument | None, timeline: WindSeries
) -> _Quantity | None:
    """Combine the mast's level with the reference's variations, or use whichever exists."""
    if at_mast:
        return _from_mast(
            at_mast,
            at_reference.at_times if at_reference else lambda each: 0 * each.speed,
            timeline,
        )
    return (
        _Quantity(at_reference.at_times(timeline), at_reference.height_m, at_reference.source)
        if at_reference
        else None
    )


def _pressure(
    at_mast: Instrument | None,
    at_reference: Instrument | None,
    elevation: Elevation | None,
    timeline: WindSeries,
) -> _Quantity:
    known = _combined(at_mast, at_reference, timeline)
    if known and at_mast:
        return known
    if elevation is None:
        return _Quantity(np.full(len(timeline), physics.SEA_LEVEL_HPA), 0.0, None, " for sea level")
    if known and at_reference and elevation.sigma_m:
        apart_m = abs(at_reference.ground_m - elevation.metres)
        if apart_m < _SAME_GROUND_M:
            return replace(known, sigma_m=math.hypot(elevation.sigma_m, apart_m))
    weather = known.values / known.values.mean() if known else np.ones(len(timeline))
    return _Quantity(
        weather * physics.standard_hpa(elevation.metres),
        height_m=0.0,
        source=elevation.source,
        remark=f" of {elevation.metres:g} m",
        sigma_m=elevation.sigma_m,
    )


def _from_part_year(sensor: Instrument, lat: float | None, timeline: WindSeries) -> _Quantity:
    def seasons(series: WindSeries) -> Floats:
        angle = 2 * np.pi * (seconds_of(series.time) - _COLDEST_DAY * DAY) / YEAR
        return -_SEASONS_K_PER_DEGREE * (lat or 0) * np.cos(angle)

    rest = "the latitude's typical seasons" if lat else "no seasons"
    return replace(
        _from_mast(sensor, seasons, timeline), remark=f" (from part of a year, with {rest} assumed)"
    )


def _temperature(
    at_mast: Instrument | None,
    reference_sensors: Mapping[str, Instrument],
    pressure: _Quantity,
    lat: float | None,
    timeline: WindSeries,
) -> _Quantity:
    at_reference = reference_sensors.get("temperature")
    if at_mast and not at_reference and not at_mast.has_every_month:
        return _from_part_year(at_mast, lat, timeline)
    known = _combined(at_mast, at_reference, timeline)
    altitude_m = physics.standard_altitude_m(float(pressure.values.mean()))
    if known is None:
        celsius = physics.SEA_LEVEL_CELSIUS - physics.LAPSE_K_PER_M * altitude_m
        return _Quantity(
            np.full(len(timeline), celsius), pressure.height_m, None, " for its altitude"
        )
    if at_mast or "pressure" not in reference_sensors:
        return known
    # The two pressures give the height of the site's ground above the reference's.
    rise_m = altitude_m - pressure.height_m + reference_sensors["pressure"].height_m
    rise_m -= physics.standard_altitude_m(reference_sensors["pressure"].mean)
    remark = f" (moved by {rise_m:+.0f} m)" if abs(rise_m) >= 50 else ""
    return replace(known, values=known.values - physics.LAPSE_K_PER_M * rise_m, remark=remark)


def air_over(
    timeline: WindSeries,
    mast: tuple[WindSeries, MastReading] | None,
    references: Mapping[str, Measurement],
    position: tuple[float, float] | None,
    options: TurbineOptions,
) -> SiteAir:
    """Estimate the site's air on a timeline. The mast's series must have its times and step."""
    reference_sensors = reference_instruments(references)
    reading, barometer = mast[1] if mast else None, reference_sensors.get("pressure")
    elevation = elevation_of(options.elevation, reading, position, references, barometer)
    mast_sensors, notices = (
        mast_instruments(*mast, reference_sensors, elevation) if mast else ({}, [])
    )
    pressure = _pressure(mast_sensors.get("pressure"), barometer, elevation, timeline)
    return SiteAir(
        timeline=timeline,
        height_m=(mast and mast[1].height_m) or SCREEN_HEIGHT_M,
        temperature=_temperature(
            mast_sensors.get("temperature"),
            reference_sensors=reference_sensors,
            pressure=pressure,
            lat=position[0] if position else None,
            timeline=timeline,
        ),
        pressure=pressure,
        humidity=_combined(
            mast_sensors.get("humidity"), reference_sensors.get("humidity"), timeline
        ),
        given_density=options.air_density,
        notices=() if options.air_density else tuple(notices),
        elevation=elevation,
    )
