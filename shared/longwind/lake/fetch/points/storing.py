"""Storing fetched values in a place."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from longwind.errors import StorageError
from longwind.lake.fetch.points.overlap import merge_with_stored
from longwind.lake.fetch.points.providers import Provider
from longwind.lake.ingest.formats.field import Key
from longwind.lake.ingest.packing import packed_variables
from longwind.lake.maintenance import KEEP_DAYS, prune
from longwind.lake.storage.catalog import Archive, final_slots
from longwind.lake.storage.chunks import Packed
from longwind.lake.storage.compaction import PendingVersion
from longwind.lake.storage.false_winds import are_too_many
from longwind.system.workers import Workers
from longwind.wind.arrays import Bools, Floats, Ints


class FetchedValues(NamedTuple):
    slots: Ints
    values: dict[str, Packed]
    false_winds: Bools  # for each slot, whether a false wind was removed at some node

    def take(self, chosen: Bools) -> "FetchedValues":
        values = {name: each[..., chosen] for name, each in self.values.items()}
        return FetchedValues(self.slots[chosen], values, self.false_winds[chosen])


def pack_fetched(archive: Archive, slots: Ints, values: Mapping[Key, Floats]) -> FetchedValues:
    names = ["speed", "direction", *(name for name, height in values if height is None)]
    stored, blanked = packed_variables(archive, values, names)
    if are_too_many(blanked):
        raise StorageError(
            f"The provider of {archive.catalog.dataset} sent impossible winds. Try later."
        )
    return FetchedValues(slots, stored, np.asarray(blanked.any(axis=(0, 1))))


@contextmanager
def pending_version(archive: Archive) -> Iterator[PendingVersion]:
    """Yield a pending version, whose segments are deleted if the provider fails."""
    pending = PendingVersion(archive, Workers(threads=1))
    try:
        yield pending
    except StorageError:
        pending.discard()
        raise


def store_fetched(
    archive: Archive, provider: Provider, chunks: Iterable[FetchedValues], **fields: object
) -> Archive:
    """Store the times that are new, have become final or fill a gap, and these catalog fields.

    The newest chunk comes first, and only one is in memory at a time. If a chunk contradicts the
    archive, raise ReprocessedError and store nothing.
    """
    stored = archive.slots
    final, last = final_slots(archive.catalog.segments), stored[-1:]
    with pending_version(archive) as pending:
        for chunk in chunks:
            slots = chunk.slots
            fills_gap = merge_with_stored(archive, slots, chunk.values)
            last = np.append(last, slots[-1:]).max(keepdims=True)
            end = archive.step.start(last + 1)[0]
            is_final = archive.step.start(slots) < provider.final_before(end)
            is_new = ~np.isin(slots, stored) | fills_gap | (is_final & ~np.isin(slots, final))
            if is_new.any():
                new = chunk.take(is_new)
                pending.write(new.slots, slots[is_new & ~is_final], new.values)
                pending.note_false_winds(new.slots[new.false_winds])
    is_unchanged = archive.catalog.model_copy(update=fields) == archive.catalog
    if tuple(pending.segments) != archive.catalog.segments or not is_unchanged:
        pending.compact()
        archive = pending.commit("fetch", None, **fields)
        prune(archive, KEEP_DAYS)
    return archive
