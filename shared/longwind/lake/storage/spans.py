"""Sets of time slots, stored as sorted [first, one past the last) spans."""

from collections.abc import Iterable

import numpy as np

from longwind.wind.arrays import Ints

Spans = tuple[tuple[int, int], ...]


def spans_of(slots: Ints) -> Spans:
    """The spans of sorted, distinct slots."""
    if not len(slots):
        return ()
    breaks = np.flatnonzero(np.diff(slots) != 1)
    firsts, lasts = slots[np.append(0, breaks + 1)], slots[np.append(breaks, -1)]
    return tuple(zip(firsts.tolist(), (lasts + 1).tolist(), strict=True))


def slots_of(spans: Iterable[tuple[int, int]]) -> Ints:
    """The sorted, distinct slots of spans that may overlap."""
    pieces, reached = [np.empty(0, np.int64)], -(2**62)
    for first, end in sorted(spans):
        pieces.append(np.arange(max(first, reached), end))
        reached = max(reached, end)
    return np.concatenate(pieces)


def union(parts: Iterable[Ints]) -> Ints:
    """The sorted, distinct slots of several arrays. np.unique hashes, which is far slower here."""
    slots = np.sort(np.concatenate(list(parts)), kind="stable")
    return slots[np.diff(slots, prepend=slots[:1] - 1) != 0]


def without(slots: Ints, others: Ints) -> Ints:
    return slots[~np.isin(slots, others)]


def as_slice(rows: Ints) -> Ints | slice:
    """Sorted, distinct rows as a slice where they run on, which NumPy copies far faster."""
    runs_on = len(rows) and rows[-1] - rows[0] == len(rows) - 1
    return slice(int(rows[0]), int(rows[-1]) + 1) if runs_on else rows
