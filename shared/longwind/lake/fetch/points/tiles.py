"""Fetching the tiles around a position.

A tile is as wide as one of the provider's chunks. It keeps those chunks whole, so that no later
site requests them again.
"""

import logging
from contextlib import suppress
from dataclasses import replace

from longwind.errors import InputError, StorageError
from longwind.lake.extract.surroundings import default_start
from longwind.lake.fetch.points.additions import add_displacement, add_history, history_chunks
from longwind.lake.fetch.points.overlap import ReprocessedError, emptied
from longwind.lake.fetch.points.provider_store import ProviderStore
from longwind.lake.fetch.points.providers import Provider
from longwind.lake.fetch.points.requirements import Requirements, read_fetch_log, write_fetch_log
from longwind.lake.fetch.points.update_tile import update_tile
from longwind.lake.ingest.provider_files import new_archive
from longwind.lake.storage.catalog import WriteConflictError, find_archive
from longwind.lake.storage.places import Tiling, find_tiling
from longwind.lake.storage.store import LakeStore
from longwind.system.workers import Progress
from longwind.wind.steps import HOUR, TimeStep

_STEP = TimeStep(HOUR)

_log = logging.getLogger(__name__)


def _announce(remote: ProviderStore, new_tiles: int, requirements: Requirements) -> None:
    """Log the size of a first fetch before it starts."""
    start = default_start(_STEP.start(remote.slots[-1:])[0])
    first = remote.chunk_at(requirements.earliest(start, None))
    chunks = new_tiles * len(remote.arrays) * (remote.chunk_of(remote.slots[-1]) + 1 - first)
    chunks += 2 * len(history_chunks(remote, first)) if requirements.history else 0
    _log.info(
        "Fetching %s for a new place: about %d requests, and at most %.0f MB. The lake keeps it.",
        remote.provider.dataset,
        chunks,
        chunks * remote.first_array.chunk_bytes / 1e6,
    )


def _fetch_tile(
    store: LakeStore,
    remote: ProviderStore,
    tiling: Tiling,
    place: str,
    requirements: Requirements,
    progress: Progress,
) -> None:
    provider, name = remote.provider, f"{remote.provider.dataset}/{place}"
    archive = find_archive(store, name)
    log = read_fetch_log(archive) if archive else None
    # A history is joined to the stored years, so those are first compared with the provider's.
    if archive and requirements.is_met(log) and not requirements.lacks_history(archive):
        if requirements.lacks_displacement(archive):
            add_displacement(remote, archive)
        return
    if archive is None:
        heights = tuple(sorted({z for _, z in remote.arrays if z is not None}))
        archive = new_archive(
            store,
            provider.dataset,
            provider.description,
            grid=tiling.grid_of(place),
            step=_STEP,
            heights=heights,
            place=place,
            fetched=True,
        )
    wants_history = requirements.history or archive.catalog.history is not None
    try:
        update = update_tile(remote, archive, log, requirements, progress)
    except ReprocessedError:
        update = update_tile(
            remote, archive=emptied(archive), log=log, requirements=requirements, progress=progress
        )
    archive = update.archive
    write_fetch_log(archive, log, update.since, update.missing)
    if requirements.lacks_displacement(archive):
        archive = add_displacement(remote, archive)
    missing = add_history(remote, archive, progress) if wants_history else []
    if missing:
        write_fetch_log(archive, log, update.since, [*update.missing, *missing])


def fetch_tiles(
    store: LakeStore,
    provider: Provider,
    lat: float,
    lon: float,
    requirements: Requirements,
    progress: Progress,
) -> None:
    """Fetch what the tiles around a position lack."""
    remote, dataset = ProviderStore(provider, provider.connect()), provider.dataset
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
            _announce(remote, len(new), requirements)
        # The tile with the history comes last, since the others are usable without it.
        nearest = places[int(cell.weights.argmax())]
        for place in sorted(set(places), key=lambda place: (place == nearest, place)):
            for_tile = replace(requirements, history=requirements.history and place == nearest)
            with store.locked(f"{dataset}/{place}"), suppress(WriteConflictError):
                _fetch_tile(store, remote, tiling, place, requirements=for_tile, progress=progress)
        sizes = remote.zarr.received
        if sizes:
            _log.info(
                "Fetched %.0f MB of %s in %d requests.", sum(sizes) / 1e6, dataset, len(sizes)
            )
    except (InputError, KeyError, TypeError, ValueError, AttributeError) as error:
        raise StorageError(
            f"{remote.zarr.url} is not laid out as longwind expects ({error!r}). Upgrade "
            f"longwind, or name a mirror in {provider.url_variable}."
        ) from error
