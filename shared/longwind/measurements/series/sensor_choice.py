"""Which anemometer and which vane stand for the site."""

from collections.abc import Sequence

import numpy as np

from longwind.documents.notices import Notice, notice
from longwind.errors import InputError
from longwind.measurements.cleaning.flags import Checked, of_kind
from longwind.measurements.record.channels import named_channel
from longwind.measurements.record.timeline import Record
from longwind.measurements.series.anemometers import SAME_HEIGHT_M, Level, filled, merge_level
from longwind.options import ReadOptions, Role
from longwind.tables.table import Kind
from longwind.wind.arrays import Floats


def _named(
    checked: Sequence[Checked], record: Record, name: str, kind: Kind, role: Role
) -> Checked:
    channel = named_channel(record.channels, name, kind, role, record.columns)
    return next(each for each in checked if each.channel is channel)


def mend_for_no_speed(role: Role) -> str:
    checks = f"{role.flag('unit')} and --keep" if role is Role.SITE else role.flag("unit")
    return f"Name another column with {role.flag('speed')}, or check {checks}."


def _distance(height_m: float | None, wanted_m: float | None) -> float:
    """Smallest for the height nearest the wanted one or, with none wanted, for the highest."""
    if height_m is None:
        return np.inf
    return -height_m if wanted_m is None else abs(np.log(height_m / wanted_m))


def choose_vanes(
    checked: Sequence[Checked], record: Record, options: ReadOptions, level: Level | None = None
) -> list[Checked]:
    """The main vane, and then those that may fill its outages, the nearest in height first.

    The main one is the nearest to the level of those with a third of the best one's records.
    """
    if options.direction is not None:
        is_column = any(name.lower() == "none" for name in record.columns)
        if options.direction.lower() == "none" and not is_column:
            return []
        return [_named(checked, record, options.direction, "direction", options.role)]
    vanes = [vane for vane in of_kind(checked, "direction") if not vane.is_dead]
    rows, near_m = (np.isfinite(level.speed), level.height_m) if level else (slice(None), None)
    counts = {vane.name: np.isfinite(vane.values[rows]).sum() for vane in vanes}
    most = max(counts.values(), default=0)
    placed = [vane for vane in vanes if vane.height_m]
    placed.sort(
        key=lambda vane: (
            counts[vane.name] < most / 3,
            _distance(vane.height_m, near_m),
            counts[vane.name] < 0.97 * most,
            vane.rank,
        )
    )
    if placed and counts[placed[0].name] >= most / 3:
        return placed
    # Columns with no height may be of any kind or place, and there the file's first is the
    # likeliest.
    return [vane for vane in vanes if counts[vane.name] >= 0.97 * most][:1]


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
        return merge_level(
            [_named(checked, record, options.speed, "speed", options.role)], direction, False
        ), []
    cups = of_kind(checked, "speed")
    plain = [cup for cup in cups if cup.name.lower() == "speed" and not cup.is_dead]
    if plain or not levels:
        return _without_heights(plain or cups, direction, record, options.role)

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
                f"{record.name} has no working anemometer at --height {options.height:g}, so the "
                f"result is at {chosen.height_m:g} m. --hub-height extrapolates.",
            )
        )
    higher = [cup.name for cup in cups if (cup.height_m or 0) > (chosen.height_m or 0) + 1]
    if higher and near_m is None:
        notices.append(
            notice(
                "height-differs",
                f"Took the speed at {chosen.height_m:g} m, since too little is valid higher up "
                f"({', '.join(higher)}). --height or --speed overrides.",
            )
        )
    return chosen, notices


def _without_heights(
    cups: Sequence[Checked], direction: Floats, record: Record, role: Role
) -> tuple[Level, list[Notice]]:
    most = max(cup.valid for cup in cups)
    if most == 0:
        flags = sorted({reason for cup in cups for reason in cup.flags})
        cause = f"every value is flagged ({', '.join(flags)})" if flags else "they hold no numbers"
        raise InputError(
            f"{record.name} has no valid wind speed in {', '.join(c.name for c in cups[:8])}: "
            f"{cause}. {mend_for_no_speed(role)}"
        )
    cup = next(each for each in cups if each.valid >= 0.9 * most)
    notices = []
    if len(cups) > 1:
        notices.append(
            notice(
                "speed-column-guessed",
                f"{record.name} has {len(cups)} speed columns and states no heights. Took "
                f"{cup.name}, the first healthy one; {role.flag('speed')} overrides.",
            )
        )
    return merge_level([cup], direction, False), notices
