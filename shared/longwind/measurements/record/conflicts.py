"""Judging timestamps that occur more than once with different values."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from longwind.documents.notices import FaultLocation, Notice, notice
from longwind.errors import InputError, question
from longwind.measurements.record.points import FilePart
from longwind.messages import Option
from longwind.wind.arrays import Floats, Ints, Times
from longwind.wind.steps import ONE_SECOND, iso

# A choice between the values that moves the mean speed by more than this is the user's to make.
_MAX_EFFECT_PERCENT = 0.5
# Two exports of one anemometer differ by less than this, record by record, and two masts by more.
_SAME_SENSOR_PERCENT = 5.0
_FEW_CONFLICTS = 100


class SpeedDifference(NamedTuple):
    effect_percent: float  # on the record's mean, if the dropped values were used instead
    typical_percent: float  # between a kept and a dropped value


@dataclass(frozen=True)
class Conflicts:
    time: Times
    kept_rows: Ints  # Row numbers run through all the tables in turn.
    dropped_rows: Ints
    differences: list[SpeedDifference]  # for each anemometer that has a conflict


def speed_difference(speed: Floats, indices: Ints, dropped: Floats) -> SpeedDifference:
    """Compare the speeds at these indices with the values that were dropped there."""
    speed, dropped = (
        np.where((each >= 0) & (each < 75), each, np.nan) for each in (speed, dropped)
    )
    change = dropped - speed[indices]
    return SpeedDifference(
        effect_percent=100 * np.nansum(change) / (np.nansum(speed) or 1),
        typical_percent=100 * np.nansum(np.abs(change)) / (np.nansum(speed[indices]) or 1),
    )


def check_conflicts(
    conflicts: Conflicts, parts: Sequence[FilePart], timestamps: int, is_confirmed: bool
) -> Notice:
    """Return a note if it hardly matters which values are kept, and otherwise ask."""
    ends = np.cumsum([len(part.seconds) for part in parts])
    kept, dropped = (
        parts[int(np.bincount(np.searchsorted(ends, rows, "right")).argmax())]
        for rows in (conflicts.kept_rows, conflicts.dropped_rows)
    )
    time, count = conflicts.time, len(conflicts.time)
    where = kept.source if kept is dropped else f"{dropped.source} and {kept.source} conflict"
    finding = (
        f"{where}: {count} of {timestamps} timestamps occur more than once with different values, "
        f"from {iso(time[0])} to {iso(time[-1])}."
    )
    if count > max(_FEW_CONFLICTS, 0.5 * timestamps) and (kept is dropped or not is_confirmed):
        raise InputError(
            f"{finding} Give one station at a time, with a column for each height, and check that "
            "the timestamps show the time of day."
        )
    effect = max((each.effect_percent for each in conflicts.differences), key=abs, default=0.0)
    typical = max((each.typical_percent for each in conflicts.differences), default=0.0)
    is_whole_file = count > max(_FEW_CONFLICTS, 0.5 * min(len(kept.seconds), len(dropped.seconds)))
    is_other_wind = is_whole_file and typical > _SAME_SENSOR_PERCENT
    if (is_other_wind or abs(effect) > _MAX_EFFECT_PERCENT) and not is_confirmed:
        raise question(
            f"{finding} Their speeds differ by {typical:.0f}%, and the later values would move the "
            f"mean by {effect:+.1f}%. Remove the wrong file or rows, or keep the first values.",
            [(Option("keep", ("files",)), f"the first values, of {kept.source}, are right")],
        )
    return notice(
        "stamps-conflict",
        f"{finding} The first values, of {kept.source}, were kept. The others would move the mean "
        f"speed by {effect:+.1f}%.",
        FaultLocation(start=iso(time[0]), stop=iso(time[-1] + ONE_SECOND)),
        effect_percent=effect,
    )
