"""What was understood of a record."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from longwind.documents import readings
from longwind.measurements.cleaning.flags import Checked, best_of_kind, flagged_periods, of_kind
from longwind.measurements.record.timeline import Record
from longwind.measurements.series.anemometers import Level, wake_share
from longwind.measurements.series.hub_height import Shear
from longwind.measurements.series.vanes import Direction
from longwind.wind.arrays import Floats
from longwind.wind.series import WindSeries
from longwind.wind.steps import iso


@dataclass(frozen=True)
class Taken:
    """What was taken of a record's channels, and the series that they gave."""

    record: Record
    checked: Sequence[Checked]
    levels: Sequence[Level]
    level: Level
    lower: Level | None
    direction: Direction
    shear: Shear | None
    measured_shear: Shear | None  # the same, unless one was stated
    height_m: float | None
    records: WindSeries
    series: WindSeries  # one record for each step

    @property
    def vane(self) -> Checked | None:
        return self.direction.vane

    @property
    def cup(self) -> Checked:
        return next(each for each in self.checked if each.name == self.level.names[0])

    @property
    def is_extrapolated(self) -> bool:
        return self.height_m != self.level.height_m

    def as_series(self, speed: Floats) -> WindSeries:
        """Other speeds of the record's rows, with the directions that were taken."""
        series = WindSeries(self.record.time, speed, self.direction.values, self.record.step)
        return series.take(np.isfinite(speed))

    @property
    def is_profiler(self) -> bool:
        """A lidar or a sodar rates its records, or has a direction at each of many heights."""
        heights = {each.height_m for each in of_kind(self.checked, "direction")}
        with_vane = sum(each.height_m in heights for each in self.levels)
        return self.cup.availability is not None or with_vane >= 4

    def lone_cup_at(self, height_m: float) -> Checked | None:
        """The anemometer there, if it stands by a tower and has no twin."""
        level = next(e for e in (self.level, *self.levels) if e.height_m == height_m)
        cup = next(each for each in self.checked if each.name == level.names[0])
        return None if level.has_twin or self.is_profiler else cup

    def wake_share_of(self, cup: Checked) -> float | None:
        return wake_share(cup.values, self.direction.values, cup.channel.sensor.boom_deg)


def _clock(record: Record) -> readings.Clock:
    station = record.station
    return readings.Clock(
        zone=None if record.stamps_state_zone else station.timezone,
        zone_source="stated" if record.stamps_state_zone or station.timezone else "assumed",
        stamps=station.stamps or "start",
        stamps_source="stated" if station.stamps else "assumed",
    )


def _shear(shear: Shear, taken: Taken) -> readings.Shear:
    measured = taken.measured_shear
    return readings.Shear(
        heights_m=shear.heights_m,
        exponent=shear.exponent,
        by_sector_and_hour=shear.by_sector_and_hour.round(4)[:-1].tolist(),
        by_month_and_hour=shear.by_month_and_hour.round(4).tolist(),
        displacement_m=shear.displacement_m,
        is_stated=shear is not measured,
        measured_exponent=measured.exponent if measured and shear is not measured else None,
        lone_cups=[
            readings.LoneCup(height_m=height, wake_share=taken.wake_share_of(cup))
            for height in shear.heights_m
            if (cup := taken.lone_cup_at(height))
        ],
    )


def describe(taken: Taken, history: list[readings.Event]) -> readings.MastReading:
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
        history=history,
        shear=_shear(taken.shear, taken) if taken.shear else None,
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
