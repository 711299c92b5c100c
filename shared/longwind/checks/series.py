"""What about a record's reading deserves a notice."""

from collections.abc import Iterator

import numpy as np

from longwind.documents.notices import Notice, notice
from longwind.measurements.cleaning.clean_record import USUAL_AVAILABILITY
from longwind.measurements.cleaning.flags import of_kind
from longwind.measurements.selection import SelectedSeries
from longwind.messages import Message, Text
from longwind.spec.options import ReadOptions
from longwind.wind.arrays import Bools, Floats, runs
from longwind.wind.sectors import sector_of

# The windiest wind farms average about this much.
_IMPLAUSIBLE_MEAN = 14.0
# A column named `speed` is trusted to be in m/s up to this mean, which few sites pass.
_TRUSTED_MEAN = 11.0
# The same for whole numbers, which come from a weather station at 10 m.
_TRUSTED_MEAN_IF_WHOLE = 7.0
_FLAGGED_SHARE = 0.02
_NOTABLE_BIAS = 0.01
# The usual limit of an extrapolation, as a multiple of the measured height.
_FARTHEST_REACH = 1.5


def _sign_of_another_unit(speed: Floats) -> str | None:
    """Whole knots are coarser still in mph or km/h. Only old weather records have whole m/s."""
    known = speed[np.isfinite(speed)]
    gaps = np.diff(np.unique(known[:: len(known) // 5000 + 1]))
    step = float(np.median(gaps)) if len(gaps) >= 5 else 0.0
    if step > 1.05 or (step > 0.95 and known.mean() > _TRUSTED_MEAN_IF_WHOLE):
        return f"it goes in steps of {step:.2g}, with a mean of {known.mean():.1f}"
    return f"its mean is {known.mean():.1f}" if known.mean() > _TRUSTED_MEAN else None


def _of_the_columns(selected: SelectedSeries) -> Iterator[tuple[str, Text]]:
    cup, vane = selected.anemometer, selected.vane
    if cup.channel.sensor.is_guessed:
        words = (
            f"took {cup.name} for the mean wind speed by its values, since its name does not tell."
        )
        yield "speed-column-guessed", Message("{} {speed} confirms or overrides.", words)
    if vane and (vane.channel.sensor.is_guessed or selected.direction.is_guess):
        how = "its values" if vane.channel.sensor.is_guessed else "its place in the table"
        words = f"took {vane.name} for the vane of {cup.name} by {how}."
        yield "vane-guessed", Message("{} {direction} confirms or overrides.", words)


def _more_wind(speed: Floats, some: Bools, every: Bools) -> float:
    """How much more wind some of the records have than all of them, as a share."""
    known = np.isfinite(speed)
    if not (known & some).any():
        return 0.0
    return float(speed[known & some].mean() / max(speed[known & every].mean(), 0.1) - 1)


def _of_poor_records(selected: SelectedSeries, options: ReadOptions) -> Iterator[tuple[str, Text]]:
    cup, speed, floor = selected.anemometer, selected.level.speed, f"{USUAL_AVAILABILITY:g}"
    if cup.availability is None or options.min_availability is not None:
        return
    poor = (cup.availability < USUAL_AVAILABILITY) & (speed == cup.values)
    moved = _more_wind(speed, ~poor, np.isfinite(speed))
    if abs(moved) > _NOTABLE_BIAS:
        yield (
            "availability-low",
            f"kept {poor.sum()} records of {cup.name} that rest on under {floor}% of the usual "
            "samples, since the device's own filter passed them. "
            + Message("{min_availability:{}} leaves them out, ", floor)
            + f"and moves the mean by {moved:+.1%}.",
        )


def _of_what_is_left(selected: SelectedSeries) -> Iterator[tuple[str, Text]]:
    """Whether the available records are a fair sample, by the highest sensor that has the others
    too, or else by what they themselves read.
    """
    cup, valid = selected.anemometer, np.isfinite(selected.level.speed)
    if "availability" not in cup.flags or not (lost := cup.flags["availability"] & ~valid).any():
        return
    cups = of_kind(selected.checked, "speed")
    whole = [each for each in cups if np.isfinite(each.values[lost]).mean() > 0.8]
    other = max(whole, key=lambda each: each.height_m or 0, default=None)
    bias = _more_wind(other.values if other else cup.channel.values, valid, valid | lost)
    if abs(bias) > _NOTABLE_BIAS:
        yield (
            "availability-bias",
            f"without its {lost.sum()} record(s) of low availability, {cup.name} may be no fair "
            f"sample: by {other.name if other else 'their own readings'}, the rest have "
            f"{abs(bias):.1%} {'more' if bias > 0 else 'less'} wind than all.",
        )


def _of_the_rose(selected: SelectedSeries) -> Iterator[tuple[str, Text]]:
    """A sector that is all but empty between two that are busy. A true rose falls off gently."""
    direction = selected.series.direction
    counts = np.bincount(sector_of(direction, 36), minlength=37)[:36]
    if (counts > 0).sum() <= 16:  # the points of a compass leave most of these sectors empty
        return
    first = int(counts.argmax())
    turned = np.roll(counts, -first)
    turned = np.concatenate([turned[-1:], turned, turned[:2]])
    for start, end in zip(*runs(turned[:-2] < 0.05 * counts.mean()), strict=True):
        if start < 2 or end - start < 2:
            continue
        sides = min(turned[start - 2 : start].max(), turned[end : end + 2].max())
        if sides >= max(60, 0.4 * counts.mean(), 20 * turned[start:end].max()):
            low, high = ((first + each - 1) * 10 - 5 for each in (start, end))
            yield (
                "missing-by-sector",
                f"hardly a record has its direction between {low % 360}° and {high % 360}°, "
                "though many lie just beside, as after a filter. Export the data with that sector.",
            )


def _of_the_unit(selected: SelectedSeries) -> Iterator[tuple[str, Text]]:
    cup = selected.anemometer
    if cup.channel.sensor.unit is None:
        words = f"{cup.name} states no unit, so m/s was assumed"
        sign = _sign_of_another_unit(cup.values)
        if sign:
            yield (
                "unit-assumed",
                Message("{}, though {}, as in knots or km/h. {unit} sets it.", words, sign),
            )
        elif cup.name.lower() != "speed":
            yield "unit-assumed", Message("{}. {unit} sets another.", words)
    mean = float(selected.series.speed.mean())
    if mean > _IMPLAUSIBLE_MEAN:
        mend = Message("If it is in knots or km/h, pass {unit}.")
        yield "speed-implausible", Message("a mean of {:.1f} m/s is hardly wind. {}", mean, mend)


def _of_the_sensors(selected: SelectedSeries) -> Iterator[tuple[str, Text]]:
    rows = len(selected.record.time)
    for each in filter(None, (selected.anemometer, selected.vane)):
        counts = {reason: int(mask.sum()) for reason, mask in each.flags.items()}
        counts.pop("excluded", None)
        share = sum(counts.values()) / rows
        if share > _FLAGGED_SHARE:
            reasons = ", ".join(f"{count} {reason}" for reason, count in counts.items())
            yield "records-flagged", f"dropped {share:.1%} of {each.name} ({reasons})."
    # Any cup or vane may fill a gap or give the shear, and the temperature decides on icing.
    for each in selected.checked:
        count = each.channel.unreadable
        if count:
            yield "values-unreadable", f"{count} value(s) of {each.name} are not numbers."
    dead = [each.name for each in selected.checked if each.is_dead and each.flags]
    if dead:
        yield "sensor-dead", f"dead for the whole record, and not used: {', '.join(dead)}."


def _of_the_coverage(selected: SelectedSeries) -> Iterator[tuple[str, Text]]:
    level, series, vane = selected.level, selected.series, selected.vane
    share = (level.valid - level.measured) / level.valid
    if share > _FLAGGED_SHARE:
        yield "speeds-filled", f"{share:.1%} of the speeds are filled from other heights."
    cups = [cup.values for cup in of_kind(selected.checked, "speed")]
    share = level.valid / np.any([np.isfinite(each) for each in cups], axis=0).sum()
    if share < 0.8:
        yield (
            "speed-coverage",
            f"{selected.anemometer.name} covers {share:.0%} of the times that have a speed.",
        )
    if vane and (share := (np.isfinite(series.direction) | (series.speed == 0)).mean()) < 0.8:
        yield (
            "direction-coverage",
            f"{vane.name} gives a direction for only {share:.0%} of the speeds.",
        )
    share = selected.direction.filled / level.valid
    if share > _FLAGGED_SHARE:
        helpers = ", ".join(selected.direction.backups)
        yield (
            "directions-filled",
            f"{share:.1%} of the directions are filled from {helpers}, turned by their veer.",
        )
    is_averaged = level.valid - len(series) > _FLAGGED_SHARE * level.valid
    if is_averaged and selected.record.station.step_seconds is None:
        yield (
            "step-changes",
            f"the step changes, so all records were averaged to {series.step.label}.",
        )


def _of_the_height(selected: SelectedSeries) -> Iterator[tuple[str, Text]]:
    measured_m, height_m = selected.level.height_m, selected.height_m
    if height_m and measured_m and height_m != measured_m:
        words = f"extrapolated from {measured_m:g} m to {height_m:g} m."
        if height_m > _FARTHEST_REACH * measured_m:
            words += f" That is past the usual limit of {_FARTHEST_REACH} times."
        cup = selected.unpaired_anemometer_at(measured_m)
        if cup and (share := selected.wake_share_of(cup)):
            words += (
                f" {cup.name} has no twin, and is in the tower's wake in {share:.0%} of the wind."
            )
        yield "height-extrapolated", words


def check_series(selected: SelectedSeries, options: ReadOptions) -> list[Notice]:
    found = (
        *_of_the_columns(selected),
        *_of_the_unit(selected),
        *_of_poor_records(selected, options),
        *_of_what_is_left(selected),
        *_of_the_rose(selected),
        *_of_the_sensors(selected),
        *_of_the_coverage(selected),
        *_of_the_height(selected),
    )
    return [notice(code, Message("{}: {}", selected.record.name, words)) for code, words in found]
