"""Detecting icing: cold intervals in which a sensor stops or slows while the wind continues."""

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

# The limit is above 0 °C, since the thermometer is usually at 2 m, where it is warmer.
COLD_C = 1.5
# A sensor that stands still for longer is broken, which says nothing about ice on the others.
_MAX_ICING_SECONDS = 7 * DAY


def icing(
    speeds: Sequence[Floats], directions: Sequence[Floats], temperature: Floats, step: TimeStep
) -> Bools:
    """Flag the iced records. Ice that stops one sensor slows the rest, so all are flagged."""
    size, cold = len(temperature), temperature < COLD_C
    found = np.zeros(size, dtype=bool)
    if step.seconds > HOUR or not cold.any():
        return found
    fastest = np.fmax.reduce(speeds)

    def cold_intervals(starts: Ints, ends: Ints, shortest: float, windy: Bools) -> Bools:
        length = ends - starts
        kept = (length >= max(3, shortest)) & (length <= step.count(_MAX_ICING_SECONDS))
        starts, ends, length = starts[kept], ends[kept], length[kept]
        kept = count_within(cold, starts, ends) / length > 0.7
        kept &= count_within(windy, starts, ends) / length > 0.5
        return mask_of_runs(starts[kept], ends[kept], size)

    for speed in speeds:
        starts, ends = calm_runs(speed)
        found |= cold_intervals(starts, ends, step.count(HOUR / 2), fastest > 2.5)
        # If no anemometer turns, only the duration distinguishes ice from a calm night.
        all_stand = ~(fastest > CALM_M_S) & (temperature < 0.5)
        found |= cold_intervals(starts, ends, step.count(4 * HOUR), all_stand)
        ice_free = np.isfinite(speed) & (fastest > 4) & ~cold
        if len(speeds) > 1 and ice_free.any():
            share = float(np.median(speed[ice_free] / fastest[ice_free]))
            slowed = (speed < 0.45 * share * fastest) & (fastest > 4) & (speed >= CALM_M_S)
            found |= cold_intervals(*runs(slowed), step.count(HOUR), slowed)
    for direction in directions:
        starts, ends = steady_runs(direction, tolerance=0.2)
        chance = longest_by_chance(run_lengths(direction, starts, ends), 1e-8)
        found |= cold_intervals(starts, ends, max(chance, step.count(HOUR)), fastest > 2.0)
    return found
