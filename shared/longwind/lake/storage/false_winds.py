"""Removing a model's spurious extreme winds.

A few times a year before February 2020, ERA5 has winds of up to 300 m/s at a few nodes for an hour
or two (ECMWF, "ERA5: large 10m winds"). ECMWF now rejects a component of over 50 m/s.
"""

import numpy as np

from longwind.lake.storage.catalog import Archive
from longwind.lake.storage.chunks import FILL, VARIABLES, Packed
from longwind.wind.arrays import Bools, Ints
from longwind.wind.steps import HOUR, TimeStep, iso

IMPOSSIBLE_M_S = 100
# A hurricane may exceed this too, but it builds up over hours. A false wind is over twice the
# median of the hours around it.
_SUSPECT_M_S = 50
_HOURS_AROUND = 3
# Real false winds are rare. In a short file they may not be rare, but they are brief.
_MAX_FALSE_SHARE, _BRIEF_STEPS = 0.02, 3


def blank_false_winds(values: dict[str, Packed], step: TimeStep) -> Bools:
    """Remove the speed and direction in place, at every height of a node that has a false wind.

    The arrays' last two axes are height and time. Return which times were removed at each node.
    """
    speed, scale = values["speed"], VARIABLES["speed"].scale
    is_false = np.abs(speed) > IMPOSSIBLE_M_S / scale
    if step.seconds <= HOUR:
        half_width = step.count(_HOURS_AROUND * HOUR)
        for *series, time in np.argwhere((speed > _SUSPECT_M_S / scale) & ~is_false).tolist():
            around = speed[tuple(series)][max(0, time - half_width) : time + half_width + 1]
            median = np.median(around[around != FILL])
            is_false[(*series, time)] = speed[(*series, time)] > 2 * median
    blanked: Bools = np.asarray(is_false.any(axis=-2))
    for name in {"speed", "direction"} & values.keys():
        np.copyto(values[name], FILL, where=blanked[..., None, :])
    return blanked


def are_too_many(blanked: Bools) -> bool:
    """Return whether so many were removed that a scale or fill value must be wrong.

    Time is the last axis.
    """
    if not blanked.any():
        return False
    times = np.unique(np.nonzero(blanked)[-1])
    is_brief = len(times) <= _BRIEF_STEPS and blanked.mean() <= 0.5
    return bool(blanked.mean() > _MAX_FALSE_SHARE and not is_brief)


def false_winds_message(archive: Archive, slots: Ints) -> str:
    first = iso(archive.step.start(slots[:1])[0])
    return (
        f"{archive.catalog.dataset} has false winds of over {_SUSPECT_M_S} m/s at {len(slots):,} "
        f"time(s), the first at {first}. They were removed at the nodes that have them."
    )
