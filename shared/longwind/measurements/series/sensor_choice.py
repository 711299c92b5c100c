"""Which anemometer and which vane stand for the site."""

from collections.abc import Sequence

import numpy as np

from longwind.documents.notices import Notice, notice
from longwind.errors import InputError
from longwind.measurements.cleaning.flags import Checked, of_kind
from longwind.measurements.record.channels import named_channel
from longwind.measurements.record.points import SAME_HEIGHT_M
from longwind.measurements.record.timeline import Record
from longwind.measurements.series.anemometers import Level, filled, merge_level
from longwind.messages import Message, Text
from longwind.spec.options import ReadOptions
from longwind.tables.column_names import sensor_identifiers
from longwind.tables.table import SensorKind
from longwind.wind.arrays import Floats


def _named(checked: Sequence[Checked], record: Record, name: str, kind: SensorKind) -> Checked:
    channel = named_channel(record.channels, name, kind, record.columns)
    return next(each for each in checked if each.name == channel.name)


def no_speed(cups: Sequence[Checked], checked: Sequence[Checked], name: str) -> InputError:
    """Why these anemometers give no series, and only such options as would change that."""
    flags = sorted({reason for cup in cups for reason in cup.flags})
    cause = f"every value is flagged ({', '.join(flags)})" if flags else "they hold no numbers"
    if any(cup.valid for cup in cups):
        cause = "there is only one"
    mends: list[Text] = []
    other = next((each for each in of_kind(checked, "speed") if each.valid > 1), None)
    if other:
        mends.append(Message("{speed:{}} takes another column.", other.name))
    values = np.concatenate([cup.channel.values for cup in cups])
    if "range" in flags and len(np.unique(values[(values > 75) & (values < 7500)])) > 10:
        mends.append(Message("If they are in cm/s, pass {unit:cm/s}."))
    if "availability" in flags:
        mends.append(Message("{min_availability:0} keeps them."))
    if {"icing", "stuck", "frozen"} & set(flags):
        mends.append(Message("{keep:icing stuck frozen} keeps them."))
    if "excluded" in flags:
        mends.append("Check the dates of the exclusions.")
    found = f"{name} has no valid wind speed in {', '.join(cup.name for cup in cups[:8])}: {cause}."
    return InputError(Message.of([found, *(mends or ["Export the data again."])], " "))


def _distance(height_m: float | None, wanted_m: float | None) -> float:
    """Smallest for the height nearest the wanted one or, with none wanted, for the highest."""
    if height_m is None:
        return np.inf
    return -height_m if wanted_m is None else abs(np.log(height_m / wanted_m))


def _own_vanes(cups: Sequence[Checked], vanes: Sequence[Checked]) -> dict[str, list[str]]:
    """For each cup, those that share the most of what tells it from the others: `Station1`, or
    `Sonic`. Where there are heights, a bare number is more likely a logger's channel.
    """
    marks = {each.name: sensor_identifiers(each.name) for each in (*cups, *vanes)}
    common = frozenset.intersection(*(marks[cup.name] for cup in cups))
    own = {}
    for cup in cups:
        telling = marks[cup.name] - common if len(cups) > 1 or cup.height_m else common
        telling = frozenset(each for each in telling if not (cup.height_m and each.isdigit()))
        shared = {vane.name: len(telling & marks[vane.name]) for vane in vanes}
        most = max(shared.values())
        own[cup.name] = [name for name, count in shared.items() if count == most > 0]
    return own


def _nearest_in_table(
    cup: Checked, checked: Sequence[Checked], vanes: Sequence[Checked]
) -> Checked:
    """The second vane for the second cup, if there are as many of each; else the next to it."""
    cups, every = (
        [each.name for each in of_kind(checked, kind)] for kind in ("speed", "direction")
    )
    if len(cups) == len(every):
        return min(vanes, key=lambda vane: abs(every.index(vane.name) - cups.index(cup.name)))
    order = [each.name for each in checked]
    return min(vanes, key=lambda vane: abs(order.index(vane.name) - order.index(cup.name) - 0.1))


def choose_vanes(
    checked: Sequence[Checked], record: Record, options: ReadOptions, level: Level | None = None
) -> tuple[list[Checked], bool]:
    """The main vane, and then those that may fill its outages; and whether the first is a guess.

    Of those with a third of the best one's records, the main one is the cup's own by its name,
    else the nearest in height, and else the nearest in the table.
    """
    if options.direction is not None:
        is_column = any(name.lower() == "none" for name in record.columns)
        if options.direction.lower() == "none" and not is_column:
            return [], False
        return [_named(checked, record, options.direction, "direction")], False
    vanes = [vane for vane in of_kind(checked, "direction") if not vane.is_dead]
    if not vanes:
        return [], False
    rows, near_m = (np.isfinite(level.speed), level.height_m) if level else (slice(None), None)
    counts = {vane.name: np.isfinite(vane.values[rows]).sum() for vane in vanes}
    most = max(counts.values())
    sound = [vane for vane in vanes if counts[vane.name] >= most / 3]
    cups = of_kind(checked, "speed")
    cup = next((each for each in cups if level and each.name == level.names[0]), None)
    by_cup = _own_vanes(cups, sound) if cup else {}
    own = by_cup[cup.name] if cup else []
    of_others = {name for names in by_cup.values() for name in names} - set(own)
    placed = [vane for vane in vanes if vane.height_m]
    placed.sort(
        key=lambda vane: (
            counts[vane.name] < most / 3,
            vane.name not in own,
            _distance(vane.height_m, near_m),
            vane.name in of_others,
            counts[vane.name] < 0.97 * most,
            vane.rank,
        )
    )
    if placed and counts[placed[0].name] >= most / 3 and (not own or placed[0].name in own):
        return placed, near_m is None and not own and len(sound) > 1
    # Columns with no height may be of any kind or place, so none fills another's gaps.
    likely = [vane for vane in sound if vane.name in own]
    likely = likely or [vane for vane in sound if vane.name not in of_others] or sound
    marks = sensor_identifiers(cup.name) if cup else frozenset()
    likely = [vane for vane in likely if sensor_identifiers(vane.name) == marks] or likely
    vane = _nearest_in_table(cup, checked, likely) if cup else likely[0]
    return [vane], len(likely) > 1 or vane.name in of_others


def choose_level(
    checked: Sequence[Checked],
    levels: Sequence[Level],
    direction: Floats,
    record: Record,
    options: ReadOptions,
    near_m: float | None,
) -> tuple[Level, list[Notice]]:
    """The level that the user named, or else the highest healthy one; and what to say of that.

    Healthy is half of the best level's records measured, and four fifths once filled.
    """
    if options.speed is not None:
        return merge_level([_named(checked, record, options.speed, "speed")], direction, False), []
    cups = of_kind(checked, "speed")
    plain = [cup for cup in cups if cup.name.lower() == "speed" and not cup.is_dead]
    if plain or not levels:
        return _without_heights(plain or cups, direction, record)

    def whole(level: Level) -> Level:
        return filled(level, levels, direction, record.step)

    notices = []
    if options.height is not None:
        nearest = min(levels, key=lambda level: _distance(level.height_m, options.height))
        if abs((nearest.height_m or 0) - options.height) <= SAME_HEIGHT_M:
            return whole(nearest), []
    best = max(level.valid for level in levels)
    ranked = sorted(levels, key=lambda level: _distance(level.height_m, near_m))
    candidates = (whole(level) for level in ranked if level.valid >= 0.5 * best)
    chosen = next(level for level in candidates if level.valid >= 0.8 * best)
    if options.height is not None:
        notices.append(
            notice(
                "height-differs",
                Message(
                    "{} has no working anemometer at {height:{:g}}, so the result is at {:g} m. "
                    "{hub_height} extrapolates.",
                    record.name,
                    options.height,
                    chosen.height_m,
                ),
            )
        )
    higher = [cup.name for cup in cups if (cup.height_m or 0) > (chosen.height_m or 0) + 1]
    if higher and near_m is None:
        notices.append(
            notice(
                "height-differs",
                f"Took the speed at {chosen.height_m:g} m, since too little is valid higher up "
                f"({', '.join(higher)}). " + Message("{height} or {speed} overrides."),
            )
        )
    return chosen, notices


def _without_heights(
    cups: Sequence[Checked], direction: Floats, record: Record
) -> tuple[Level, list[Notice]]:
    most = max(cup.valid for cup in cups)
    if most == 0:
        raise no_speed(cups, cups, record.name)
    healthy = [each for each in cups if each.valid >= 0.9 * most]
    cup = min(healthy, key=lambda each: each.channel.sensor.is_guessed)
    notices = []
    if len(cups) > 1 and not cup.channel.sensor.is_guessed:  # that has a notice of its own
        notices.append(
            notice(
                "speed-column-guessed",
                f"{record.name} has {len(cups)} speed columns and states no heights. Took "
                f"{cup.name}, " + Message("the first healthy one; {speed} overrides."),
            )
        )
    return merge_level([cup], direction, False), notices
