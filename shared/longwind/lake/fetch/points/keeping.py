"""Putting fetched values into a place."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from longwind.errors import StorageError
from longwind.lake.fetch.points.overlap import merge_with_held
from longwind.lake.fetch.points.providers import Provider
from longwind.lake.ingest.formats.field import Key
from longwind.lake.ingest.packing import packed_variables
from longwind.lake.storage.catalog import Archive, final_slots
from longwind.lake.storage.chunks import Packed
from longwind.lake.storage.compaction import Draft
from longwind.lake.storage.false_winds import are_too_many
from longwind.lake.upkeep import KEEP_DAYS, prune
from longwind.system.workers import Workers
from longwind.wind.arrays import Bools, Floats, Ints


class Fetched(NamedTuple):
    slots: Ints
    values: dict[str, Packed]
    false_winds: Bools  # for each slot, whether a node's wind was blanked

    def take(self, chosen: Bools) -> "Fetched":
        values = {name: each[..., chosen] for name, each in self.values.items()}
        return Fetched(self.slots[chosen], values, self.false_winds[chosen])


def packed(archive: Archive, slots: Ints, values: Mapping[Key, Floats]) -> Fetched:
    names = ["speed", "direction", *(name for name, height in values if height is None)]
    stored, blanked = packed_variables(archive, values, names)
    if are_too_many(blanked):
        raise StorageError(
            f"The provider of {archive.catalog.dataset} sent impossible winds. Try later."
        )
    return Fetched(slots, stored, np.asarray(blanked.any(axis=(0, 1))))


@contextmanager
def drafting(archive: Archive) -> Iterator[Draft]:
    """A draft that leaves nothing behind if the provider fails."""
    draft = Draft(archive, Workers(threads=1))
    try:
        yield draft
    except StorageError:
        draft.discard()
        raise


def keep(
    archive: Archive, provider: Provider, pieces: Iterable[Fetched], **fields: object
) -> Archive:
    """Store the times that are new, that have become final or that fill a gap, and these fields of
    the catalog. The newest piece comes first, and only one is held at a time.

    Raises ReprocessedError, and stores nothing, if a piece contradicts the archive.
    """
    held = archive.slots
    settled, last = final_slots(archive.catalog.segments), held[-1:]
    with drafting(archive) as draft:
        for piece in pieces:
            slots = piece.slots
            fills_gap = merge_with_held(archive, slots, piece.values)
            last = np.append(last, slots[-1:]).max(keepdims=True)
            end = archive.step.start(last + 1)[0]
            is_final = archive.step.start(slots) < provider.final_before(end)
            is_new = ~np.isin(slots, held) | fills_gap | (is_final & ~np.isin(slots, settled))
            if is_new.any():
                new = piece.take(is_new)
                draft.write(new.slots, slots[is_new & ~is_final], new.values)
                draft.note_false_winds(new.slots[new.false_winds])
    known = archive.catalog.model_copy(update=fields) == archive.catalog
    if tuple(draft.segments) != archive.catalog.segments or not known:
        draft.compact()
        archive = draft.commit("fetch", None, **fields)
        prune(archive, KEEP_DAYS)
    return archive
