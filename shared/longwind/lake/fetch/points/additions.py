"""What a tile gets when a job first needs it: its history, and its displacement height."""

import numpy as np

from longwind.lake.fetch.points.keeping import drafting, packed
from longwind.lake.fetch.points.needs import Missing
from longwind.lake.fetch.points.remote import Remote
from longwind.lake.storage.catalog import Archive
from longwind.system.workers import Progress
from longwind.wind.arrays import ratio
from longwind.wind.period import FIRST_REANALYSIS_YEAR

HISTORY_START = np.datetime64(f"{FIRST_REANALYSIS_YEAR}", "s")


def history_chunks(remote: Remote, first_held: int) -> range:
    return range(remote.chunk_at(HISTORY_START), first_held)


def add_history(remote: Remote, archive: Archive, progress: Progress) -> list[Missing]:
    """Fetch the years before those that the tile holds, and return what is missing of them. They
    have the highest wind alone, which takes a third of the requests.
    """
    chunks = history_chunks(remote, remote.chunk_of(archive.with_history().slots[0]))
    first, second, *_ = remote.arrays
    segments, absent = list(archive.catalog.history or ()), set[int]()
    with drafting(archive) as draft:
        for done, chunk in enumerate(reversed(chunks)):
            progress(done, len(chunks))
            lead = remote.read(archive.grid, chunk, first)
            if absent and lead is not None:
                raise remote.lost(remote.lead.name)
            other = None if absent else remote.read(archive.grid, chunk, second)
            # The axis may start before the data does. It is a hole, if anything earlier is there.
            if lead is None and other is None:
                absent.add(chunk)
                continue
            if lead is None or other is None:
                raise remote.lost(remote.arrays[first if lead is None else second].name)
            is_real = np.asarray(np.isfinite(lead + other).any(axis=(0, 1)))
            if is_real.any():
                slots = remote.slots[remote.times_of(chunk)]
                piece = packed(archive, slots, {first: lead, second: other}).take(is_real)
                segments.insert(0, draft.write_history(piece.slots, piece.values))
                draft.note_false_winds(piece.slots[piece.false_winds])
    if tuple(segments) != archive.catalog.history:
        version = remote.zarr.version
        archive = draft.commit("history", history=tuple(segments), provider_version=version)
    cut_off = remote.cut_off(archive.with_history().slots, absent)
    return [remote.missing(first, chunk).model_copy(update={"is_wind": False}) for chunk in cut_off]


def add_displacement(remote: Remote, archive: Archive) -> Archive:
    """Each node's mean over one chunk's years, which stands for all: the model's land is fixed."""
    array = remote.named(remote.provider.description.displacement)
    rows: tuple[tuple[float, ...], ...] = ()
    chunk = remote.chunk_of(archive.slots[len(archive.slots) // 2])
    # A store may have no chunk of it at sea.
    values = remote.read_array(archive.grid, chunk, array, "displacement") if array else None
    if values is not None:
        means = ratio(np.nansum(values, axis=2), np.isfinite(values).sum(axis=2), 0.0)
        rows = tuple(map(tuple, means.round(1).tolist()))
    return archive.commit(archive.catalog.segments, "displacement", displacement_m=rows)
