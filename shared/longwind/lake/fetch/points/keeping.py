"""Putting fetched values into a place, and remembering what was asked for."""

import datetime
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from longwind.errors import StorageError
from longwind.lake.fetch.points.providers import Provider
from longwind.lake.ingest.formats.field import FASTEST_M_S, Key
from longwind.lake.ingest.packing import packed_variable
from longwind.lake.storage.catalog import Archive, Stored, now, parse, preliminary_slots
from longwind.lake.storage.chunks import Packed
from longwind.lake.storage.compaction import Draft
from longwind.lake.storage.spans import without
from longwind.lake.upkeep import KEEP_DAYS, prune
from longwind.wind.arrays import Floats, Ints
from longwind.workers import Workers


class Asked(Stored):
    """When the provider was last asked for a place's news, and for how far back."""

    checked: datetime.datetime
    since: datetime.datetime
    lacking: tuple[str, ...] = ()  # the arrays of which the provider has no chunk here


def last_asked(archive: Archive) -> Asked | None:
    data = archive.store.get(key := archive.key("asked.json"))
    return None if data is None else parse(Asked, data, key)


@dataclass(frozen=True)
class Need:
    """What a job needs of a place: the usual years, any since a time, and news of this age."""

    since: np.datetime64 | None = None
    oldest_news: datetime.timedelta = datetime.timedelta(days=7)
    history: bool = False  # the earlier years' highest wind, at the nearest node
    height_m: float | None = None  # which takes the displacement, unless it is a level's

    def wants_news(self, asked: Asked | None) -> bool:
        return asked is None or now() - asked.checked > self.oldest_news

    def is_met(self, asked: Asked | None) -> bool:
        if asked is None or self.wants_news(asked):
            return False
        return self.since is None or bool(self.since >= np.datetime64(asked.since))

    def lacks_displacement(self, archive: Archive) -> bool:
        catalog = archive.catalog
        is_level = self.height_m is None or self.height_m in catalog.heights_m
        if is_level or catalog.displacement_m is not None:
            return False
        return bool(catalog.description.up_to_date().lifted_heights_m)

    def lacks_history(self, archive: Archive) -> bool:
        return self.history and archive.catalog.history is None


def packed(archive: Archive, values: Mapping[Key, Floats]) -> dict[str, Packed]:
    if any(
        (np.abs(each) > FASTEST_M_S).any()
        for (name, _), each in values.items()
        if name in ("u", "v", "speed")
    ):
        raise StorageError(
            f"The provider of {archive.catalog.dataset} sent impossible winds. Try later."
        )
    names = ["speed", "direction", *(name for name, height in values if height is None)]
    return {name: packed_variable(archive, values, name) for name in names}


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
    archive: Archive,
    provider: Provider,
    pieces: Iterable[tuple[Ints, dict[str, Packed]]],
    **fields: object,
) -> None:
    """Store the times that are new, or have become final, and these fields of the catalog. Each
    piece is some slots and their values. The newest comes first, and only one is held at a time.
    """
    held = archive.slots
    settled, last = without(held, preliminary_slots(archive.catalog.segments)), held[-1:]
    with drafting(archive) as draft:
        for slots, values in pieces:
            last = np.append(last, slots[-1:]).max(keepdims=True)
            end = archive.step.start(last + 1)[0]
            is_final = archive.step.start(slots) < provider.final_before(end)
            is_new = ~np.isin(slots, held) | (is_final & ~np.isin(slots, settled))
            if is_new.any():
                own = {name: each[..., is_new] for name, each in values.items()}
                draft.write(slots[is_new], slots[is_new & ~is_final], own)
    known = archive.catalog.model_copy(update=fields) == archive.catalog
    if tuple(draft.segments) != archive.catalog.segments or not known:
        draft.compact()
        prune(draft.commit("fetch", None, **fields), KEEP_DAYS)


def note_asked(archive: Archive, asked: Asked) -> None:
    archive.store.put(archive.key("asked.json"), asked.model_dump_json().encode())
