"""Writing an archive's next version, and merging its segments as `merges` plans.

A merge consists of many tasks, each for one block of one variable. A wider archive has more tasks
but none larger, so threads, a cluster or the service's queue can share them.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from longwind.lake.storage.block_reader import read_block
from longwind.lake.storage.block_writer import blocks_of, write_block, write_segment
from longwind.lake.storage.catalog import CATALOG_FORMAT, Archive, Segment, slots_in
from longwind.lake.storage.chunks import Packed
from longwind.lake.storage.merges import SEAL_AFTER, Merge, next_merge
from longwind.lake.storage.spans import slots_of, spans_of, union
from longwind.lake.storage.zarr_metadata import write_metadata
from longwind.system.workers import Workers
from longwind.wind.arrays import Ints


def _merge_block(
    archive: Archive,
    parts: Sequence[Segment],
    merged: Segment,
    variable: str,
    block: tuple[Ints, Ints],
) -> None:
    values = read_block(archive, [variable], *block, slots_of(merged.spans), parts)[variable]
    write_block(archive, merged, variable, *block, values)


@dataclass
class PendingVersion:
    """An archive's next version. Readers see none of it until `commit`."""

    archive: Archive
    workers: Workers
    segments: list[Segment] = field(init=False)
    _added: list[Segment] = field(init=False, default_factory=list)
    _written: list[Segment] = field(init=False, default_factory=list)
    _false_winds: list[Ints] = field(init=False, default_factory=list)

    def __post_init__(self) -> None:
        self.segments = list(self.archive.catalog.segments)
        is_old = self.archive.catalog.format_version < CATALOG_FORMAT
        # In format 1, the first segment holds the history. It is sealed unchanged.
        if is_old and self.segments[0].length >= self.archive.step.count(SEAL_AFTER):
            self.segments[0] = self.segments[0].model_copy(update={"sealed": True})

    def add(self, segment: Segment) -> None:
        """Register a segment of new values that is about to be written."""
        self.segments.append(segment)
        self._added.append(segment)
        self._written.append(segment)

    def write(self, slots: Ints, preliminary: Ints, values: dict[str, Packed]) -> None:
        self.add(write_segment(self.archive, slots, preliminary, values))

    def write_history(self, slots: Ints, values: dict[str, Packed]) -> Segment:
        """Write a segment of history, which is kept apart and never merged."""
        segment = write_segment(self.archive, slots, slots[:0], values)
        self._written.append(segment)
        return segment

    def note_false_winds(self, slots: Ints) -> None:
        self._false_winds.append(slots)

    def next_merge(self, everything: bool = False) -> Merge | None:
        return next_merge(self.archive, self.segments, everything)

    def tasks(self, merge: Merge) -> Iterator[partial[None]]:
        for output in merge.outputs:
            parts = tuple(each for each in self.segments if each.name in output.parts)
            for block in blocks_of(self.archive.grid.shape, output.side):
                for name in output.segment.variables:
                    yield partial(_merge_block, self.archive, parts, output.segment, name, block)

    def adopt(self, merge: Merge) -> None:
        """Apply a merge whose tasks are done, or are about to be."""
        self._written += [output.segment for output in merge.outputs]
        self.segments = list(merge.after)

    def compact(self, everything: bool = False) -> None:
        merge = self.next_merge(everything)
        while merge:
            tasks = list(self.tasks(merge))
            self.adopt(merge)
            self.workers.run(tasks)
            self.discard(keep=self.segments)
            merge = self.next_merge(everything)

    def discard(self, keep: Sequence[Segment] = ()) -> None:
        """Delete the segments that were written for this version, except those in `keep`."""
        names = {each.name for each in keep}
        for segment in [each for each in self._written if each.name not in names]:
            self.archive.store.delete(self.archive.key("segments", segment.name))
            self._written.remove(segment)

    def commit(self, change: str, files: dict[str, str] | None = None, **fields: Any) -> Archive:
        """Publish the version. `fields` are further fields of the catalog."""
        archive, catalog = self.archive, self.archive.catalog
        for segment in self._written:
            write_metadata(archive, segment)
            archive.store.flush(archive.key("segments", segment.name))
        # A swap that reports failure may still have happened, so the segments are left for `prune`.
        self._written = []
        added = slots_in(self._added)
        overwritten = spans_of(added[np.isin(added, archive.slots)])
        replaced = catalog.replaced | ({catalog.number + 1: overwritten} if overwritten else {})
        false_winds = union([slots_of(catalog.false_winds), *self._false_winds])
        fields["false_winds"] = spans_of(false_winds)
        return archive.commit(
            tuple(self.segments), change, files=files or {}, replaced=replaced, **fields
        )


def compact(archive: Archive, workers: Workers, everything: bool = False) -> Archive:
    """Merge the archive's segments. Return the same archive if there is nothing to merge."""
    pending = PendingVersion(archive, workers)
    pending.compact(everything)
    return (
        archive
        if tuple(pending.segments) == archive.catalog.segments
        else pending.commit("compact")
    )
