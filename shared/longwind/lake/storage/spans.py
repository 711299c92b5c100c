"""Sets of time slots, stored as sorted spans of a first slot and an exclusive end."""

from collections.abc import Iterable

import numpy as np

from longwind.wind.arrays import Ints

Spans = tuple[tuple[int, int], ...]


def spans_of(slots: Ints) -> Spans:
    """Convert sorted, distinct slots to spans."""
    if not len(slots):
        return ()
    breaks = np.flatnonzero(np.diff(slots) != 1)
    firsts, lasts = slots[np.append(0, breaks + 1)], slots[np.append(breaks, -1)]
    return tuple(zip(firsts.tolist(), (lasts + 1).tolist(), strict=True))


def slots_of(spans: Iterable[tuple[int, int]]) -> Ints:
    """Convert spans, which may overlap, to sorted and distinct slots."""
    ranges, reached = [np.empty(0, np.int64)], -(2**62)
    for first, end in sorted(spans):
        ranges.append(np.arange(max(first, reached), end))
        reached = max(reached, end)
    return np.concatenate(ranges)


def union(parts: Iterable[Ints]) -> Ints:
    """Return the sorted union of several arrays of slots. This is much faster than np.unique."""
    slots = np.sort(np.concatenate(list(parts)), kind="stable")
    return slots[np.diff(slots, prepend=slots[:1] - 1) != 0]


def without(slots: Ints, others: Ints) -> Ints:
    return slots[~np.isin(slots, others)]
