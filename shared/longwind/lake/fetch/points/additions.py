"""Adding a tile's history and its displacement height, when a job first needs them."""

import numpy as np

from longwind.lake.fetch.points.provider_store import ProviderStore
from longwind.lake.fetch.points.requirements import MissingData
from longwind.lake.fetch.points.storing import pack_fetched, pending_version
from longwind.lake.storage.catalog import Archive
from longwind.system.workers import Progress
from longwind.wind.arrays import ratio
from longwind.wind.period import FIRST_REANALYSIS_YEAR

HISTORY_START = np.datetime64(f"{FIRST_REANALYSIS_YEAR}", "s")


def history_chunks(remote: ProviderStore, first_stored: int) -> range:
    return range(remote.chunk_at(HISTORY_START), first_stored)


def add_history(remote: ProviderStore, archive: Archive, progress: Progress) -> list[MissingData]:
    """Fetch the years before those that the tile holds, and return what is missing of them.

    Only the highest level's wind is fetched, which takes a third of the requests.
    """
    chunks = history_chunks(remote, remote.chunk_of(archive.with_history().slots[0]))
    first, second, *_ = remote.arrays
    segments, absent = list(archive.catalog.history or ()), set[int]()
    with pending_version(archive) as pending:
        for done, chunk in enumerate(reversed(chunks)):
            progress(done, len(chunks))
            first_values = remote.read(archive.grid, chunk, first)
            if absent and first_values is not None:
                raise remote.lost_chunk_error(remote.first_array.name)
            second_values = None if absent else remote.read(archive.grid, chunk, second)
            # The time axis may start before the data. It is a gap only if something earlier exists.
            if first_values is None and second_values is None:
                absent.add(chunk)
                continue
            if first_values is None or second_values is None:
                raise remote.lost_chunk_error(
                    remote.arrays[first if first_values is None else second].name
                )
            is_real = np.asarray(np.isfinite(first_values + second_values).any(axis=(0, 1)))
            if is_real.any():
                slots = remote.slots[remote.times_of(chunk)]
                fetched = pack_fetched(
                    archive, slots, {first: first_values, second: second_values}
                ).take(is_real)
                segments.insert(0, pending.write_history(fetched.slots, fetched.values))
                pending.note_false_winds(fetched.slots[fetched.false_winds])
    if tuple(segments) != archive.catalog.history:
        version = remote.zarr.version
        archive = pending.commit("history", history=tuple(segments), provider_version=version)
    cut_off = remote.missing_neighbours(archive.with_history().slots, absent)
    return [remote.missing(first, chunk).model_copy(update={"is_wind": False}) for chunk in cut_off]


def add_displacement(remote: ProviderStore, archive: Archive) -> Archive:
    """Store each node's mean over one chunk's years. The model's land cover does not change."""
    array = remote.named(remote.provider.description.displacement)
    rows: tuple[tuple[float, ...], ...] = ()
    chunk = remote.chunk_of(archive.slots[len(archive.slots) // 2])
    # A store may have no chunk of it over the sea.
    values = remote.read_array(archive.grid, chunk, array, "displacement") if array else None
    if values is not None:
        means = ratio(np.nansum(values, axis=2), np.isfinite(values).sum(axis=2), 0.0)
        rows = tuple(map(tuple, means.round(1).tolist()))
    return archive.commit(archive.catalog.segments, "displacement", displacement_m=rows)
