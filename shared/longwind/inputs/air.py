"""The long-term air density at the result's height, from the mast or else from a reference."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from longwind.documents.notices import Notice, notice
from longwind.documents.readings import MastReading
from longwind.measurements.measurement import Measurement
from longwind.wind.power_curve import STANDARD_DENSITY
from longwind.wind.seasons import seasonal_weights
from longwind.wind.series import WindSeries
from longwind.wind.steps import months_of

# The International Standard Atmosphere's constants (ISO 2533).
_GAS_CONSTANT = 287.05  # J/(kg·K), for dry air
_GRAVITY = 9.80665  # m/s²
_LAPSE = 0.0065  # K/m
_SCREEN_HEIGHT_M = 2.0


@dataclass(frozen=True)
class Air:
    density: float = STANDARD_DENSITY
    basis: str = "assumed, since the temperature and the pressure are not both known"
    notices: tuple[Notice, ...] = ()


def density_at(
    height_m: float, celsius: float, celsius_m: float, hpa: float, hpa_m: float
) -> float:
    """Of dry air, from a temperature and a pressure at heights of their own."""
    kelvin = celsius + 273.15 - _LAPSE * (height_m - celsius_m)
    between = kelvin + _LAPSE * (height_m - hpa_m) / 2
    pascals = 100 * hpa * math.exp(-_GRAVITY * (height_m - hpa_m) / (_GAS_CONSTANT * between))
    return pascals / (_GAS_CONSTANT * kelvin)


def _with_temperature(measurement: Measurement) -> WindSeries | None:
    series = measurement.series
    known = np.isfinite(series.extras.get("temperature", np.empty(0)))
    return None if not known.any() else series if known.all() else series.take(known)


def _mean(series: WindSeries) -> float:
    return float(seasonal_weights(series.time, series.step) @ series.extras["temperature"])


def _sensor_height_m(measurement: Measurement, kind: str) -> float:
    reading = measurement.reading
    channels = reading.channels if isinstance(reading, MastReading) else []
    own = [each for each in channels if each.kind == kind]
    return (max(own, key=lambda each: each.valid).height_m if own else None) or _SCREEN_HEIGHT_M


def _long_term_celsius(own: WindSeries, reference: WindSeries | None) -> float | None:
    """The reference's long-term mean, and the site's excess over it. Without a reference, only a
    campaign that has every season gives a mean.
    """
    if reference is not None:
        rows = np.searchsorted(reference.time, own.time, "right") - 1
        if (inside := (rows >= 0) & (own.time < reference.end)).any():
            excess = own.extras["temperature"] - reference.extras["temperature"][rows]
            return _mean(reference) + float(excess[inside].mean())
    return _mean(own) if len(np.unique(months_of(own.time) % 12)) >= 11 else None


def air_at(site: Measurement, references: Mapping[str, Measurement]) -> Air:
    sources = {"the mast": site, **references}
    barometers = [name for name, each in sources.items() if each.reading.pressure_hpa]
    if not barometers:
        return Air()
    if barometers[0] != "the mast":  # of the nodes around, the one of middling elevation
        barometers.sort(key=lambda name: sources[name].reading.pressure_hpa or 0)
        barometers = barometers[len(barometers) // 2 :]
    barometer = barometers[0]
    names = sorted(references, key=lambda name: name != barometer)
    found = ((name, _with_temperature(references[name])) for name in names)
    thermometer, long = next((each for each in found if each[1]), ("", None))
    celsius = None
    if own := _with_temperature(site):
        celsius = _long_term_celsius(own, long)
    if celsius is not None:
        thermometer = "the mast"
    elif long:
        celsius = _mean(long)
    else:
        return Air()
    hpa = sources[barometer].reading.pressure_hpa or 0
    density = density_at(
        site.reading.height_m or _SCREEN_HEIGHT_M,
        celsius,
        _sensor_height_m(sources[thermometer], "temperature"),
        hpa,
        _sensor_height_m(sources[barometer], "pressure"),
    )
    elsewhere = f" at {thermometer}" if thermometer != barometer else ""
    basis = f"from {celsius:.1f} °C{elsewhere} and {hpa:.0f} hPa at {barometer}"
    if barometer == thermometer == "the mast":
        return Air(round(density, 3), basis)
    words = f"The air density of {density:.3f} kg/m³ is {basis}. --air-density overrides."
    return Air(round(density, 3), basis, (notice("air-density-modelled", words),))
