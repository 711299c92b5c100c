"""Icing: spells of cold in which a sensor stops or drags while the wind goes on."""

from collections.abc import Sequence

import numpy as np

from longwind.measurements.cleaning.faults import (
    CALM_M_S,
    calm_runs,
    longest_by_chance,
    run_lengths,
    steady_runs,
)
from longwind.wind.arrays import Bools, Floats, Ints, count_within, mask_of_runs, runs
from longwind.wind.steps import DAY, HOUR, TimeStep

# The thermometer stands at 2 m, where it is warmer than at the top.
COLD_C = 1.5
# A sensor that stands for longer is broken, and says nothing of ice on the others.
_LONGEST_SPELL = 7 * DAY


def icing(
    speeds: Sequence[Floats], directions: Sequence[Floats], temperature: Floats, step: TimeStep
) -> Bools:
    """The records in icing spells. Ice that stops one sensor slows the rest, so all are suspect."""
    size, cold = len(temperature), temperature < COLD_C
    found = np.zeros(size, dtype=bool)
    if step.seconds > HOUR or not cold.any():
        return found
    fastest = np.fmax.reduce(speeds)

    def spells(starts: Ints, ends: Ints, shortest: float, windy: Bools) -> Bools:
        length = ends - starts
        kept = (length >= max(3, shortest)) & (length <= step.count(_LONGEST_SPELL))
        starts, ends, length = starts[kept], ends[kept], length[kept]
        kept = count_within(cold, starts, ends) / length > 0.7
        kept &= count_within(windy, starts, ends) / length > 0.5
        return mask_of_runs(starts[kept], ends[kept], size)

    for speed in speeds:
        starts, ends = calm_runs(speed)
        found |= spells(starts, ends, step.count(HOUR / 2), fastest > 2.5)
        # With no cup turning at all, only the length tells ice from a calm night.
        all_stand = ~(fastest > CALM_M_S) & (temperature < 0.5)
        found |= spells(starts, ends, step.count(4 * HOUR), all_stand)
        usual = np.isfinite(speed) & (fastest > 4) & ~cold
        if len(speeds) > 1 and usual.any():
            share = float(np.median(speed[usual] / fastest[usual]))
            dragging = (speed < 0.45 * share * fastest) & (fastest > 4) & (speed >= CALM_M_S)
            found |= spells(*runs(dragging), step.count(HOUR), dragging)
    for direction in directions:
        starts, ends = steady_runs(direction, tolerance=0.2)
        chance = longest_by_chance(run_lengths(direction, starts, ends), 1e-8)
        found |= spells(starts, ends, max(chance, step.count(HOUR)), fastest > 2.0)
    return found
