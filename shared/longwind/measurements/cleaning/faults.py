"""Checks that one channel's own values can fail: range, spikes, stuck values and frozen zeros."""

import math

import numpy as np
import pandas as pd

from longwind.tables.table import SensorKind
from longwind.wind.arrays import Bools, Floats, Ints, count_within, mask_of_runs, runs
from longwind.wind.steps import DAY, HOUR, TimeStep
from longwind.wind.vectors import angle_difference

_RANGES = {
    "speed": (0.0, 75.0),
    "direction": (0.0, 360.0),
    "temperature": (-80.0, 60.0),
    "pressure": (500.0, 1100.0),
    "humidity": (0.0, 110.0),
    "deviation": (0.0, 15.0),
    "availability": (0.0, 101.0),
}
# The deepest storms take less than this share of a place's usual pressure.
_PRESSURE_SWING = 0.1
# A stopped cup reads its calibration's offset, which is below this.
CALM_M_S = 0.8
# No true calm at a mast lasts this long.
_LONGEST_CALM = 2 * DAY


def out_of_range(values: Floats, kind: SensorKind) -> Bools:
    """Sentinels such as -999 and 9999 fail this too."""
    low, high = _RANGES[kind]
    if kind == "pressure" and (sound := (values >= low) & (values <= high)).any():
        usual = float(np.median(values[sound]))
        low, high = usual * (1 - _PRESSURE_SWING), min(high, usual * (1 + _PRESSURE_SWING))
    return (values < low) | (values > high)


def steady_runs(values: Floats, tolerance: float = 0.0) -> tuple[Ints, Ints]:
    """Where each run of unchanging values starts, and one past its end. Gaps do not end a run."""
    known = np.flatnonzero(np.isfinite(values))
    return _runs_among(known, np.abs(np.diff(values[known])) > tolerance)


def _runs_among(rows: Ints, breaks: Bools) -> tuple[Ints, Ints]:
    """`breaks` says of each row but the last whether its run ends there."""
    if not len(rows):
        return rows, rows
    return rows[np.append(True, breaks)], rows[np.append(breaks, True)] + 1


def run_lengths(values: Floats, starts: Ints, ends: Ints) -> Ints:
    """How many values each run holds."""
    return count_within(np.isfinite(values), starts, ends)


def longest_by_chance(lengths: Ints, chance: float) -> float:
    """The length that a run passes with this chance, given how often this channel repeats itself.

    So a sensor that reports whole knots may repeat for far longer than one with three decimals.
    """
    repeats = min(0.9, ((lengths > 1).sum() + 0.5) / (len(lengths) + 10))
    return 1 + math.log(chance) / math.log(repeats)


def stuck(values: Floats, speed: Floats, is_vane: bool, step: TimeStep) -> Bools:
    """Runs of one value that chance cannot explain. Calms stay: in those, `speed` is low, and
    both cups and vanes do stand still.
    """
    starts, ends = steady_runs(values)
    lengths = run_lengths(values, starts, ends)
    if is_vane:
        in_wind = np.minimum(count_within(~(speed < 2.0), starts, ends), lengths)
    else:
        in_wind = lengths * (values[starts] >= CALM_M_S)
    # Wind has steady spells, so real runs are longer than independent draws would make them.
    limit = 3 * longest_by_chance(lengths[in_wind > 0], 1e-8) - 2
    too_long = in_wind >= max(6, limit, step.count(HOUR))
    return mask_of_runs(starts[too_long], ends[too_long], len(values))


def _within_band(changes: Floats, band: float, window: int) -> Bools:
    """The values in any `window` in a row that move, but stay within the band. `changes` are from
    each value to the next.
    """
    found = np.zeros(len(changes) + 1, dtype=bool)
    starts, ends = runs(np.abs(changes) <= band)
    long = ends - starts >= window - 1
    for start, end in zip(starts[long], ends[long], strict=True):
        rolling = pd.Series(np.append(0, np.cumsum(changes[start:end]))).rolling(window)
        spread = (rolling.max() - rolling.min()).to_numpy()
        last = start + np.flatnonzero((spread <= band) & (spread > 0))
        found |= mask_of_runs(last + 1 - window, last + 1, len(found))
    return found


def wavering_vane(direction: Floats, speed: Floats, step: TimeStep) -> Bools:
    """A seized vane, or one that has lost its wiper, still shows some noise. No wind keeps within
    3° for a day, nor a model's for two.
    """
    found = np.zeros(len(direction), dtype=bool)
    if step.seconds < DAY and len(known := np.flatnonzero(np.isfinite(direction))):
        turns = angle_difference(direction[known[:-1]], direction[known[1:]])
        starts, ends = runs(_within_band(turns, 3.0, max(48, step.count(DAY))))
        in_wind = count_within(~(speed[known] < 2.0), starts, ends) > (ends - starts) / 2
        found[known] = mask_of_runs(starts[in_wind], ends[in_wind], len(known))
    return found


def wavering_cup(speed: Floats, step: TimeStep) -> Bools:
    """As for a vane: within 0.2 m/s, for longer than any calm."""
    found = np.zeros(len(speed), dtype=bool)
    if step.seconds <= HOUR and len(known := np.flatnonzero(np.isfinite(speed))):
        found[known] = _within_band(np.diff(speed[known]), 0.2, step.count(_LONGEST_CALM))
    return found


def calm_runs(speed: Floats) -> tuple[Ints, Ints]:
    """The runs in which the cups stand still."""
    known = np.flatnonzero(np.isfinite(speed))
    places = np.flatnonzero(speed[known] < CALM_M_S)
    calms = known[places]
    return _runs_among(calms, (np.diff(places) > 1) | (np.diff(speed[calms]) != 0))


def frozen(speed: Floats, others: Floats, step: TimeStep) -> Bools:
    """Stopped cups in a wind (Sonderegger 2011, 4.1). `others` is the fastest of the other
    anemometers.

    A standstill is no calm if the others show wind, if it lasts for days, or if it both starts and
    ends in a fresh wind.
    """
    starts, ends = calm_runs(speed)
    lengths = run_lengths(speed, starts, ends)
    padded = np.concatenate([[np.nan], speed, [np.nan]])
    before, after = padded[starts], padded[ends + 1]
    # Wind can die within an hour far more easily than within ten minutes.
    fresh = 3.0 if step.seconds <= HOUR / 2 else 5.0
    abrupt = (np.fmin(before, after) > fresh) | (np.fmax(before, after) > 2.5 * fresh)
    abrupt &= lengths >= 3
    endless = lengths >= max(6, step.count(_LONGEST_CALM))
    belied = count_within(others > 3.0, starts, ends) >= np.maximum(lengths / 4, 1)
    belied &= lengths >= 2
    confirmed = count_within(others < 2.0, starts, ends) >= 0.9 * lengths
    false = endless | belied | (abrupt & ~confirmed)
    return mask_of_runs(starts[false], ends[false], len(speed))


def jumps(speed: Floats, seconds: Ints, step: TimeStep) -> Floats:
    """How far each record stands above, or below, both its neighbours, where 1 makes a spike."""
    found = np.zeros(len(speed))
    known = np.flatnonzero(np.isfinite(speed))
    if step.seconds > HOUR or len(known) < 10:
        return found
    change = np.diff(speed[known])
    limit = max(7.0, 12 * float(np.median(np.abs(change))))
    adjacent = np.diff(seconds[known]) <= 2 * step.seconds
    up, down = change[:-1], -change[1:]
    lone = np.maximum(np.minimum(up, down), -np.maximum(up, down))
    found[known[1:-1]] = lone * (adjacent[:-1] & adjacent[1:]) / limit
    return found
