"""Choosing the vane that represents the site."""

from collections.abc import Sequence

import numpy as np

from longwind.errors import question
from longwind.measurements.cleaning.flags import CheckedChannel, of_kind
from longwind.measurements.record.points import SAME_HEIGHT_M
from longwind.measurements.record.timeline import MastRecord
from longwind.measurements.series.anemometers import Level
from longwind.measurements.series.sensor_choice import MAX_ANSWERS, height_rank, named_sensor
from longwind.measurements.series.vanes import VaneChoice
from longwind.messages import Option
from longwind.spec.options import ReadOptions
from longwind.tables.column_names import sensor_identifiers
from longwind.wind.vectors import angle_difference, circular_mean

# If the vanes typically differ by less than this, the choice between them hardly matters.
_SAME_DIRECTION_DEG = 10.0


def _own_vanes(
    anemometers: Sequence[CheckedChannel], vanes: Sequence[CheckedChannel]
) -> dict[str, list[str]]:
    """For each anemometer, find the vanes whose names share most of its identifiers.

    Examples are `Station1` and `Sonic`. If there are heights, a bare number is more likely a logger
    channel, and is ignored.
    """
    identifiers = {each.name: sensor_identifiers(each.name) for each in (*anemometers, *vanes)}
    common = frozenset.intersection(*(identifiers[anemometer.name] for anemometer in anemometers))
    own = {}
    for anemometer in anemometers:
        distinctive = (
            identifiers[anemometer.name] - common
            if len(anemometers) > 1 or anemometer.height_m
            else common
        )
        distinctive = frozenset(
            each for each in distinctive if not (anemometer.height_m and each.isdigit())
        )
        shared = {vane.name: len(distinctive & identifiers[vane.name]) for vane in vanes}
        most = max(shared.values())
        own[anemometer.name] = [name for name, count in shared.items() if count == most > 0]
    return own


def _nearest_in_table(
    anemometer: CheckedChannel, checked: Sequence[CheckedChannel], vanes: Sequence[CheckedChannel]
) -> CheckedChannel:
    """Pair vanes and anemometers by their order if their numbers are equal, or else by position."""
    anemometers, all_vanes = (
        [each.name for each in of_kind(checked, kind)] for kind in ("speed", "direction")
    )
    if len(anemometers) == len(all_vanes):
        return min(
            vanes,
            key=lambda vane: abs(all_vanes.index(vane.name) - anemometers.index(anemometer.name)),
        )
    order = [each.name for each in checked]
    return min(
        vanes, key=lambda vane: abs(order.index(vane.name) - order.index(anemometer.name) - 0.1)
    )


def _vanes_agree(one: CheckedChannel, other: CheckedChannel) -> bool:
    differences = angle_difference(one.values, other.values)
    differences = np.abs(differences[np.isfinite(differences)])
    return not len(differences) or bool(np.median(differences) < _SAME_DIRECTION_DEG)


def choose_vanes(
    checked: Sequence[CheckedChannel],
    record: MastRecord,
    options: ReadOptions,
    level: Level | None = None,
) -> VaneChoice:
    """Choose the primary vane, and put the others in the order in which they fill its gaps.

    Only vanes with a third of the best one's records can be primary. The choice goes by a name that
    matches the anemometer's, then by height, and then by position in the table.
    """
    if options.direction is not None:
        is_column = any(name.lower() == "none" for name in record.columns)
        if options.direction.lower() == "none" and not is_column:
            return VaneChoice()
        return VaneChoice([named_sensor(checked, record, options.direction, "direction")])
    vanes = [vane for vane in of_kind(checked, "direction") if not vane.is_dead]
    if not vanes:
        return VaneChoice()
    rows, near_m = (np.isfinite(level.speed), level.height_m) if level else (slice(None), None)
    counts = {vane.name: np.isfinite(vane.values[rows]).sum() for vane in vanes}
    most = max(counts.values())
    usable = [vane for vane in vanes if counts[vane.name] >= most / 3]
    anemometers = of_kind(checked, "speed")
    anemometer = next((each for each in anemometers if level and each.name == level.names[0]), None)
    by_anemometer = _own_vanes(anemometers, usable) if anemometer else {}
    at_height = [
        each.name
        for each in anemometers
        if level and each.name in level.names
        if abs((each.height_m or near_m or 0) - (near_m or 0)) <= SAME_HEIGHT_M
    ]
    own = [vane for name in at_height for vane in by_anemometer[name]]
    of_others = {name for names in by_anemometer.values() for name in names} - set(own)
    with_height = [vane for vane in vanes if vane.height_m]

    def rank(vane: CheckedChannel) -> tuple[float, ...]:
        is_sparse = counts[vane.name] < most / 3
        return (
            is_sparse,
            vane.name not in own,
            height_rank(vane.height_m, near_m),
            vane.name in of_others,
        )

    with_height.sort(key=lambda vane: (rank(vane), counts[vane.name] < 0.97 * most, vane.sort_key))
    if (
        with_height
        and counts[with_height[0].name] >= most / 3
        and (not own or with_height[0].name in own)
    ):
        redundant = sum(rank(vane) == rank(with_height[0]) for vane in with_height[1:])
        return VaneChoice(with_height, redundant, near_m is None and not own and len(usable) > 1)
    # Columns with no height may be from anywhere, so none fills another's gaps.
    likely = [vane for vane in usable if vane.name in own]
    likely = likely or [vane for vane in usable if vane.name not in of_others] or usable
    identifiers = sensor_identifiers(anemometer.name) if anemometer else frozenset()
    likely = [vane for vane in likely if sensor_identifiers(vane.name) == identifiers] or likely
    vane = _nearest_in_table(anemometer, checked, likely) if anemometer else likely[0]
    if anemometer and not all(_vanes_agree(vane, other) for other in likely):
        raise question(
            f"{record.name} has {len(likely)} vanes that disagree, and nothing shows which belongs "
            f"to {anemometer.name}.",
            [
                (
                    Option("direction", (each.name,)),
                    f"its mean is {circular_mean(each.values) % 360:.0f}°",
                )
                for each in likely[:MAX_ANSWERS]
            ],
        )
    return VaneChoice([vane], is_guess=len(likely) > 1 or vane.name in of_others)
