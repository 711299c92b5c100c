"""Bringing one tile up to date with its provider's chunks."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from longwind.errors import StorageError
from longwind.lake.extract.surroundings import usual_start
from longwind.lake.fetch.points.keeping import Fetched, keep, packed
from longwind.lake.fetch.points.needs import Asked, Missing, Need
from longwind.lake.fetch.points.remote import Remote
from longwind.lake.ingest.formats.field import Key
from longwind.lake.storage.catalog import Archive, final_slots
from longwind.system.workers import Progress
from longwind.wind.arrays import Floats

_AT_ONCE = 3
# In place of a start, once the provider has been asked for all that its time axis holds.
_ALL_TIMES = np.datetime64("1800", "s")


@dataclass
class _Survey:
    """What the provider has of the first array, in the chunks that the tile needs."""

    found: dict[int, Floats] = field(default_factory=dict)
    absent: set[int] = field(default_factory=set)
    since: np.datetime64 = _ALL_TIMES  # the start of the oldest chunk that was looked at


@dataclass(frozen=True)
class Filled:
    archive: Archive
    since: np.datetime64
    missing: list[Missing]


def _returned_chunks(
    remote: Remote, archive: Archive, asked: Asked | None, held: set[int]
) -> tuple[set[int], list[Missing]]:
    """Ask again for the arrays that held chunks lack. Returns the chunks for which one is there
    now, and what is still missing.
    """
    keys = {array.name: key for key, array in remote.arrays.items() if array != remote.lead}
    returned, missing = set(), []
    for each in asked.missing if asked else ():
        chunks = range(remote.chunk_of(each.start), remote.chunk_of(each.end - 1) + 1)
        for chunk in sorted(held.intersection(chunks)) if each.array in keys else ():
            if remote.read(archive.grid, chunk, keys[each.array]) is None:
                missing.append(remote.missing(keys[each.array], chunk))
            else:
                returned.add(chunk)
    return returned, missing


def _survey(
    remote: Remote, archive: Archive, asked: Asked | None, need: Need, unchanged: set[int]
) -> _Survey:
    """Go back from today until the need is met, passing over the `unchanged` chunks."""
    first_key, second_key, *_ = remote.arrays
    held = remote.chunks_of(archive.slots)
    end = int(archive.slots[-1]) + 1 if held else None
    survey, has_hole = _Survey(), False
    for chunk in range(remote.chunk_of(remote.slots[-1]), -1, -1):
        slots = remote.slots[remote.times_of(chunk)]
        if chunk not in unchanged:
            values = remote.read(archive.grid, chunk, first_key)
            if values is None:
                # Past the data's ends no array has a chunk.
                if remote.read(archive.grid, chunk, second_key) is not None:
                    raise remote.lost(remote.lead.name)
                survey.absent.add(chunk)
                has_hole = has_hole or (end is not None and slots[0] < end)
            elif (is_real := np.isfinite(values).any(axis=(0, 1))).any():
                survey.found[chunk] = values
                end = max(end or 0, int(slots[is_real][-1]) + 1)
            if chunk in held and chunk not in survey.found:
                raise remote.lost(remote.lead.name)
        # With nothing before it, a hole is only the time before the data starts.
        if has_hole and (chunk in survey.found or chunk in held):
            raise remote.lost(remote.lead.name)
        if end is not None:
            first, after_last = archive.step.start(np.array([slots[0], end]))
            if first <= need.earliest(usual_start(after_last), asked):
                survey.since = first
                break
    if end is None:
        raise StorageError(f"{remote.zarr.url} has no wind at {archive.grid}. Try later.")
    return survey


def _other_arrays(remote: Remote, archive: Archive, chunk: int) -> dict[Key, Floats | None]:
    _, *others = remote.arrays
    pool = ThreadPoolExecutor(_AT_ONCE)
    try:
        answers = pool.map(partial(remote.read, archive.grid, chunk), others)
        return dict(zip(others, answers, strict=True))
    finally:  # a job that has failed or was cancelled does not wait for the other answers
        pool.shutdown(wait=False, cancel_futures=True)


def _piece(
    remote: Remote, archive: Archive, chunk: int, values: dict[Key, Floats], is_newest: bool
) -> Fetched:
    real = np.array([np.isfinite(each).any(axis=(0, 1)) for each in values.values()])
    is_kept = real[0] & real[1]
    if is_newest:  # the provider adds a day array by array, so the tile ends with the last of them
        is_kept[min(np.flatnonzero(each)[-1] for each in real if each.any()) + 1 :] = False
    return packed(archive, remote.slots[remote.times_of(chunk)], values).take(is_kept)


def fill(
    remote: Remote, archive: Archive, asked: Asked | None, need: Need, progress: Progress
) -> Filled:
    """Fetch what the tile lacks. The chunk with its newest final hour always comes too, so that
    `keep` can compare the two.
    """
    held, final = remote.chunks_of(archive.slots), final_slots(archive.catalog.segments)
    older = {chunk for chunk in held if len(final) and chunk < remote.chunk_of(final[-1])}
    returned, missing = _returned_chunks(remote, archive, asked, older)
    survey = _survey(remote, archive, asked, need, unchanged=older - returned)
    missing = [each for each in missing if remote.chunk_of(each.start) not in survey.found]
    first_key = next(iter(remote.arrays))

    def pieces() -> Iterator[Fetched]:
        chunks = sorted(survey.found, reverse=True)
        for done, chunk in enumerate(chunks):
            progress(done, len(chunks))
            lead = survey.found.pop(chunk)
            values = {first_key: lead}
            for key, own in _other_arrays(remote, archive, chunk).items():
                if own is None and key[1] == first_key[1]:  # the other half of the highest wind
                    raise remote.lost(remote.arrays[key].name)
                if own is None:
                    missing.append(remote.missing(key, chunk))
                values[key] = lead * np.nan if own is None else own
            yield _piece(remote, archive, chunk, values, is_newest=done == 0)

    archive = keep(archive, remote.provider, pieces(), provider_version=remote.zarr.version)
    missing += [remote.missing(first_key, c) for c in remote.cut_off(archive.slots, survey.absent)]
    return Filled(archive, survey.since, missing)
