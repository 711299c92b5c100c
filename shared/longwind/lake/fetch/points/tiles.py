"""Fetching the tiles around a position. A tile is one of the provider's chunks wide, and keeps
those chunks whole, so that no later site asks for them again.
"""

import logging
from contextlib import suppress
from dataclasses import replace

from longwind.errors import InputError, StorageError
from longwind.lake.extract.surroundings import usual_start
from longwind.lake.fetch.points.additions import add_displacement, add_history, history_chunks
from longwind.lake.fetch.points.filling import fill
from longwind.lake.fetch.points.needs import Need, last_asked, note_asked
from longwind.lake.fetch.points.overlap import ReprocessedError, emptied
from longwind.lake.fetch.points.providers import Provider
from longwind.lake.fetch.points.remote import Remote
from longwind.lake.ingest.provider_files import new_archive
from longwind.lake.storage.catalog import LostRaceError, find_archive
from longwind.lake.storage.places import Tiling, find_tiling
from longwind.lake.storage.store import Store
from longwind.system.workers import Progress
from longwind.wind.steps import HOUR, TimeStep

_STEP = TimeStep(HOUR)

_log = logging.getLogger(__name__)


def _announce(remote: Remote, new_tiles: int, need: Need) -> None:
    """The size of a first run, before it starts."""
    start = usual_start(_STEP.start(remote.slots[-1:])[0])
    first = remote.chunk_at(need.earliest(start, None))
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
    asked = last_asked(archive) if archive else None
    # A history too is joined to the years that are held, so those are compared first.
    if archive and need.is_met(asked) and not need.lacks_history(archive):
        if need.lacks_displacement(archive):
            add_displacement(remote, archive)
        return
    if archive is None:
        heights = tuple(sorted({z for _, z in remote.arrays if z is not None}))
        about = provider.dataset, provider.description, tiling.grid_of(place), _STEP, heights
        archive = new_archive(store, *about, place, True)
    wants_history = need.history or archive.catalog.history is not None
    try:
        filled = fill(remote, archive, asked, need, progress)
    except ReprocessedError:
        filled = fill(remote, emptied(archive), asked, need, progress)
    archive = filled.archive
    note_asked(archive, asked, filled.since, filled.missing)
    if need.lacks_displacement(archive):
        archive = add_displacement(remote, archive)
    if wants_history and (missing := add_history(remote, archive, progress)):
        note_asked(archive, asked, filled.since, [*filled.missing, *missing])


def fetch_tiles(
    store: Store, provider: Provider, lat: float, lon: float, need: Need, progress: Progress
) -> None:
    """See that the tiles around the position meet the need."""
    remote, dataset = Remote(provider, provider.connect()), provider.dataset
    try:
        tiling = find_tiling(store, dataset)
        if tiling is None:
            store.swap(f"{dataset}/tiling.json", None, remote.tiling.model_dump_json().encode())
            tiling = find_tiling(store, dataset) or remote.tiling
        cell = tiling.grid.cell(lat, lon)
        if cell is None:
            raise StorageError(f"{remote.zarr.url} does not reach {lat:g}, {lon:g}.")
        places = [place for row in tiling.tiles_of(cell) for place in row]
        new = {place for place in places if not find_archive(store, f"{dataset}/{place}")}
        if new:
            _announce(remote, len(new), need)
        # The history comes last, since the others can do without it.
        nearest = places[int(cell.weights.argmax())]
        for place in sorted(set(places), key=lambda place: (place == nearest, place)):
            own = replace(need, history=need.history and place == nearest)
            with store.locked(f"{dataset}/{place}"), suppress(LostRaceError):
                _fetch_tile(store, remote, tiling, place, own, progress)
        sizes = remote.zarr.received
        if sizes:
            _log.info(
                "Fetched %.0f MB of %s in %d requests.", sum(sizes) / 1e6, dataset, len(sizes)
            )
    except (InputError, KeyError, TypeError, ValueError, AttributeError) as error:
        raise StorageError(
            f"{remote.zarr.url} is not laid out as longwind expects ({error!r}). Upgrade "
            f"longwind, or name a mirror in {provider.variable}."
        ) from error
