"""Planning which segments to merge, so that reads need few requests and updates stay small.

History is kept in sealed blocks, which are never rewritten. After them come at most three open
segments: final years, recent months and the tail. A nightly update rewrites only the tail. The tail
joins the recent months after two weeks, their final part joins the years after four months, and ten
years are sealed.
"""

from collections.abc import Sequence

import numpy as np
from pydantic import BaseModel

from longwind.lake.storage.block_writer import BLOCK_BYTES, new_segment
from longwind.lake.storage.catalog import Archive, Segment, final_slots, preliminary_slots, slots_in
from longwind.lake.storage.chunks import VARIABLES
from longwind.lake.storage.spans import slots_of, without
from longwind.wind.arrays import Ints
from longwind.wind.steps import DAY

_TAIL, _RECENT = 14 * DAY, 120 * DAY
SEAL_AFTER, _LONGEST_BLOCK = 3652 * DAY, 5844 * DAY
# The chunks of this many segments fill a block. More in one pass would be read several times.
_FAN_IN = 16


class MergeOutput(BaseModel, frozen=True):
    """A segment to write from others, in square blocks of `side` nodes."""

    segment: Segment
    parts: tuple[str, ...]
    side: int


class Merge(BaseModel, frozen=True):
    outputs: tuple[MergeOutput, ...]
    after: tuple[Segment, ...]  # the archive's segments once those are written


def _output(
    archive: Archive, parts: Sequence[Segment], slots: Ints, sealed: bool = False
) -> MergeOutput:
    parts = [part for part in parts if np.isin(slots_of(part.spans), slots).any()]
    names = tuple(name for name in VARIABLES if any(name in part.variables for part in parts))
    preliminary = np.intersect1d(preliminary_slots(parts), slots, assume_unique=True)
    segment, blocks = new_segment(archive, slots, preliminary, variables=names, budget=BLOCK_BYTES)
    return MergeOutput(
        segment=segment.model_copy(update={"sealed": sealed}),
        parts=tuple(part.name for part in parts),
        side=max(segment.tile, *map(len, blocks[0])),
    )


def _plan_merge(
    archive: Archive, open_: Sequence[Segment], everything: bool
) -> tuple[int, list[Ints], int]:
    """Return the first open segment to merge, each new segment's slots, and how many to seal."""
    count, final = archive.step.count, final_slots(open_)
    if len(final) >= count(SEAL_AFTER):
        blocks = np.array_split(final, -(-len(final) // count(_LONGEST_BLOCK)))
        return 0, [*blocks, preliminary_slots(open_)], len(blocks)
    if len(open_) < 2:
        return 0, [], 0
    if everything:
        return 0, [slots_in(open_)], 0
    if len(final_slots(open_[1:])) > min(count(_RECENT), open_[0].length / 2):
        # Preliminary data are kept apart, so that a result which cites them retains little else.
        is_long = len(final) > count(_RECENT)
        return 0, [final, preliminary_slots(open_)] if is_long else [slots_in(open_)], 0
    first = 1 if len(slots_in(open_[2:])) > min(count(_TAIL), open_[1].length) else 2
    return first, [slots_in(open_[first:])] if len(open_) > first + 1 else [], 0


def _without_superseded(segments: Sequence[Segment]) -> list[Segment]:
    """Remove the sealed blocks whose times have all been ingested again."""
    return [
        each
        for index, each in enumerate(segments)
        if not each.sealed or len(without(slots_of(each.spans), slots_in(segments[index + 1 :])))
    ]


def next_merge(
    archive: Archive, segments: Sequence[Segment], everything: bool = False
) -> Merge | None:
    """Plan the next pass of merging, or return None. `everything` leaves one open segment."""
    kept = _without_superseded(segments)
    if len(kept) < len(segments):
        return Merge(outputs=(), after=tuple(kept))
    history = [each for each in segments if each.sealed]
    open_ = segments[len(history) :]
    first, times, sealed = _plan_merge(archive, open_, everything)
    if not times:
        return None
    before, parts = (*history, *open_[:first]), open_[first:]
    if len(parts) == len([slots for slots in times if len(slots)]) == 1:
        return Merge(outputs=(), after=(*before, parts[0].model_copy(update={"sealed": True})))
    outputs = [
        _output(archive, parts, slots, i < sealed) for i, slots in enumerate(times) if len(slots)
    ]
    if max(len(output.parts) for output in outputs) > _FAN_IN:
        groups = [parts[start : start + _FAN_IN] for start in range(0, len(parts), _FAN_IN)]
        outputs = [_output(archive, group, slots_in(group)) for group in groups]
    return Merge(outputs=tuple(outputs), after=(*before, *(each.segment for each in outputs)))
