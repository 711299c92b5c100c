"""Fetching the tiles around a position. A tile is one of the provider's chunks wide, and keeps
those chunks whole, so that no later site asks for them again.
"""

import datetime
import logging
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from longwind.errors import InputError, StorageError
from longwind.lake.extract.surroundings import usual_start
from longwind.lake.fetch.points.additions import add_displacement, add_history, history_chunks
from longwind.lake.fetch.points.keeping import Asked, Need, keep, last_asked, note_asked, packed
from longwind.lake.fetch.points.providers import Provider
from longwind.lake.fetch.points.remote import Remote
from longwind.lake.ingest.formats.field import Key
from longwind.lake.ingest.provider_files import new_archive
from longwind.lake.storage.catalog import (
    Archive,
    LostRaceError,
    find_archive,
    now,
    preliminary_slots,
)
from longwind.lake.storage.chunks import Packed
from longwind.lake.storage.places import Tiling, find_tiling
from longwind.lake.storage.store import Store
from longwind.wind.arrays import Floats, Ints
from longwind.wind.steps import HOUR, Step
from longwind.workers import Progress

_STEP = Step(HOUR)
_AT_ONCE = 3

_log = logging.getLogger(__name__)


def _leads(
    remote: Remote, archive: Archive, need: Need, news: bool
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


def _piece(
    remote: Remote, archive: Archive, chunk: int, values: dict[Key, Floats], is_newest: bool
) -> tuple[Ints, dict[str, Packed]]:
    real = np.array([np.isfinite(each).any(axis=(0, 1)) for each in values.values()])
    is_kept = real[0] & real[1]
    if is_newest:  # the provider adds a day array by array, so the tile ends with the last of them
        is_kept[min(np.flatnonzero(each)[-1] for each in real if each.any()) + 1 :] = False
    stored = {name: each[..., is_kept] for name, each in packed(archive, values).items()}
    return remote.slots[remote.times_of(chunk)][is_kept], stored


def _fill(
    remote: Remote, archive: Archive, asked: Asked | None, need: Need, progress: Progress
) -> None:
    news = need.wants_news(asked)
    leads, since = _leads(remote, archive, need, news)
    first, *others = remote.arrays
    lacking = asked.lacking if asked else None

    def whole(chunk: int) -> dict[Key, Floats]:
        nonlocal lacking
        with ThreadPoolExecutor(_AT_ONCE) as pool:
            answers = pool.map(partial(remote.read, archive.grid, chunk), others)
            read = dict(zip(others, answers, strict=True))
        absent = tuple(remote.arrays[key].name for key in others if read[key] is None)
        lacking = absent if lacking is None else lacking
        has_wind = all(read[key] is not None for key in others if key[1] == first[1])
        if not has_wind or set(absent) != set(lacking):
            raise remote.lost(min(set(absent) ^ set(lacking) or absent))
        lead = leads.pop(chunk)
        return {first: lead} | {k: lead * np.nan if v is None else v for k, v in read.items()}

    def pieces() -> Iterator[tuple[Ints, dict[str, Packed]]]:
        for done, chunk in enumerate(chunks := sorted(leads, reverse=True)):
            progress(done, len(chunks))
            yield _piece(remote, archive, chunk, whole(chunk), is_newest=done == 0)

    keep(archive, remote.provider, pieces(), provider_version=remote.zarr.version)
    first_asked = datetime.datetime.fromisoformat(str(since))
    after = Asked(
        checked=asked.checked if asked and not news else now(),
        since=min(first_asked, asked.since) if asked else first_asked,
        lacking=lacking or (),
    )
    note_asked(archive, after)


def _announce(remote: Remote, new_tiles: int, need: Need) -> None:
    """The size of a first run, before it starts."""
    start = usual_start(_STEP.start(remote.slots[-1:])[0])
    first = remote.chunk_at(start if need.since is None else min(start, need.since))
    chunks = new_tiles * len(remote.arrays) * (remote.chunk_of(remote.slots[-1]) + 1 - first)
    chunks += 2 * len(history_chunks(remote, first)) if need.history else 0
    _log.info(
        "Fetching %s for a new place: about %d requests, and at most %.0f MB. The lake keeps it.",
        remote.provider.dataset,
        chunks,
        chunks * remote.lead.chunk_bytes / 1e6,
    )


def _fetch_tile(
    store: Store, remote: Remote, tiling: Tiling, place: str, need: Need, progress: Progress
) -> None:
    provider, name = remote.provider, f"{remote.provider.dataset}/{place}"
    archive = find_archive(store, name)
    if not need.is_met(asked := last_asked(archive) if archive else None):
        heights = tuple(sorted({z for _, z in remote.arrays if z is not None}))
        about = provider.dataset, provider.description, tiling.grid_of(place), _STEP, heights
        _fill(remote, archive or new_archive(store, *about, place, True), asked, need, progress)
        archive = find_archive(store, name)
    if archive and need.lacks_displacement(archive):
        archive = add_displacement(remote, archive)
    if archive and need.lacks_history(archive):
        add_history(remote, archive, progress)


def fetch_tiles(
    store: Store, provider: Provider, lat: float, lon: float, need: Need, progress: Progress
) -> None:
    """See that the tiles around the position meet the need."""
    remote, dataset = Remote(provider, provider.connect()), provider.dataset
    try:
        if (tiling := find_tiling(store, dataset)) is None:
            store.swap(f"{dataset}/tiling.json", None, remote.tiling.model_dump_json().encode())
            tiling = find_tiling(store, dataset) or remote.tiling
        if (cell := tiling.grid.cell(lat, lon)) is None:
            raise StorageError(f"{remote.zarr.url} does not reach {lat:g}, {lon:g}.")
        places = [place for row in tiling.tiles_of(cell) for place in row]
        if new := {place for place in places if not find_archive(store, f"{dataset}/{place}")}:
            _announce(remote, len(new), need)
        # The history comes last, since the others can do without it.
        nearest = places[int(cell.weights.argmax())]
        for place in sorted(set(places), key=lambda place: (place == nearest, place)):
            own = replace(need, history=need.history and place == nearest)
            with store.locked(f"{dataset}/{place}"), suppress(LostRaceError):
                _fetch_tile(store, remote, tiling, place, own, progress)
        if sizes := remote.zarr.received:
            _log.info(
                "Fetched %.0f MB of %s in %d requests.", sum(sizes) / 1e6, dataset, len(sizes)
            )
    except (InputError, KeyError, TypeError, ValueError, AttributeError) as error:
        raise StorageError(
            f"{remote.zarr.url} is not laid out as longwind expects ({error!r}). Upgrade "
            f"longwind, or name a mirror in {provider.variable}."
        ) from error
