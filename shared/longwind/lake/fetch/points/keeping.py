"""Putting fetched values into a place, and remembering what was asked for."""

import datetime
from collections.abc import Mapping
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

    def wants_news(self, asked: Asked | None) -> bool:
        return asked is None or now() - asked.checked > self.oldest_news

    def is_met(self, asked: Asked | None) -> bool:
        if asked is None or self.wants_news(asked):
            return False
        return self.since is None or bool(self.since >= np.datetime64(asked.since))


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


def keep(
    archive: Archive, provider: Provider, slots: Ints, values: dict[str, Packed], asked: Asked
) -> None:
    """Store the times that are new, or have become final."""
    held = archive.slots
    end = archive.step.start(np.append(held[-1:], slots[-1:]).max(keepdims=True) + 1)[0]
    is_final = archive.step.start(slots) < provider.final_before(end)
    settled = without(held, preliminary_slots(archive.catalog.segments))
    is_new = ~np.isin(slots, held) | (is_final & ~np.isin(slots, settled))
    if is_new.any():
        draft = Draft(archive, Workers(threads=2))
        own = {name: each[..., is_new] for name, each in values.items()}
        draft.write(slots[is_new], slots[is_new & ~is_final], own)
        draft.compact()
        prune(draft.commit("fetch"), KEEP_DAYS)
    archive.store.put(archive.key("asked.json"), asked.model_dump_json().encode())
