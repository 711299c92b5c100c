"""Folding segments together, so that an archive stays three: history, recent months and the tail.

A read takes one chunk for each segment, variable and node, so three segments bound its requests. A
night's refresh rewrites the tail; once a month the tail joins the recent months; and those join
history when they reach a thirtieth of it.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

from longwind.lake.storage.block_reader import read_block
from longwind.lake.storage.block_writer import BLOCK_BYTES, new_segment, write_block
from longwind.lake.storage.catalog import Archive, Segment, preliminary_slots
from longwind.lake.storage.chunks import VARIABLES
from longwind.lake.storage.spans import slots_of
from longwind.lake.storage.zarr_metadata import write_metadata
from longwind.wind.arrays import Ints
from longwind.wind.steps import DAY
from longwind.workers import Workers

_TAIL = 32 * DAY
_RECENT_SHARE = 1 / 30
# So many segments' chunks fill a block. More in one pass would each be read several times over.
_FAN_IN = 16


def _merge_block(
    archive: Archive,
    parts: Sequence[Segment],
    merged: Segment,
    variable: str,
    block: tuple[Ints, Ints],
) -> None:
    values = read_block(archive, [variable], *block, slots_of(merged.spans), parts)[variable]
    write_block(archive, merged, variable, *block, values)


def _first_to_merge(archive: Archive, segments: Sequence[Segment]) -> int:
    def length(first: int) -> int:
        return len(slots_of(span for segment in segments[first:] for span in segment.spans))

    if length(1) > _RECENT_SHARE * segments[0].length:
        return 0
    is_long = len(segments) > 2 and length(2) > min(archive.step.count(_TAIL), segments[1].length)
    return 1 if is_long else 2


def _values_in(archive: Archive, segments: Sequence[Segment]) -> int:
    """At most so many, since only the winds are at every height."""
    per_step = math.prod(archive.grid.shape) * len(archive.catalog.heights_m)
    return sum(per_step * each.length * len(each.variables) for each in segments)


@dataclass
class Draft:
    """An archive's next version. Nothing of it is seen until `commit`."""

    archive: Archive
    workers: Workers
    segments: list[Segment] = field(init=False)
    _written: list[Segment] = field(init=False, default_factory=list)

    def __post_init__(self) -> None:
        self.segments = list(self.archive.catalog.segments)

    def plan(self, segment: Segment) -> Segment:
        """Note a segment that is about to be written, so that `discard` can remove it."""
        self._written.append(segment)
        return segment

    def compact(self, everything: bool = False, most_values: float = math.inf) -> None:
        """`most_values` bounds the work, by leaving out the older segments that would pass it."""
        first = 0 if everything else _first_to_merge(self.archive, self.segments)
        while _values_in(self.archive, self.segments[first:]) > most_values:
            first += 1
        while len(parts := self.segments[first:]) > 1:
            merged, tasks = [], []
            for start in range(0, len(parts), _FAN_IN):
                group = tuple(parts[start : start + _FAN_IN])
                if len(group) == 1:
                    merged.append(group[0])
                    continue
                slots = slots_of(span for segment in group for span in segment.spans)
                names = tuple(v for v in VARIABLES if any(v in part.variables for part in group))
                segment, blocks = new_segment(
                    self.archive, slots, preliminary_slots(group), names, BLOCK_BYTES
                )
                merged.append(self.plan(segment))
                tasks += [
                    partial(_merge_block, self.archive, group, segment, name, block)
                    for block in blocks
                    for name in names
                ]
            self.workers.run(tasks)
            self.segments[first:] = merged
            self.discard(keep=self.segments)

    def discard(self, keep: Sequence[Segment] = ()) -> None:
        """Remove what this draft wrote and no version lists."""
        for segment in [each for each in self._written if each not in keep]:
            self.archive.store.delete(self.archive.key("segments", segment.name))
            self._written.remove(segment)

    def commit(self, change: str, files: dict[str, str] | None = None) -> Archive:
        for segment in self._written:
            write_metadata(self.archive, segment)
        # If the swap fails, it may yet have happened, so what was written is left for `prune`.
        self._written = []
        return self.archive.commit(tuple(self.segments), change, files=files or {})


def compact(
    archive: Archive, workers: Workers, everything: bool = False, most_values: float = math.inf
) -> Archive:
    """The archive with its segments folded; the same one if there is nothing to fold."""
    draft = Draft(archive, workers)
    draft.compact(everything, most_values)
    return archive if tuple(draft.segments) == archive.catalog.segments else draft.commit("compact")
