"""Writing an archive's next version, and folding its segments as `merges` says.

A merge is many tasks, each a block of one variable. A wider archive has more of them, and none is
larger, so threads, a cluster or the service's queue can share them out.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from longwind.lake.storage.block_reader import read_block
from longwind.lake.storage.block_writer import blocks_of, write_block, write_whole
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
class Draft:
    """An archive's next version. Nothing of it is seen until `commit`."""

    archive: Archive
    workers: Workers
    segments: list[Segment] = field(init=False)
    _added: list[Segment] = field(init=False, default_factory=list)
    _written: list[Segment] = field(init=False, default_factory=list)
    _false_winds: list[Ints] = field(init=False, default_factory=list)

    def __post_init__(self) -> None:
        self.segments = list(self.archive.catalog.segments)
        is_old = self.archive.catalog.format_version < CATALOG_FORMAT
        # Format 1 has its history in its first segment, which is sealed as it stands.
        if is_old and self.segments[0].length >= self.archive.step.count(SEAL_AFTER):
            self.segments[0] = self.segments[0].model_copy(update={"sealed": True})

    def add(self, segment: Segment) -> None:
        """Note a segment of new values that is about to be written."""
        self.segments.append(segment)
        self._added.append(segment)
        self._written.append(segment)

    def write(self, slots: Ints, preliminary: Ints, values: dict[str, Packed]) -> None:
        self.add(write_whole(self.archive, slots, preliminary, values))

    def write_history(self, slots: Ints, values: dict[str, Packed]) -> Segment:
        """A segment that stands beside the archive's own, and is never folded."""
        self._written.append(segment := write_whole(self.archive, slots, slots[:0], values))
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
        """Take a merge whose tasks are done, or are about to be."""
        self._written += [output.segment for output in merge.outputs]
        self.segments = list(merge.after)

    def compact(self, everything: bool = False) -> None:
        while merge := self.next_merge(everything):
            tasks = list(self.tasks(merge))
            self.adopt(merge)
            self.workers.run(tasks)
            self.discard(keep=self.segments)

    def discard(self, keep: Sequence[Segment] = ()) -> None:
        """Remove what this draft wrote and no version lists."""
        names = {each.name for each in keep}
        for segment in [each for each in self._written if each.name not in names]:
            self.archive.store.delete(self.archive.key("segments", segment.name))
            self._written.remove(segment)

    def commit(self, change: str, files: dict[str, str] | None = None, **more: Any) -> Archive:
        """`more` are further fields of the catalog."""
        archive, catalog = self.archive, self.archive.catalog
        for segment in self._written:
            write_metadata(archive, segment)
            archive.store.flush(archive.key("segments", segment.name))
        # If the swap fails, it may yet have happened, so what was written is left for `prune`.
        self._written = []
        added = slots_in(self._added)
        again = spans_of(added[np.isin(added, archive.slots)])
        replaced = catalog.replaced | ({catalog.number + 1: again} if again else {})
        false_winds = union([slots_of(catalog.false_winds), *self._false_winds])
        more["false_winds"] = spans_of(false_winds)
        return archive.commit(
            tuple(self.segments), change, files=files or {}, replaced=replaced, **more
        )


def compact(archive: Archive, workers: Workers, everything: bool = False) -> Archive:
    """The archive with its segments folded; the same one if there is nothing to fold."""
    draft = Draft(archive, workers)
    draft.compact(everything)
    return archive if tuple(draft.segments) == archive.catalog.segments else draft.commit("compact")
