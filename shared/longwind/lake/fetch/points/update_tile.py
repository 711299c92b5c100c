"""Bringing one tile up to date with its provider's chunks."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from longwind.errors import StorageError
from longwind.lake.extract.surroundings import default_start
from longwind.lake.fetch.points.provider_store import ProviderStore
from longwind.lake.fetch.points.requirements import FetchLog, MissingData, Requirements
from longwind.lake.fetch.points.storing import FetchedValues, pack_fetched, store_fetched
from longwind.lake.ingest.formats.field import Key
from longwind.lake.storage.catalog import Archive, final_slots
from longwind.system.workers import Progress
from longwind.wind.arrays import Floats

_CONCURRENT_REQUESTS = 3
# The start that is recorded once the provider's whole time axis has been requested.
_ALL_TIMES = np.datetime64("1800", "s")


@dataclass
class _Survey:
    """The chunks of the first array that the provider has, among those that the tile needs."""

    found: dict[int, Floats] = field(default_factory=dict)
    absent: set[int] = field(default_factory=set)
    since: np.datetime64 = _ALL_TIMES  # the start of the oldest chunk that was checked


@dataclass(frozen=True)
class TileUpdate:
    archive: Archive
    since: np.datetime64
    missing: list[MissingData]


def _retry_missing(
    remote: ProviderStore, archive: Archive, log: FetchLog | None, stored: set[int]
) -> tuple[set[int], list[MissingData]]:
    """Request the missing arrays again.

    Return the chunks that have one now, and what is missing.
    """
    keys = {array.name: key for key, array in remote.arrays.items() if array != remote.first_array}
    recovered, missing = set(), []
    for each in log.missing if log else ():
        chunks = range(remote.chunk_of(each.start), remote.chunk_of(each.end - 1) + 1)
        for chunk in sorted(stored.intersection(chunks)) if each.array in keys else ():
            if remote.read(archive.grid, chunk, keys[each.array]) is None:
                missing.append(remote.missing(keys[each.array], chunk))
            else:
                recovered.add(chunk)
    return recovered, missing


def _survey(
    remote: ProviderStore,
    archive: Archive,
    log: FetchLog | None,
    requirements: Requirements,
    unchanged: set[int],
) -> _Survey:
    """Go back from today until the requirements are met, skipping the `unchanged` chunks."""
    first_key, second_key, *_ = remote.arrays
    stored = remote.chunks_of(archive.slots)
    end = int(archive.slots[-1]) + 1 if stored else None
    survey, has_gap = _Survey(), False
    for chunk in range(remote.chunk_of(remote.slots[-1]), -1, -1):
        slots = remote.slots[remote.times_of(chunk)]
        if chunk not in unchanged:
            values = remote.read(archive.grid, chunk, first_key)
            if values is None:
                # Beyond the ends of the data, no array has a chunk.
                if remote.read(archive.grid, chunk, second_key) is not None:
                    raise remote.lost_chunk_error(remote.first_array.name)
                survey.absent.add(chunk)
                has_gap = has_gap or (end is not None and slots[0] < end)
            else:
                is_real = np.isfinite(values).any(axis=(0, 1))
                if is_real.any():
                    survey.found[chunk] = values
                    end = max(end or 0, int(slots[is_real][-1]) + 1)
            if chunk in stored and chunk not in survey.found:
                raise remote.lost_chunk_error(remote.first_array.name)
        # A gap with nothing before it is only the time before the data start.
        if has_gap and (chunk in survey.found or chunk in stored):
            raise remote.lost_chunk_error(remote.first_array.name)
        if end is not None:
            first, after_last = archive.step.start(np.array([slots[0], end]))
            if first <= requirements.earliest(default_start(after_last), log):
                survey.since = first
                break
    if end is None:
        raise StorageError(f"{remote.zarr.url} has no wind at {archive.grid}. Try later.")
    return survey


def _other_arrays(remote: ProviderStore, archive: Archive, chunk: int) -> dict[Key, Floats | None]:
    _, *others = remote.arrays
    pool = ThreadPoolExecutor(_CONCURRENT_REQUESTS)
    try:
        responses = pool.map(partial(remote.read, archive.grid, chunk), others)
        return dict(zip(others, responses, strict=True))
    finally:  # A job that has failed or was cancelled does not wait for the other responses.
        pool.shutdown(wait=False, cancel_futures=True)


def _pack_chunk(
    remote: ProviderStore, archive: Archive, chunk: int, values: dict[Key, Floats], is_newest: bool
) -> FetchedValues:
    real = np.array([np.isfinite(each).any(axis=(0, 1)) for each in values.values()])
    is_kept = real[0] & real[1]
    # The provider adds a day array by array, so the tile ends where all of them have data.
    if is_newest:
        is_kept[min(np.flatnonzero(each)[-1] for each in real if each.any()) + 1 :] = False
    return pack_fetched(archive, remote.slots[remote.times_of(chunk)], values).take(is_kept)


def update_tile(
    remote: ProviderStore,
    archive: Archive,
    log: FetchLog | None,
    requirements: Requirements,
    progress: Progress,
) -> TileUpdate:
    """Fetch what the tile lacks.

    The chunk with its newest final hour is always fetched too, so that `store_fetched` can compare
    the two.
    """
    stored, final = remote.chunks_of(archive.slots), final_slots(archive.catalog.segments)
    older = {chunk for chunk in stored if len(final) and chunk < remote.chunk_of(final[-1])}
    recovered, missing = _retry_missing(remote, archive, log, older)
    survey = _survey(remote, archive, log, requirements, unchanged=older - recovered)
    missing = [each for each in missing if remote.chunk_of(each.start) not in survey.found]
    first_key = next(iter(remote.arrays))

    def fetched_chunks() -> Iterator[FetchedValues]:
        chunks = sorted(survey.found, reverse=True)
        for done, chunk in enumerate(chunks):
            progress(done, len(chunks))
            first_values = survey.found.pop(chunk)
            values = {first_key: first_values}
            for key, other in _other_arrays(remote, archive, chunk).items():
                # This is the other component of the highest level's wind.
                if other is None and key[1] == first_key[1]:
                    raise remote.lost_chunk_error(remote.arrays[key].name)
                if other is None:
                    missing.append(remote.missing(key, chunk))
                values[key] = first_values * np.nan if other is None else other
            yield _pack_chunk(remote, archive, chunk, values, is_newest=done == 0)

    archive = store_fetched(
        archive, remote.provider, fetched_chunks(), provider_version=remote.zarr.version
    )
    missing += [
        remote.missing(first_key, c)
        for c in remote.missing_neighbours(archive.slots, survey.absent)
    ]
    return TileUpdate(archive, survey.since, missing)
