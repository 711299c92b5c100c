"""What was understood of a record, as plain data, and what about it deserves a warning."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from longwind.measurements.cleaning.flags import Checked, flagged_periods, of_kind
from longwind.measurements.record.timeline import Record
from longwind.measurements.series.anemometers import Level
from longwind.measurements.series.hub_height import Shear
from longwind.wind.series import WindSeries
from longwind.wind.steps import iso

# The windiest wind farms average about this much.
_IMPLAUSIBLE_MEAN = 14.0
_FLAGGED_SHARE = 0.02


def account_of(
    record: Record,
    checked: Sequence[Checked],
    level: Level,
    vane: Checked | None,
    shear: Shear | None,
    series: WindSeries,
    height_m: float | None,
) -> tuple[dict[str, Any], list[str]]:
    """The account, and the warnings."""
    main = next(each for each in checked if each.name == level.names[0])
    masks = [(each.name, each.flags) for each in checked] + [(main.name, level.replaced)]
    months, _, coverage = series.by_month
    labels = months.astype("datetime64[M]").astype(str).tolist()
    account = {
        "name": record.station.name,
        "files": [],
        "lat": record.station.lat,
        "lon": record.station.lon,
        "time_columns": record.time_columns,
        "speed_column": main.name,
        "speed_helpers": list(level.names[1:]),
        "direction_column": vane.name if vane else None,
        "unit": main.channel.sensor.unit or "m/s (assumed)",
        "timezone": record.station.timezone or "UTC (assumed)",
        "stamps": record.station.stamps or "start (assumed)",
        "day_first": record.day_first,
        "sensor_height_m": level.height_m,
        "height_m": height_m,
        "step": series.step.label,
        "start": iso(series.time[0]),
        "end": iso(series.end),
        "rows": len(record.time),
        "step_seconds": series.step.seconds,
        "step_phase_seconds": series.step.phase,
        "flags": main.summary()["flags"],
        "replaced": {how: int(mask.sum()) for how, mask in level.replaced.items() if mask.any()},
        "shear": shear
        and asdict(shear) | {"by_sector_and_hour": shear.by_sector_and_hour.round(4)[:-1].tolist()},
        "coverage_by_month": dict(zip(labels, coverage.round(4).tolist(), strict=True)),
        "channels": [each.summary() for each in checked],
        "flagged_periods": [
            period
            for name, flags in masks
            for reason, mask in flags.items()
            if mask.any() and reason != "shadow"
            for period in flagged_periods(name, reason, mask, record.time)
        ],
    }
    doubts = _doubts(record, checked, main, vane, level, series)
    return account, [f"{record.name}: {doubt}" for doubt in (*doubts, *_reach(level, height_m))]


def _doubts(
    record: Record,
    checked: Sequence[Checked],
    main: Checked,
    vane: Checked | None,
    level: Level,
    series: WindSeries,
) -> Iterator[str]:
    rows, mean = len(record.time), float(series.speed.mean())
    if main.channel.sensor.unit is None and main.name.lower() != "speed":
        yield f"{main.name} states no unit, so m/s was assumed. --unit sets another."
    if mean > _IMPLAUSIBLE_MEAN:
        yield f"a mean of {mean:.1f} m/s is hardly wind. If it is in knots or km/h, pass --unit."
    for each in (main, vane):
        if each is None:
            continue
        counts = {reason: int(mask.sum()) for reason, mask in each.flags.items()}
        counts.pop("excluded", None)
        if sum(counts.values()) > _FLAGGED_SHARE * rows:
            reasons = ", ".join(f"{count} {reason}" for reason, count in counts.items())
            yield f"dropped {sum(counts.values()) / rows:.1%} of {each.name} ({reasons})."
        if each.channel.unreadable:
            yield f"{each.channel.unreadable} value(s) of {each.name} are not numbers."
    if dead := [each.name for each in checked if each.is_dead and each.flags]:
        yield f"dead for the whole record, and not used: {', '.join(dead)}."
    if (share := (level.valid - level.measured) / level.valid) > _FLAGGED_SHARE:
        yield f"{share:.1%} of the speeds are filled from other heights."
    anywhere = np.isfinite([cup.values for cup in of_kind(checked, "speed")]).any(axis=0).sum()
    if level.valid < 0.8 * anywhere:
        yield f"{main.name} covers {level.valid / anywhere:.0%} of the times that have a speed."
    if vane and (share := np.isfinite(series.direction).mean()) < 0.8:
        yield f"{vane.name} gives a direction for only {share:.0%} of the speeds."
    if level.valid - len(series) > _FLAGGED_SHARE * level.valid:
        yield f"the step changes, so all records were averaged to {series.step.label}."


def _reach(level: Level, height_m: float | None) -> Iterator[str]:
    if height_m and level.height_m and height_m != level.height_m:
        far = " That is past the usual limit of 1.5 times." * (height_m > 1.5 * level.height_m)
        yield (
            f"extrapolated from {level.height_m:g} m to {height_m:g} m.{far} "
            "The budget does not hold the uncertainty of that."
        )
