"""What was understood of a record, and what about it deserves a notice."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from longwind.documents import readings
from longwind.documents.notices import Notice, notice
from longwind.measurements.cleaning.flags import Checked, best_of_kind, flagged_periods, of_kind
from longwind.measurements.record.timeline import Record
from longwind.measurements.series.anemometers import Level
from longwind.measurements.series.hub_height import Shear
from longwind.measurements.series.vanes import Direction
from longwind.options import Role
from longwind.wind.series import WindSeries
from longwind.wind.steps import iso

# The windiest wind farms average about this much.
_IMPLAUSIBLE_MEAN = 14.0
_FLAGGED_SHARE = 0.02
# The usual limit of an extrapolation, as a multiple of the measured height.
_FARTHEST_REACH = 1.5


@dataclass(frozen=True)
class Taken:
    """What was taken of a record's channels, and the series that they gave."""

    record: Record
    checked: Sequence[Checked]
    level: Level
    lower: Level | None
    direction: Direction
    shear: Shear | None
    height_m: float | None
    records: WindSeries
    series: WindSeries  # one record for each step

    @property
    def vane(self) -> Checked | None:
        return self.direction.vane

    @property
    def cup(self) -> Checked:
        return next(each for each in self.checked if each.name == self.level.names[0])


def _clock(record: Record) -> readings.Clock:
    station = record.station
    return readings.Clock(
        zone=None if record.stamps_state_zone else station.timezone,
        zone_source="stated" if record.stamps_state_zone or station.timezone else "assumed",
        stamps=station.stamps or "start",
        stamps_source="stated" if station.stamps else "assumed",
    )


def _shear(shear: Shear) -> readings.Shear:
    table = shear.by_sector_and_hour.round(4)[:-1].tolist()
    return readings.Shear(
        heights_m=shear.heights_m, exponent=shear.exponent, by_sector_and_hour=table
    )


def describe(taken: Taken) -> readings.MastReading:
    record, level, series, cup = taken.record, taken.level, taken.series, taken.cup
    masks = [(each.name, each.flags) for each in taken.checked] + [(cup.name, level.replaced)]
    months, _, coverage = series.by_month
    labels = months.astype("datetime64[M]").astype(str).tolist()
    zone = "stated by each stamp" if record.stamps_state_zone else record.station.timezone
    barometer = best_of_kind(taken.checked, "pressure")
    return readings.MastReading(
        name=record.station.name,
        lat=record.station.lat,
        lon=record.station.lon,
        pressure_hpa=barometer.summary().mean if barometer else None,
        columns=record.columns,
        time_columns=record.time_columns,
        speed_column=cup.name,
        speed_helpers=list(level.names[1:]),
        direction_column=taken.vane.name if taken.vane else None,
        direction_helpers=list(taken.direction.helpers),
        directions_filled=taken.direction.filled,
        direction_from_components=bool(taken.vane and taken.vane.channel.from_components),
        unit=cup.channel.sensor.unit or "m/s (assumed)",
        timezone=zone or "UTC (assumed)",
        stamps=record.station.stamps or "start (assumed)",
        clock=_clock(record),
        day_first=record.day_first,
        sensor_height_m=level.height_m,
        height_m=taken.height_m,
        lower_height_m=taken.lower.height_m if taken.lower else None,
        step=series.step.label,
        step_seconds=series.step.seconds,
        step_phase_seconds=series.step.phase,
        start=iso(series.time[0]),
        end=iso(series.end),
        are_reports=record.station.step_seconds is not None,
        rows=len(record.time),
        records=len(taken.records),
        plain_mean_speed=float(taken.records.speed.mean()),
        flags=cup.summary().flags,
        replaced={how: int(mask.sum()) for how, mask in level.replaced.items() if mask.any()},
        shear=_shear(taken.shear) if taken.shear else None,
        coverage_by_month=dict(zip(labels, coverage.round(4).tolist(), strict=True)),
        channels=[each.summary() for each in taken.checked],
        flagged_periods=[
            period
            for name, flags in masks
            for reason, mask in flags.items()
            if mask.any() and reason != "shadow"
            for period in flagged_periods(name, reason, mask, record.time)
        ],
    )


def _of_the_unit(taken: Taken, role: Role) -> Iterator[tuple[str, str]]:
    cup, flag = taken.cup, role.flag("unit")
    if cup.channel.sensor.unit is None and cup.name.lower() != "speed":
        yield "unit-assumed", f"{cup.name} states no unit, so m/s was assumed. {flag} sets another."
    if (mean := float(taken.series.speed.mean())) > _IMPLAUSIBLE_MEAN:
        mend = f"If it is in knots or km/h, pass {flag}."
        yield "speed-implausible", f"a mean of {mean:.1f} m/s is hardly wind. {mend}"


def _of_the_sensors(taken: Taken) -> Iterator[tuple[str, str]]:
    rows = len(taken.record.time)
    for each in filter(None, (taken.cup, taken.vane)):
        counts = {reason: int(mask.sum()) for reason, mask in each.flags.items()}
        counts.pop("excluded", None)
        if (share := sum(counts.values()) / rows) > _FLAGGED_SHARE:
            reasons = ", ".join(f"{count} {reason}" for reason, count in counts.items())
            yield "records-flagged", f"dropped {share:.1%} of {each.name} ({reasons})."
    # Any cup or vane may fill a gap or give the shear, and the temperature decides on icing.
    for each in taken.checked:
        if count := each.channel.unreadable:
            yield "values-unreadable", f"{count} value(s) of {each.name} are not numbers."
    if dead := [each.name for each in taken.checked if each.is_dead and each.flags]:
        yield "sensor-dead", f"dead for the whole record, and not used: {', '.join(dead)}."


def _of_the_coverage(taken: Taken) -> Iterator[tuple[str, str]]:
    level, series, vane = taken.level, taken.series, taken.vane
    if (share := (level.valid - level.measured) / level.valid) > _FLAGGED_SHARE:
        yield "speeds-filled", f"{share:.1%} of the speeds are filled from other heights."
    cups = [cup.values for cup in of_kind(taken.checked, "speed")]
    if (share := level.valid / np.any([np.isfinite(each) for each in cups], axis=0).sum()) < 0.8:
        yield (
            "speed-coverage",
            f"{taken.cup.name} covers {share:.0%} of the times that have a speed.",
        )
    if vane and (share := (np.isfinite(series.direction) | (series.speed == 0)).mean()) < 0.8:
        yield (
            "direction-coverage",
            f"{vane.name} gives a direction for only {share:.0%} of the speeds.",
        )
    if (share := taken.direction.filled / level.valid) > _FLAGGED_SHARE:
        helpers = ", ".join(taken.direction.helpers)
        yield (
            "directions-filled",
            f"{share:.1%} of the directions are filled from {helpers}, turned by their veer.",
        )
    is_averaged = level.valid - len(series) > _FLAGGED_SHARE * level.valid
    if is_averaged and taken.record.station.step_seconds is None:
        yield (
            "step-changes",
            f"the step changes, so all records were averaged to {series.step.label}.",
        )


def _of_the_height(taken: Taken) -> Iterator[tuple[str, str]]:
    measured_m, height_m = taken.level.height_m, taken.height_m
    if height_m and measured_m and height_m != measured_m:
        words = f"extrapolated from {measured_m:g} m to {height_m:g} m."
        if height_m > _FARTHEST_REACH * measured_m:
            words += f" That is past the usual limit of {_FARTHEST_REACH} times."
        yield "height-extrapolated", words


def doubts(taken: Taken, role: Role) -> list[Notice]:
    found = (
        *_of_the_unit(taken, role),
        *_of_the_sensors(taken),
        *_of_the_coverage(taken),
        *_of_the_height(taken),
    )
    return [notice(code, f"{taken.record.name}: {words}") for code, words in found]
