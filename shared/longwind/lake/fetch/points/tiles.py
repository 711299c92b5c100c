"""Fetching the tiles around a position. A tile is one of the provider's chunks wide, and keeps
those chunks whole, so that no later site asks for them again.
"""

import datetime
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from longwind.errors import InputError, StorageError
from longwind.lake.extract.surroundings import usual_start
from longwind.lake.fetch.points.keeping import Asked, Need, keep, last_asked, packed
from longwind.lake.fetch.points.providers import Provider
from longwind.lake.fetch.points.remote_zarr import Array, RemoteZarr
from longwind.lake.ingest.formats.field import Key, conversion
from longwind.lake.ingest.provider_files import new_archive
from longwind.lake.storage.catalog import (
    Archive,
    LostRaceError,
    find_archive,
    now,
    preliminary_slots,
)
from longwind.lake.storage.grid import Grid, find_in
from longwind.lake.storage.places import Tiling, find_tiling
from longwind.lake.storage.store import Store
from longwind.wind.arrays import Floats, Ints
from longwind.wind.steps import HOUR, Step
from longwind.workers import Progress

_STEP = Step(HOUR)
_AT_ONCE = 3


@dataclass(frozen=True)
class _Remote:
    """A provider's store, of which nothing is asked until it is needed."""

    provider: Provider
    zarr: RemoteZarr

    @cached_property
    def arrays(self) -> dict[Key, Array]:
        """The highest wind comes first."""
        description, offered = self.provider.description, self.zarr.arrays

        def named(names: tuple[str, ...]) -> Array | None:
            return next((offered[name] for name in names if name in offered), None)

        found: dict[Key, Array | None] = {}
        for wind in reversed(description.wind):
            for parts in (("u", "v"), ("speed", "direction")):
                own: dict[Key, Array | None] = {
                    (part, wind.height_m): named(getattr(wind, part)) for part in parts
                }
                if all(own.values()):
                    found |= own
                    break
        if not found:
            raise StorageError(f"{self.zarr.url} has none of the winds. Check the address.")
        for name in ("temperature", "pressure"):
            found[name, None] = named(getattr(description, name))
        return {key: array for key, array in found.items() if array}

    @property
    def lead(self) -> Array:
        return next(iter(self.arrays.values()))

    @cached_property
    def tiling(self) -> Tiling:
        lat, lon = (tuple(self.zarr.axis(self.lead, name).tolist()) for name in ("lat", "lon"))
        return Tiling(lat=lat, lon=lon, rows=self.lead.chunks[1], columns=self.lead.chunks[2])

    @cached_property
    def slots(self) -> Ints:
        """Up to now, since the axis runs on for years."""
        seconds = np.rint(self.zarr.axis(self.lead, "time")).astype(np.int64)
        if (np.diff(seconds) != HOUR).any():
            raise StorageError(f"{self.zarr.url} is not hourly. Check the address.")
        return seconds[seconds <= now().timestamp()] // HOUR

    def lost(self, array: str) -> StorageError:
        return StorageError(f"{self.zarr.url} has lost a chunk of {array}. Try later.")

    def chunk_of(self, slot: int) -> int:
        return int(np.clip(slot - self.slots[0], 0, len(self.slots) - 1)) // self.lead.chunks[0]

    def times_of(self, chunk: int) -> Ints:
        length = self.lead.chunks[0]
        return np.arange(chunk * length, min((chunk + 1) * length, len(self.slots)))

    def read(self, grid: Grid, chunk: int, key: Key) -> Floats | None:
        if (nodes := find_in(grid, np.array(self.tiling.lat), np.array(self.tiling.lon))) is None:
            raise StorageError(f"{self.zarr.url} has another grid than the lake's. Use a new lake.")
        factor, offset = conversion(self.arrays[key], key[0], self.provider.description)
        values = self.zarr.read(self.arrays[key], self.times_of(chunk), *nodes)
        return None if values is None else values * factor + offset


def _leads(
    remote: _Remote, archive: Archive, need: Need, news: bool
) -> tuple[dict[int, Floats], np.datetime64]:
    """The first array's chunks that the tile lacks, and from when on it then has all."""
    held, unsettled = archive.slots, preliminary_slots(archive.catalog.segments)
    have = set(((held - remote.slots[0]) // remote.lead.chunks[0]).tolist())
    changing = remote.chunk_of(min([held[-1], *unsettled[:1]])) if len(held) else 0
    end = int(held[-1]) + 1 if len(held) else None
    chunk = remote.chunk_of(remote.slots[-1] if news or end is None else end - 1)
    found, hole, start = {}, None, None
    while chunk >= 0:
        slots = remote.slots[remote.times_of(chunk)]
        if chunk not in have or (news and chunk >= changing):
            first_key, second_key, *_ = remote.arrays
            values = remote.read(archive.grid, chunk, first_key)
            # Past the data's ends no array has a chunk.
            if values is None and remote.read(archive.grid, chunk, second_key) is not None:
                raise remote.lost(remote.lead.name)
            if values is not None and (real := np.isfinite(values).any(axis=(0, 1))).any():
                found[chunk], end = values, max(end or 0, int(slots[real][-1]) + 1)
            elif chunk in have or (values is None and end is not None and slots[0] < end):
                hole = chunk  # or the time before the data starts, if nothing earlier is there
        if hole is not None and (chunk in found or chunk in have):
            raise remote.lost(remote.lead.name)
        if end is not None:
            start = usual_start(_STEP.start(np.array([end]))[0])
            start = start if need.since is None else min(start, need.since)
            if (first := _STEP.start(slots[:1])[0]) <= start:
                return found, first
        chunk -= 1
    if start is None:
        raise StorageError(f"{remote.zarr.url} has no wind at {archive.grid}. Try later.")
    return found, np.datetime64("1800", "s")


def _fill(
    remote: _Remote, archive: Archive, asked: Asked | None, need: Need, progress: Progress
) -> None:
    news = need.wants_news(asked)
    leads, since = _leads(remote, archive, need, news)
    first, *others = remote.arrays
    lacking, slots, parts = asked.lacking if asked else None, [], []
    with ThreadPoolExecutor(_AT_ONCE) as pool:
        for done, chunk in enumerate(sorted(leads)):
            progress(done, done + len(leads))
            values = {first: (lead := leads.pop(chunk))}
            read = dict(
                zip(
                    others, pool.map(partial(remote.read, archive.grid, chunk), others), strict=True
                )
            )
            absent = tuple(remote.arrays[key].name for key in others if read[key] is None)
            lacking = absent if lacking is None else lacking
            is_whole = all(read[key] is not None for key in others if key[1] == first[1])
            if not is_whole or set(absent) != set(lacking):
                raise remote.lost(min(set(absent) ^ set(lacking) or absent))
            values |= {key: lead * np.nan if each is None else each for key, each in read.items()}
            # The provider adds a day array by array, so the tile ends where the last of them does.
            real = np.array([np.isfinite(each).any(axis=(0, 1)) for each in values.values()])
            last = (
                min(np.flatnonzero(each)[-1] for each in real if each.any())
                if not leads
                else len(real[0])
            )
            kept = np.flatnonzero((real[0] & real[1])[: last + 1])
            slots.append(remote.slots[remote.times_of(chunk)][kept])
            parts.append(packed(archive, {key: each[..., kept] for key, each in values.items()}))
    first_asked = datetime.datetime.fromisoformat(str(since))
    after = Asked(
        checked=asked.checked if asked and not news else now(),
        since=min(first_asked, asked.since) if asked else first_asked,
        lacking=lacking or (),
    )
    joined = {
        name: np.concatenate([part[name] for part in parts], -1) for name in (parts or [{}])[0]
    }
    keep(archive, remote.provider, np.concatenate([np.arange(0), *slots]), joined, after)


def fetch_tiles(
    store: Store, provider: Provider, lat: float, lon: float, need: Need, progress: Progress
) -> None:
    """See that the tiles around the position meet the need."""
    remote, dataset = _Remote(provider, provider.connect()), provider.dataset
    try:
        if (tiling := find_tiling(store, dataset)) is None:
            store.swap(f"{dataset}/tiling.json", None, remote.tiling.model_dump_json().encode())
            tiling = find_tiling(store, dataset) or remote.tiling
        if (cell := tiling.grid.cell(lat, lon)) is None:
            raise StorageError(f"{remote.zarr.url} does not reach {lat:g}, {lon:g}.")
        for place in dict.fromkeys(place for row in tiling.tiles_of(cell) for place in row):
            with store.locked(f"{dataset}/{place}"), suppress(LostRaceError):
                archive = find_archive(store, f"{dataset}/{place}")
                if need.is_met(asked := last_asked(archive) if archive else None):
                    continue
                heights = tuple(sorted({z for _, z in remote.arrays if z is not None}))
                archive = archive or new_archive(
                    store,
                    dataset,
                    provider.description,
                    tiling.grid_of(place),
                    _STEP,
                    heights,
                    place,
                    True,
                )
                _fill(remote, archive, asked, need, progress)
    except (InputError, KeyError, TypeError, ValueError, AttributeError) as error:
        raise StorageError(
            f"{remote.zarr.url} is not laid out as longwind expects ({error!r}). Upgrade "
            f"longwind, or name a mirror in {provider.variable}."
        ) from error
