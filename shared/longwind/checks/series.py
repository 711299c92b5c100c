"""Checks of how a record was read."""

from collections.abc import Iterator

import numpy as np

from longwind.checks.wind_rose import check_wind_rose
from longwind.documents.notices import Notice, notice
from longwind.measurements.cleaning.clean_record import USUAL_AVAILABILITY
from longwind.measurements.cleaning.flags import of_kind
from longwind.measurements.selection import SelectedSeries
from longwind.messages import Message, Text
from longwind.spec.options import ReadOptions
from longwind.wind.arrays import Bools, Floats

_FLAGGED_SHARE = 0.02
_NOTABLE_BIAS = 0.01
# The usual limit of an extrapolation, as a multiple of the measured height.
_MAX_HEIGHT_RATIO = 1.5


def _named(selected: SelectedSeries, text: Text) -> Message:
    return Message("{}: {}", selected.record.name, text)


def _check_guessed_speed(selected: SelectedSeries) -> Iterator[Notice]:
    name, sensor = selected.anemometer.name, selected.anemometer.channel.sensor
    if sensor.is_guessed:
        message = Message(
            "{} was used as the mean wind speed because of its values, since its name does not say "
            "what it is. {speed} confirms or overrides.",
            name,
        )
        yield notice("speed-column-guessed", _named(selected, message), is_minor=bool(sensor.unit))


def _check_columns(selected: SelectedSeries) -> Iterator[tuple[str, Text]]:
    anemometer, vane = selected.anemometer, selected.vane
    if anemometer.channel.sensor.unit is None and anemometer.name.lower() != "speed":
        message = f"{anemometer.name} states no unit, so m/s was assumed."
        yield "unit-assumed", Message("{} {unit} sets another.", message)
    if vane and (vane.channel.sensor.is_guessed or selected.direction.is_guess):
        how = "its values" if vane.channel.sensor.is_guessed else "its position in the table"
        message = f"{vane.name} was used as the vane of {anemometer.name} because of {how}."
        yield "vane-guessed", Message("{} {direction} confirms or overrides.", message)


def _relative_excess(speed: Floats, subset: Bools, population: Bools) -> float:
    """Return the relative difference between the mean speeds of a subset and its population."""
    known = np.isfinite(speed)
    if not (known & subset).any():
        return 0.0
    return float(speed[known & subset].mean() / max(speed[known & population].mean(), 0.1) - 1)


def _check_low_availability(selected: SelectedSeries, options: ReadOptions) -> Iterator[Notice]:
    anemometer, speed, minimum = (
        selected.anemometer,
        selected.level.speed,
        f"{USUAL_AVAILABILITY:g}",
    )
    if anemometer.availability is None or options.min_availability is not None:
        return
    poor = (anemometer.availability < USUAL_AVAILABILITY) & (speed == anemometer.values)
    moved = _relative_excess(speed, ~poor, np.isfinite(speed))
    if abs(moved) > _NOTABLE_BIAS:
        message = (
            f"kept {poor.sum()} records of {anemometer.name} that have under {minimum}% of the "
            "usual samples, since the device's own filter passed them. "
            + Message("{min_availability:{}} leaves them out, ", minimum)
            + f"and moves the mean by {moved:+.1%}."
        )
        yield notice("availability-low", _named(selected, message), effect_percent=100 * moved)


def _check_availability_bias(selected: SelectedSeries) -> Iterator[Notice]:
    """Check whether the records that pass the availability filter are representative.

    The highest sensor that also has the removed records decides, or else their own readings.
    """
    anemometer, valid = selected.anemometer, np.isfinite(selected.level.speed)
    lost = anemometer.flags.get("availability", False) & ~valid
    if not lost.any():
        return
    anemometers = of_kind(selected.checked, "speed")
    complete = [each for each in anemometers if np.isfinite(each.values[lost]).mean() > 0.8]
    other = max(complete, key=lambda each: each.height_m or 0, default=None)
    bias = _relative_excess(
        other.values if other else anemometer.channel.values, valid, valid | lost
    )
    if abs(bias) > _NOTABLE_BIAS:
        message = (
            f"without its {lost.sum()} record(s) of low availability, {anemometer.name} may be "
            f"biased: according to {other.name if other else 'their own readings'}, the remaining "
            f"records have {abs(bias):.1%} {'more' if bias > 0 else 'less'} wind than all of them."
        )
        yield notice("availability-bias", _named(selected, message), effect_percent=100 * bias)


def _check_sensors(selected: SelectedSeries) -> Iterator[tuple[str, Text]]:
    rows = len(selected.record.time)
    for each in filter(None, (selected.anemometer, selected.vane)):
        counts = {reason: int(mask.sum()) for reason, mask in each.flags.items()}
        counts.pop("excluded", None)
        share = sum(counts.values()) / rows
        if share > _FLAGGED_SHARE:
            reasons = ", ".join(f"{count} {reason}" for reason, count in counts.items())
            yield "records-flagged", f"dropped {share:.1%} of {each.name} ({reasons})."
    # Any anemometer or vane may fill a gap or give the shear, and the temperature detects icing.
    for each in selected.checked:
        count = each.channel.unreadable
        if count:
            yield "values-unreadable", f"{count} value(s) of {each.name} are not numbers."
    dead = [each.name for each in selected.checked if each.is_dead and each.flags]
    if dead:
        yield "sensor-dead", f"dead for the whole record, and not used: {', '.join(dead)}."


def _check_coverage(selected: SelectedSeries) -> Iterator[tuple[str, Text]]:
    level, series, vane = selected.level, selected.series, selected.vane
    if level.filled_share > _FLAGGED_SHARE:
        yield (
            "speeds-filled",
            f"{level.filled_share:.1%} of the speeds are filled from other heights.",
        )
    anemometers = [anemometer.values for anemometer in of_kind(selected.checked, "speed")]
    share = level.valid / np.any([np.isfinite(each) for each in anemometers], axis=0).sum()
    if share < 0.8:
        yield (
            "speed-coverage",
            f"{selected.anemometer.name} covers {share:.0%} of the times that have a speed.",
        )
    share = (np.isfinite(series.direction) | (series.speed == 0)).mean()
    if vane and share < 0.8:
        yield (
            "direction-coverage",
            f"{vane.name} gives a direction for only {share:.0%} of the speeds.",
        )
    share = selected.direction.filled / level.valid
    if share > _FLAGGED_SHARE:
        backups = ", ".join(selected.direction.backups)
        yield (
            "directions-filled",
            f"{share:.1%} of the directions are filled from {backups}, corrected for their offset.",
        )
    is_averaged = level.valid - len(series) > _FLAGGED_SHARE * level.valid
    if is_averaged and selected.record.station.step_seconds is None:
        yield (
            "step-changes",
            f"the time step changes, so all records were averaged to {series.step.label}.",
        )


def _check_extrapolation(selected: SelectedSeries) -> Iterator[Notice]:
    measured_m, height_m = selected.level.height_m, selected.height_m
    if not (height_m and measured_m) or height_m == measured_m:
        return
    change = selected.records.speed.mean() / max(np.nanmean(selected.level.speed), 0.1) - 1
    message = (
        f"extrapolated from {measured_m:g} m to {height_m:g} m, which changes the mean speed by "
        f"{change:+.1%}."
    )
    is_usual = 1 / _MAX_HEIGHT_RATIO <= height_m / measured_m <= _MAX_HEIGHT_RATIO
    if not is_usual:
        message += f" That exceeds the usual limit of a factor of {_MAX_HEIGHT_RATIO} in height."
    level = selected.unpaired_level_at(measured_m)
    share = selected.wake_share_of(level) if level else None
    if level and share:
        message += (
            f" {level.names[0]} has no redundant anemometer, and is in the tower shadow for "
            f"{share:.0%} of the wind."
        )
    yield notice(
        "height-extrapolated",
        _named(selected, message),
        effect_percent=100 * change,
        is_minor=is_usual,
    )


def check_series(selected: SelectedSeries) -> list[Notice]:
    found = (
        *_check_columns(selected),
        *check_wind_rose(selected.series),
        *_check_sensors(selected),
        *_check_coverage(selected),
    )
    return [
        *_check_guessed_speed(selected),
        *(notice(code, _named(selected, message)) for code, message in found),
        *_check_low_availability(selected, selected.options),
        *_check_availability_bias(selected),
        *_check_extrapolation(selected),
    ]
