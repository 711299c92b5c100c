"""Tests of what a column's values look like.

Each takes a sample of mostly consecutive rows. The thresholds are judgements, with a wide margin
around the real files in the tests.
"""

import numpy as np

from longwind.wind.arrays import Floats, correlation
from longwind.wind.sectors import sector_of
from longwind.wind.vectors import angle_difference

# With fewer values than this, a column's name is trusted.
MIN_VALUES = 50
# A vane's direction changes at least this many times as much in light winds as in fresh winds.
MIN_STEADINESS_RATIO = 1.8
_MAX_SPEED = 90.0
# Directions that are spread evenly around the compass have a standard deviation of 104°.
_WIDEST_DEVIATION = 110


def as_speeds(values: Floats) -> Floats:
    """Replace out-of-range values with NaN, and also repeated ones, as from a stuck sensor."""
    moves = np.diff(values, prepend=np.nan) != 0
    return np.where((values >= 0) & (values < _MAX_SPEED) & moves, values, np.nan)


def is_signed(values: Floats) -> bool:
    """Return whether many values are negative, as in a vertical speed or a component."""
    below = values[(values < 0) & (values > -_MAX_SPEED)]
    return len(np.unique(below)) > 3 and len(below) > 0.1 * (np.abs(values) < _MAX_SPEED).sum()


def is_code(values: Floats) -> bool:
    """Return whether the values are a few integers that seldom change, like a quality flag."""
    known = values[np.isfinite(values)]
    is_few = len(known) >= 2 * MIN_VALUES and 1 < len(np.unique(known)) <= 4
    return bool(is_few and not (known % 1).any() and (np.diff(known) != 0).mean() < 0.2)


def is_sparse(values: Floats, other: Floats) -> bool:
    """Return whether there is a value only on every nth row of `other`, like a longer mean."""
    gaps = np.diff(np.flatnonzero(np.isfinite(values[np.isfinite(other)])))
    return len(gaps) >= 10 and np.median(gaps) > 1 and (gaps == np.median(gaps)).mean() > 0.8


def speed_correlation(one: Floats, other: Floats) -> float:
    """Return R of two speeds, or NaN if they have too few records in common."""
    both = np.isfinite(one + other)
    return correlation(one[both], other[both]) if both.sum() >= MIN_VALUES else np.nan


def is_unrelated(one: Floats, other: Floats) -> bool | None:
    """Return whether two speeds correlate neither in their values nor in their changes.

    A sensor that is broken for only part of the time still correlates in one of them. Return None
    if there are too few records.
    """
    of_values, of_changes = (
        speed_correlation(one, other),
        speed_correlation(np.diff(one), np.diff(other)),
    )
    return None if np.isnan(of_values + of_changes) else of_values < 0.6 and of_changes < 0.15


def mean_ratio(one: Floats, other: Floats) -> float:
    both = np.isfinite(one + other)
    return float(one[both].sum() / other[both].sum()) if other[both].sum() > 0 else np.nan


def _is_copy(one: Floats, other: Floats) -> bool:
    """Return whether the two are the same speed in different units."""
    return correlation(one, other) > 0.9999


def is_bounded_by(one: Floats, other: Floats) -> bool:
    """Return whether `one` is well below `other` and never above it, like a mean and its maximum.

    Two separate anemometers would cross at times.
    """
    both = np.isfinite(one + other)
    if both.sum() < 5 or not mean_ratio(one, other) < 0.87:
        return False
    is_never_above = (one[both] > other[both]).mean() <= 0.002
    return bool(is_never_above and not _is_copy(one[both], other[both]))


def is_much_smaller(one: Floats, other: Floats) -> bool:
    """Return whether `one` is a small fraction of `other` in wind, like a standard deviation."""
    both = np.isfinite(one + other)
    if both.sum() < 5:
        return False
    windy = both & (other >= np.median(other[both]))
    return mean_ratio(one[windy], other[windy]) < 0.35 and not _is_copy(one[both], other[both])


def could_be_wind(values: Floats) -> bool:
    """Return whether the values are non-negative, autocorrelated and as variable as wind."""
    known = values[(values >= 0) & (values < _MAX_SPEED)]
    if len(known) < max(MIN_VALUES, 0.7 * np.isfinite(values).sum()) or is_signed(values):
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
    """Count the 30° sectors that have a direction."""
    return len(np.unique(sector_of(_on_circle(directions))))


def stays_low(directions: Floats) -> bool:
    """Return whether values vary but stay below about 100°, like a vane's standard deviation."""
    known = _on_circle(directions)
    if len(known) < max(MIN_VALUES, len(directions) / 2) or (np.diff(known) == 0).mean() > 0.5:
        return False
    return bool(np.quantile(known, 0.99) <= _WIDEST_DEVIATION)


def hardly_varies(values: Floats) -> bool:
    """Return whether the values vary only a little, like a supply voltage.

    A stuck sensor does not vary at all, so it does not count.
    """
    known = _on_circle(values)
    if len(known) < 2 * MIN_VALUES:
        return False
    low, high = np.quantile(known, [0.01, 0.99])
    return bool(known.max() < 50 and low > 0.7 * high > 4.4 and len(np.unique(known)) > 1)


def could_be_vane(values: Floats, is_in_degrees: bool) -> bool:
    """Return whether the values are autocorrelated, and turn both ways through a wide angle."""
    known = _on_circle(values)
    sentinels = (np.abs(values) >= 990).sum()
    if len(known) < max(
        5 if is_in_degrees else MIN_VALUES, 0.95 * np.isfinite(values).sum() - sentinels
    ):
        return False
    changes = angle_difference(known[:-1], known[1:])
    if known.max() <= _WIDEST_DEVIATION or not changes.any():
        return False
    goes_both_ways = len(known) < MIN_VALUES or 0.3 < (changes[changes != 0] > 0).mean() < 0.7
    covered = sectors_covered(known)
    spans_compass = changes.std() > 1 if is_in_degrees else covered >= 6 and known.max() > 250
    is_steady = np.cos(np.radians(changes)).mean() > 0.3
    return bool(spans_compass and goes_both_ways and is_steady and (known == 0).mean() < 0.3)


def steadiness_ratio(speed: Floats, direction: Floats) -> float:
    """Return how many times more the direction changes at low values of `speed` than at high.

    If `speed` is really something else, such as a temperature, the ratio is about 1.
    """
    changes = np.abs(angle_difference(direction[:-1], direction[1:]))
    both = np.isfinite(speed[1:] + changes) & (np.abs(direction[1:] + direction[:-1]) <= 720)
    if both.sum() < MIN_VALUES:
        return 0.0
    speed, changes = speed[1:][both], changes[both]
    low, high = np.quantile(speed, [0.25, 0.6])
    return float(changes[speed <= low].mean() / max(changes[speed >= high].mean(), 0.01))
