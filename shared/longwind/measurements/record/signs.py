"""What a column's values show of it. Each function takes a sample of the record's rows, most of
them consecutive. The limits are judgement, set wide of what the real files of the tests show.
"""

import numpy as np

from longwind.wind.arrays import Floats, correlation
from longwind.wind.sectors import sector_of
from longwind.wind.vectors import angle_difference

# With fewer values than this, a name stands.
FEWEST = 50
# A vane turns at least so many times as much in light winds as in fresh ones.
STEADYING = 1.8
_FASTEST = 90.0
# Directions that are spread evenly round the circle have a deviation of 104°.
_WIDEST_DEVIATION = 110


def as_speeds(values: Floats) -> Floats:
    """Without sentinels, and without the values that repeat the last, as a stuck sensor's do."""
    moves = np.diff(values, prepend=np.nan) != 0
    return np.where((values >= 0) & (values < _FASTEST) & moves, values, np.nan)


def is_signed(values: Floats) -> bool:
    """As a vertical speed or a component is. A few values below zero are sentinels."""
    below = values[(values < 0) & (values > -_FASTEST)]
    return len(np.unique(below)) > 3 and len(below) > 0.1 * (np.abs(values) < _FASTEST).sum()


def is_code(values: Floats) -> bool:
    """A few whole numbers that seldom change, as a quality flag has. A dead sensor has one."""
    known = values[np.isfinite(values)]
    is_few = len(known) >= 2 * FEWEST and 1 < len(np.unique(known)) <= 4
    return bool(is_few and not (known % 1).any() and (np.diff(known) != 0).mean() < 0.2)


def is_sparse(values: Floats, other: Floats) -> bool:
    """Whether it has a value only on every nth of the other's rows, as a longer mean has."""
    gaps = np.diff(np.flatnonzero(np.isfinite(values[np.isfinite(other)])))
    return len(gaps) >= 10 and np.median(gaps) > 1 and (gaps == np.median(gaps)).mean() > 0.8


def agreement(one: Floats, other: Floats) -> float:
    """R of two speeds; NaN if they share too few records to tell."""
    both = np.isfinite(one + other)
    return correlation(one[both], other[both]) if both.sum() >= FEWEST else np.nan


def is_unrelated(one: Floats, other: Floats) -> bool | None:
    """Whether two speeds neither rise together over days nor from one record to the next, as they
    would if one were broken for only part of the time. None if too few records tell.
    """
    slow, quick = agreement(one, other), agreement(np.diff(one), np.diff(other))
    return None if np.isnan(slow + quick) else slow < 0.6 and quick < 0.15


def share_of(one: Floats, other: Floats) -> float:
    both = np.isfinite(one + other)
    return float(one[both].sum() / other[both].sum()) if other[both].sum() > 0 else np.nan


def _is_copy(one: Floats, other: Floats) -> bool:
    """One speed in two units does not scatter."""
    return correlation(one, other) > 0.9999


def is_bounded_by(one: Floats, other: Floats) -> bool:
    """Whether it is well under the other and never above it, as a mean is to its maximum. Two
    anemometers cross at times.
    """
    both = np.isfinite(one + other)
    if both.sum() < 5 or not share_of(one, other) < 0.87:
        return False
    is_never_above = (one[both] > other[both]).mean() <= 0.002
    return bool(is_never_above and not _is_copy(one[both], other[both]))


def is_slight_beside(one: Floats, other: Floats) -> bool:
    """Whether it is a small part of the other in a wind, as a deviation or a minimum is."""
    both = np.isfinite(one + other)
    if both.sum() < 5:
        return False
    windy = both & (other >= np.median(other[both]))
    return share_of(one[windy], other[windy]) < 0.35 and not _is_copy(one[both], other[both])


def could_be_wind(values: Floats) -> bool:
    """Never below zero, as variable as wind is, and like its last value."""
    known = values[(values >= 0) & (values < _FASTEST)]
    if len(known) < max(FEWEST, 0.7 * np.isfinite(values).sum()) or is_signed(values):
        return False
    mean = known.mean()
    return bool(
        0.3 < mean < 20
        and 0.15 < known.std() / mean < 1.2
        and (known == 0).mean() < 0.3
        and correlation(known[1:], known[:-1]) > 0.3
    )


def _on_circle(values: Floats) -> Floats:
    return values[(values >= 0) & (values <= 360)]


def sectors_covered(directions: Floats) -> int:
    """Of 12."""
    return len(np.unique(sector_of(_on_circle(directions))))


def stays_low(directions: Floats) -> bool:
    """Whether it moves all the time, and yet hardly passes 100°, as a vane's deviation does."""
    known = _on_circle(directions)
    if len(known) < max(FEWEST, len(directions) / 2) or (np.diff(known) == 0).mean() > 0.5:
        return False
    return bool(np.quantile(known, 0.99) <= _WIDEST_DEVIATION)


def hardly_varies(values: Floats) -> bool:
    """As a supply's voltage does, and no wind. A sensor that is stuck does not vary at all."""
    known = _on_circle(values)
    if len(known) < 2 * FEWEST:
        return False
    low, high = np.quantile(known, [0.01, 0.99])
    return bool(known.max() < 50 and low > 0.7 * high > 4.4 and len(np.unique(known)) > 1)


def could_be_vane(values: Floats, is_in_degrees: bool) -> bool:
    """It stays on the circle and goes far round it, both ways, and is like its last value."""
    known = _on_circle(values)
    sentinels = (np.abs(values) >= 990).sum()
    if len(known) < max(
        5 if is_in_degrees else FEWEST, 0.95 * np.isfinite(values).sum() - sentinels
    ):
        return False
    turns = angle_difference(known[:-1], known[1:])
    if known.max() <= _WIDEST_DEVIATION or not turns.any():
        return False
    goes_both_ways = len(known) < FEWEST or 0.3 < (turns[turns != 0] > 0).mean() < 0.7
    covered = sectors_covered(known)
    goes_round = turns.std() > 1 if is_in_degrees else covered >= 6 and known.max() > 250
    is_steady = np.cos(np.radians(turns)).mean() > 0.3
    return bool(goes_round and goes_both_ways and is_steady and (known == 0).mean() < 0.3)


def steadying(speed: Floats, direction: Floats) -> float:
    """How many times as much a vane turns when this is low: for a temperature, about 1."""
    turns = np.abs(angle_difference(direction[:-1], direction[1:]))
    both = np.isfinite(speed[1:] + turns) & (np.abs(direction[1:] + direction[:-1]) <= 720)
    if both.sum() < FEWEST:
        return 0.0
    speed, turns = speed[1:][both], turns[both]
    low, high = np.quantile(speed, [0.25, 0.6])
    return float(turns[speed <= low].mean() / max(turns[speed >= high].mean(), 0.01))
