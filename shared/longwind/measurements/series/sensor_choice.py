"""Choosing the anemometer that represents the site."""

from collections.abc import Sequence

import numpy as np

from longwind.documents.notices import Notice, notice
from longwind.errors import InputError, question
from longwind.measurements.cleaning.flags import CheckedChannel, of_kind
from longwind.measurements.record.channels import named_channel
from longwind.measurements.record.points import SAME_HEIGHT_M
from longwind.measurements.record.timeline import MastRecord
from longwind.measurements.series.anemometers import Level, merge_level
from longwind.measurements.series.filling import fill_outages, without_wake
from longwind.messages import Message, Option, Text
from longwind.spec.options import ReadOptions
from longwind.tables.table import SensorKind
from longwind.wind.arrays import Floats

# Speeds that differ by less than this fraction leave nothing to ask.
_SAME_SPEED = 0.01
# A height within this fraction of the wanted one is taken to be meant.
_NEAR_HEIGHT = 0.05
MAX_ANSWERS = 12


def named_sensor(
    checked: Sequence[CheckedChannel], record: MastRecord, name: str, kind: SensorKind
) -> CheckedChannel:
    channel = named_channel(record.channels, name, kind, record.columns)
    return next(each for each in checked if each.name == channel.name)


def no_speed_error(
    anemometers: Sequence[CheckedChannel], checked: Sequence[CheckedChannel], name: str
) -> InputError:
    """Explain why these anemometers give no series, with only the options that could help."""
    flags = sorted({reason for anemometer in anemometers for reason in anemometer.flags})
    cause = f"every value is flagged ({', '.join(flags)})" if flags else "they hold no numbers"
    valid = max(anemometer.valid for anemometer in anemometers)
    if valid:
        cause = "there is only one valid record"
    if valid > 1:
        cause = f"it is dead, with all but {valid} values flagged ({', '.join(flags)})"
    fixes: list[Text] = []
    other = next((each for each in of_kind(checked, "speed") if each.valid > max(valid, 1)), None)
    if other:
        fixes.append(Message("{speed:{}} takes another column.", other.name))
    values = np.concatenate([anemometer.channel.values for anemometer in anemometers])
    if "range" in flags and len(np.unique(values[(values > 75) & (values < 7500)])) > 10:
        fixes.append(Message("If they are in cm/s, pass {unit:cm/s}."))
    if "availability" in flags:
        fixes.append(Message("{min_availability:0} keeps them."))
    if {"icing", "stuck", "frozen"} & set(flags):
        fixes.append(Message("{keep:icing stuck frozen} keeps them."))
    if "excluded" in flags:
        fixes.append("Check the dates of the exclusions.")
    found = (
        f"{name} has no valid wind speed in "
        f"{', '.join(anemometer.name for anemometer in anemometers[:8])}: {cause}."
    )
    return InputError(Message.of([found, *(fixes or ["Export the data again."])], " "))


def height_rank(height_m: float | None, wanted_m: float | None) -> float:
    """Return a sort key that prefers the height nearest the wanted one, or else the highest."""
    if height_m is None:
        return np.inf
    return -height_m if wanted_m is None else abs(np.log(height_m / wanted_m))


def _which_speed_error(
    record: MastRecord, finding: str, candidates: Sequence[CheckedChannel]
) -> InputError:
    """Ask which column is the site's mean speed, among these and the columns that rival them."""
    evidence = {
        each.name: f"its mean is {np.nanmean(each.values):.2f} m/s, in {each.valid:,} records"
        for each in candidates
    }
    for name, mean in (rival for each in candidates for rival in each.channel.sensor.rivals):
        evidence[name] = f"its mean is about {mean:.2f} m/s"
    names = sorted(
        evidence, key=lambda name: record.columns.index(name) if name in record.columns else 0
    )
    answers = [(Option("speed", (name,)), evidence[name]) for name in names[:MAX_ANSWERS]]
    more = f" These are the first {MAX_ANSWERS}." if len(names) > MAX_ANSWERS else ""
    return question(
        f"{record.name} has {len(names)} columns of speeds, and {finding}.{more}", answers
    )


def _speeds_agree(one: CheckedChannel, other: CheckedChannel) -> bool:
    both = np.isfinite(one.values + other.values)
    total = one.values[both].sum()
    return bool(abs(other.values[both].sum() - total) < _SAME_SPEED * total)


def _without_heights(anemometers: Sequence[CheckedChannel], record: MastRecord) -> CheckedChannel:
    """Return the only working anemometer, or any of several that agree. Otherwise ask."""
    most = max(anemometer.valid for anemometer in anemometers)
    if most == 0:
        raise no_speed_error(anemometers, anemometers, record.name)
    working = [each for each in anemometers if each.valid >= most / 4]
    working = [each for each in working if not each.channel.sensor.is_guessed] or working
    fullest = max(working, key=lambda each: each.valid)
    if not all(_speeds_agree(fullest, each) for each in working if each is not fullest):
        raise _which_speed_error(record, "no height shows which is the site's", working)
    return fullest


def _check_height(
    chosen: Level, levels: Sequence[Level], record: MastRecord, options: ReadOptions
) -> Notice:
    """Return a note if the nearest level will do for a height that has none, and otherwise ask."""
    assert options.height and chosen.height_m
    finding = f"{record.name} has no working anemometer at {options.height:g} m"
    if options.hub_height or abs(chosen.height_m / options.height - 1) <= _NEAR_HEIGHT:
        return notice("height-differs", f"{finding}, so the one at {chosen.height_m:g} m is used.")
    nearest = sorted(levels, key=lambda level: height_rank(level.height_m, options.height))
    answers = [
        (Option("height", (f"{each.height_m:g}",)), f"it has {each.valid:,} valid records")
        for each in nearest[:3]
    ]
    extrapolation = Option("hub_height", (f"{options.height:g}",)), "extrapolate to that height"
    raise question(f"{finding}.", [*answers, extrapolation])


def _by_height(
    anemometers: Sequence[CheckedChannel],
    levels: Sequence[Level],
    direction: Floats,
    record: MastRecord,
    options: ReadOptions,
    near_m: float | None,
) -> tuple[Level, list[Notice]]:
    """Choose among the levels with half the records of the best one, and 80% after filling."""

    def filled(level: Level) -> Level:
        if "shadow" not in options.keep:
            level = without_wake(level, levels, direction)
        return fill_outages(level, levels, direction, record.step)

    if options.height is not None:
        nearest = min(levels, key=lambda level: height_rank(level.height_m, options.height))
        if abs((nearest.height_m or 0) - options.height) <= SAME_HEIGHT_M:
            return filled(nearest), []
    best = max(level.valid for level in levels)
    ranked = sorted(levels, key=lambda level: height_rank(level.height_m, options.height or near_m))
    candidates = (filled(level) for level in ranked if level.recorded >= 0.5 * best)
    chosen = next(level for level in candidates if level.valid >= 0.8 * best)
    if options.height is not None:
        return chosen, [_check_height(chosen, levels, record, options)]
    higher = [
        each.name for each in anemometers if (each.height_m or 0) > (chosen.height_m or 0) + 1
    ]
    if not higher or near_m is not None:
        return chosen, []
    message = (
        f"The speed at {chosen.height_m:g} m is used, since too few records are valid higher up "
        f"({', '.join(higher)}). " + Message("{height} or {speed} overrides.")
    )
    return chosen, [notice("height-differs", message)]


def choose_level(
    checked: Sequence[CheckedChannel],
    levels: Sequence[Level],
    direction: Floats,
    record: MastRecord,
    options: ReadOptions,
    near_m: float | None,
) -> tuple[Level, list[Notice]]:
    """Choose the level that the user named, or else the highest usable one, with any notices.

    Ask if the files leave open which column is the site's mean speed.
    """
    if options.speed is not None:
        named = named_sensor(checked, record, options.speed, "speed")
        return merge_level([named], direction, avoid_shadow=False), []
    anemometers = of_kind(checked, "speed")
    plain = [each for each in anemometers if each.name.lower() == "speed" and not each.is_dead]
    # A number in the name of an occasional column, as in the gust `ff10`, is no height.
    most = max(each.valid for each in anemometers)
    if plain or not any(level.valid >= most / 4 for level in levels):
        anemometer = _without_heights(plain or anemometers, record)
        level, notices = merge_level([anemometer], direction, avoid_shadow=False), list[Notice]()
    else:
        level, notices = _by_height(anemometers, levels, direction, record, options, near_m)
    used = [each for each in anemometers if each.name == level.names[0]]
    if used[0].channel.sensor.rivals:
        raise _which_speed_error(record, "their names do not show which is the mean", used)
    return level, notices
