"""Describing how a record was read, for `inspect` and for results."""

from typing import Literal

from longwind.documents import readings
from longwind.measurements.cleaning.flags import best_of_kind, flagged_periods
from longwind.measurements.record.channels import declared_unit
from longwind.measurements.record.timeline import MastRecord
from longwind.measurements.selection import SelectedSeries
from longwind.measurements.series.hub_height import ShearModel
from longwind.wind.steps import iso


def _clock(record: MastRecord) -> readings.Clock:
    station = record.station
    return readings.Clock(
        zone=None if record.stamps_state_zone else station.timezone,
        zone_source="stated" if record.stamps_state_zone or station.timezone else "assumed",
        stamps=station.stamps or "start",
        stamps_source="stated" if station.stamps else "assumed",
    )


def _unit_source(selected: SelectedSeries) -> Literal["given", "stated", "assumed"]:
    if selected.options.unit or declared_unit(selected.anemometer.name, selected.options):
        return "given"
    return "stated" if selected.anemometer.channel.sensor.unit else "assumed"


def _shear(shear: ShearModel, selected: SelectedSeries) -> readings.Shear:
    measured = selected.measured_shear
    unpaired = {height: selected.unpaired_level_at(height) for height in shear.heights_m}
    return readings.Shear(
        heights_m=shear.heights_m,
        exponent=shear.exponent,
        by_sector_and_hour=shear.by_sector_and_hour.round(4)[:-1].tolist(),
        by_month_and_hour=shear.by_month_and_hour.round(4).tolist(),
        displacement_m=shear.displacement_m,
        is_stated=shear is not measured,
        measured_exponent=measured.exponent if measured and shear is not measured else None,
        lone_cups=[
            readings.UnpairedAnemometer(height_m=height, wake_share=selected.wake_share_of(level))
            for height, level in unpaired.items()
            if level
        ],
    )


def describe(selected: SelectedSeries, history: list[readings.Event]) -> readings.MastReading:
    record, level, series, anemometer = (
        selected.record,
        selected.level,
        selected.series,
        selected.anemometer,
    )
    masks = [(each.name, each.flags) for each in selected.checked] + [
        (anemometer.name, level.replaced)
    ]
    months, _, coverage = series.by_month
    labels = months.astype("datetime64[M]").astype(str).tolist()
    zone = "stated by each timestamp" if record.stamps_state_zone else record.station.timezone
    barometer = best_of_kind(selected.checked, "pressure")
    return readings.MastReading(
        name=record.station.name,
        lat=record.station.lat,
        lon=record.station.lon,
        pressure_hpa=barometer.summary().mean if barometer else None,
        columns=record.columns,
        time_columns=record.time_columns,
        speed_column=anemometer.name,
        speed_helpers=list(level.names[1:]),
        direction_column=selected.vane.name if selected.vane else None,
        direction_helpers=list(selected.direction.backups),
        directions_filled=selected.direction.filled,
        direction_from_components=bool(selected.vane and selected.vane.channel.from_components),
        unit=anemometer.channel.sensor.unit or "m/s (assumed)",
        unit_source=_unit_source(selected),
        elevation_m=record.station.elevation_m,
        timezone=zone or "UTC (assumed)",
        stamps=record.station.stamps or "start (assumed)",
        clock=_clock(record),
        day_first=record.day_first,
        sensor_height_m=level.height_m,
        height_m=selected.height_m,
        lower_height_m=selected.lower.height_m if selected.lower else None,
        step=series.step.label,
        step_seconds=series.step.seconds,
        step_phase_seconds=series.step.phase,
        start=iso(series.time[0]),
        end=iso(series.end),
        are_reports=record.station.step_seconds is not None,
        rows=len(record.time),
        records=len(selected.records),
        plain_mean_speed=float(selected.records.speed.mean()),
        flags=anemometer.summary().flags,
        replaced={how: int(mask.sum()) for how, mask in level.replaced.items() if mask.any()},
        history=history,
        filled_share=level.filled_share,
        shear=_shear(selected.shear, selected) if selected.shear else None,
        coverage_by_month=dict(zip(labels, coverage.round(4).tolist(), strict=True)),
        channels=[each.summary() for each in selected.checked],
        flagged_periods=[
            period
            for name, flags in masks
            for reason, mask in flags.items()
            if mask.any() and reason != "shadow"
            for period in flagged_periods(name, reason, mask, record.time)
        ],
    )
