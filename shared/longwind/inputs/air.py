"""The long-term air at the result's height, record by record, from whatever is known of it.

    quantity = the reference's + the mast's usual excess over it + slope · the speed's departure

The slope keeps what the mast saw of cold or thin air in strong winds. A quantity that nothing
measures is the standard atmosphere's.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from longwind.documents.notices import Notice
from longwind.documents.readings import MastReading
from longwind.inputs.air_sources import MAST, SCREEN_HEIGHT_M, Instrument, of_mast, of_references
from longwind.measurements.measurement import Measurement
from longwind.spec.options import TurbineOptions
from longwind.wind import air as physics
from longwind.wind.arrays import Floats
from longwind.wind.cycles import climatological_values
from longwind.wind.power_curve import STANDARD_DENSITY
from longwind.wind.seasons import seasonal_weights
from longwind.wind.series import WindSeries
from longwind.wind.steps import DAY, YEAR, seconds_of

_FEWEST_DAYS_FOR_A_SLOPE = 30
# Half the range from winter to summer grows by about this much with each degree of latitude.
_SEASONS_K_PER_DEGREE = 0.2
_COLDEST_DAY = 20
_ELEVATION = "the given elevation"


@dataclass(frozen=True)
class _Quantity:
    values: Floats  # on the timeline, in the usual wind
    height_m: float
    place: str | None  # None where it is assumed
    remark: str = ""
    slope: float = 0.0  # for each m/s more than is usual

    def at(self, departure_m_s: Floats | float) -> Floats:
        return self.values + self.slope * departure_m_s


@dataclass(frozen=True)
class Air:
    timeline: WindSeries
    height_m: float
    temperature: _Quantity
    pressure: _Quantity
    humidity: _Quantity | None
    given_density: float | None
    notices: tuple[Notice, ...]  # of the mast's sensors

    @property
    def is_known(self) -> bool:
        """Whether anything of it was measured or given."""
        return bool(self.given_density or self.temperature.place or self.pressure.place)

    @property
    def is_assumed(self) -> bool:
        """Whether the pressure or the temperature behind the density is."""
        return not (self.given_density or (self.temperature.place and self.pressure.place))

    @property
    def is_modelled(self) -> bool:
        """Whether the density rests on a reference's ground."""
        places = {self.temperature.place, self.pressure.place}
        return not self.given_density and bool(places - {MAST, _ELEVATION, None})

    @property
    def _fixed_density(self) -> float | None:
        return self.given_density if self.is_known else STANDARD_DENSITY

    def columns(self, speed: Floats | None = None) -> dict[str, Floats]:
        """In °C, hPa and kg/m³, for the timeline's records at these speeds or at the usual ones."""
        departure = (
            0.0
            if speed is None
            else speed - climatological_values(speed, self.timeline, self.timeline)
        )
        rise_m = self.height_m - self.temperature.height_m
        celsius = self.temperature.at(departure) - physics.LAPSE_K_PER_M * rise_m
        rise_m = self.height_m - self.pressure.height_m
        hpa = physics.pressure_above(self.pressure.at(departure), rise_m, celsius)
        if self._fixed_density:
            density = np.full(len(hpa), self._fixed_density)
        else:
            humidity = self.humidity.at(departure).clip(0, 100) if self.humidity else 0.0
            density = physics.moist_air_density(celsius, hpa, humidity)
        return {"temperature": celsius, "pressure": hpa, "air_density": density}

    @cached_property
    def _weights(self) -> Floats:
        return seasonal_weights(self.timeline.time, self.timeline.step)

    @cached_property
    def density(self) -> float:
        """The mean, in kg/m³."""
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
            + (f"at {each.place}" if each.place else "assumed")
            + each.remark
            for form, each in forms.items()
        )
        return f"from {', '.join(first)} and {last}"


def _as_measured(
    own: Instrument, base: Callable[[WindSeries], Floats], timeline: WindSeries
) -> _Quantity:
    """`base` gives what the mast's record is compared with."""
    if own.series is None:
        return _Quantity(own.on(timeline), own.height_m, MAST)
    seen = own.series.take(np.isfinite(own.series.extras[own.kind]))
    excess = seen.extras[own.kind] - base(seen)
    departure, slope = seen.speed - climatological_values(seen.speed, seen, seen), 0.0
    if len(seen) >= timeline.step.count(_FEWEST_DAYS_FOR_A_SLOPE * DAY) and not seen.step.monthly:
        slope = float(
            departure
            @ (excess - climatological_values(excess, seen, seen))
            / (departure @ departure + 1e-9)
        )
    values = base(timeline) + climatological_values(excess, seen, timeline)
    return _Quantity(values, own.height_m, MAST, slope=slope)


def _known(
    own: Instrument | None, other: Instrument | None, timeline: WindSeries
) -> _Quantity | None:
    """The mast's, with the reference's weather and years; or either alone."""
    if own:
        return _as_measured(own, other.on if other else lambda each: 0 * each.speed, timeline)
    return _Quantity(other.on(timeline), other.height_m, other.place) if other else None


def _pressure(
    own: Instrument | None,
    other: Instrument | None,
    elevation_m: float | None,
    timeline: WindSeries,
) -> _Quantity:
    known = _known(own, other, timeline)
    if known and (own or elevation_m is None):
        return known
    weather = known.values / known.values.mean() if known else np.ones(len(timeline))
    hpa = weather * physics.standard_hpa(elevation_m or 0)
    if elevation_m is None:
        return _Quantity(hpa, 0.0, None, " for sea level")
    return _Quantity(hpa, 0.0, _ELEVATION, f" of {elevation_m:g} m")


def _of_a_part_year(own: Instrument, lat: float | None, timeline: WindSeries) -> _Quantity:
    def seasons(series: WindSeries) -> Floats:
        angle = 2 * np.pi * (seconds_of(series.time) - _COLDEST_DAY * DAY) / YEAR
        return -_SEASONS_K_PER_DEGREE * (lat or 0) * np.cos(angle)

    rest = "the latitude's usual seasons" if lat else "no seasons"
    return replace(
        _as_measured(own, seasons, timeline), remark=f" (a part year, with {rest} assumed)"
    )


def _temperature(
    own: Instrument | None,
    others: Mapping[str, Instrument],
    pressure: _Quantity,
    lat: float | None,
    timeline: WindSeries,
) -> _Quantity:
    other = others.get("temperature")
    if own and not other and not own.has_every_month:
        return _of_a_part_year(own, lat, timeline)
    known = _known(own, other, timeline)
    altitude_m = physics.standard_altitude_m(float(pressure.values.mean()))
    if known is None:
        celsius = physics.SEA_LEVEL_CELSIUS - physics.LAPSE_K_PER_M * altitude_m
        return _Quantity(
            np.full(len(timeline), celsius), pressure.height_m, None, " for its altitude"
        )
    if own or "pressure" not in others:
        return known
    # The two pressures tell how far the site's ground lies above the reference's.
    rise_m = altitude_m - pressure.height_m + others["pressure"].height_m
    rise_m -= physics.standard_altitude_m(others["pressure"].mean)
    remark = f" (moved by {rise_m:+.0f} m)" if abs(rise_m) >= 50 else ""
    return replace(known, values=known.values - physics.LAPSE_K_PER_M * rise_m, remark=remark)


def air_over(
    timeline: WindSeries,
    mast: tuple[WindSeries, MastReading] | None,
    references: Mapping[str, Measurement],
    lat: float | None,
    options: TurbineOptions,
) -> Air:
    """The mast's series has the timeline's clock and step."""
    others = of_references(references)
    own, notices = of_mast(*mast, others, options.elevation) if mast else ({}, [])
    pressure = _pressure(own.get("pressure"), others.get("pressure"), options.elevation, timeline)
    return Air(
        timeline=timeline,
        height_m=(mast and mast[1].height_m) or SCREEN_HEIGHT_M,
        temperature=_temperature(own.get("temperature"), others, pressure, lat, timeline),
        pressure=pressure,
        humidity=_known(own.get("humidity"), others.get("humidity"), timeline),
        given_density=options.air_density,
        notices=() if options.air_density else tuple(notices),
    )
