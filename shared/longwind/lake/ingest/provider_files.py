"""Ingesting providers' files into an archive.

The files are wide in space and short in time, and the archive's history is the reverse. So the
files are written as slabs of time, which compaction then merges. No task holds more than one block.
"""

import io
import secrets
import tempfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial, reduce
from pathlib import Path

import numpy as np

from longwind.errors import InputError, StorageError
from longwind.lake.descriptions import DatasetDescription
from longwind.lake.ingest.file_index import (
    IndexEntry,
    digest_of,
    in_slots,
    provider_files,
    step_of,
    wind_heights,
)
from longwind.lake.ingest.formats.field import SURFACE
from longwind.lake.ingest.packing import packed_block
from longwind.lake.ingest.targets import Target, targets_of
from longwind.lake.storage.block_reader import read_block
from longwind.lake.storage.block_writer import BLOCK_BYTES, new_segment, write_block
from longwind.lake.storage.catalog import (
    Archive,
    Catalog,
    Segment,
    WriteConflictError,
    checked_name,
    find_archive,
    preliminary_slots,
)
from longwind.lake.storage.compaction import PendingVersion
from longwind.lake.storage.false_winds import false_winds_message
from longwind.lake.storage.grid import Grid, Region
from longwind.lake.storage.places import places_of
from longwind.lake.storage.spans import slots_of, union
from longwind.lake.storage.store import LakeStore
from longwind.messages import Message
from longwind.system.workers import Workers
from longwind.wind.arrays import Ints, Times
from longwind.wind.steps import DAY, TimeStep

# A task holds all the variables of its block, as floats.
_SLAB_BYTES = BLOCK_BYTES // 8


@dataclass(frozen=True)
class IngestResult:
    archive: Archive
    added: int  # the numbers of time steps that were added and replaced
    replaced: int
    notes: tuple[str, ...] = ()


def _write(
    archive: Archive, entries: Sequence[IndexEntry], segment: Segment, block: tuple[Ints, Ints]
) -> Ints:
    """Write one block, and return the slots at which a false wind was removed."""
    packed, false_winds = packed_block(archive, entries, segment, block)
    for name, values in packed.items():
        write_block(archive, segment, name, *block, values)
    return false_winds


def _is_already_stored(
    archive: Archive, entries: Sequence[IndexEntry], segment: Segment, block: tuple[Ints, Ints]
) -> bool:
    slots = slots_of(segment.spans)
    return all(
        np.array_equal(values, read_block(archive, [name], *block, slots)[name])
        for name, values in packed_block(archive, entries, segment, block)[0].items()
    )


def new_archive(
    store: LakeStore,
    dataset: str,
    description: DatasetDescription,
    grid: Grid,
    step: TimeStep,
    heights: tuple[float, ...],
    place: str = "",
    fetched: bool = False,
) -> Archive:
    """Create an archive with no segments. It is not in the lake until its first commit."""
    catalog = Catalog(
        dataset=checked_name(dataset),
        description=description,
        step_seconds=step.seconds,
        step_phase_seconds=step.phase,
        heights_m=heights,
        fetched=fetched,
    )
    if grid.is_regular:
        nodes = {"lat": tuple(grid.lat.tolist()), "lon": tuple(grid.lon.tolist())}
        return Archive(store, catalog.model_copy(update=nodes), place=place)
    name, data = f"grid-{secrets.token_hex(4)}.npz", io.BytesIO()
    np.savez_compressed(data, lat=grid.lat, lon=grid.lon)
    store.put(f"{catalog.dataset}/{name}", data.getvalue())
    return Archive(store, catalog.model_copy(update={"curvilinear_grid": name}))


def complete_slots(entries: Sequence[IndexEntry]) -> tuple[Ints, Ints, int]:
    """Return the slots that all winds have, the preliminary ones, and how many lack a wind."""
    all_times, final = defaultdict(list), defaultdict(list)
    for entry in entries:
        if entry.key[1] is not None:
            all_times[entry.key].append(entry.times)
            final[entry.key].append(entry.times[~entry.preliminary])
    by_key = [union(each) for each in all_times.values()]
    slots = reduce(lambda left, right: left[np.isin(left, right)], by_key)
    if not len(slots):
        raise InputError("No time has all of the winds. Ingest the same years of u and v together.")
    is_final = np.all([np.isin(slots, np.concatenate(each)) for each in final.values()], axis=0)
    return slots, slots[~is_final], len(union(by_key)) - len(slots)


def slabs_of(
    archive: Archive, entries: Sequence[IndexEntry], slots: Ints, preliminary: Ints
) -> Iterator[tuple[Segment, list[IndexEntry], list[tuple[Ints, Ints]]]]:
    # A slab is as long as lets one block cover the whole grid, since each block reopens its files.
    side = 1 << (max(archive.grid.shape) - 1).bit_length()
    step_bytes = 2 * len(archive.catalog.heights_m) * side**2
    length = max(archive.step.count(32 * DAY), _SLAB_BYTES // step_bytes)
    extents = np.array([(entry.times.min(), entry.times.max()) for entry in entries])
    for slab in np.array_split(slots, -(-len(slots) // length)):
        near = np.flatnonzero((extents[:, 0] <= slab[-1]) & (extents[:, 1] >= slab[0]))
        slab_entries = [entries[index] for index in near.tolist()]
        quantities = {entry.key[0] for entry in slab_entries}
        names = ["speed"] + ["direction"] * bool(quantities & {"direction", "u"})
        names += [name for name in SURFACE if name in quantities]
        segment, blocks = new_segment(
            archive,
            slots=slab,
            preliminary=slab[np.isin(slab, preliminary)],
            variables=tuple(names),
            budget=_SLAB_BYTES,
        )
        yield segment, slab_entries, blocks


def _store(
    archive: Archive,
    entries: list[IndexEntry],
    workers: Workers,
    window: Times | None,
    compact: bool,
) -> IngestResult:
    slots, preliminary, lacking = complete_slots(entries)
    notes = [f"Left out {lacking} step(s) that lack one of the winds."] * bool(lacking)
    if window is not None:
        time = archive.step.start(slots)
        slots = slots[(time >= window[0]) & (time < window[1])]
    stored, stored_preliminary = archive.slots, preliminary_slots(archive.catalog.segments)
    outdated = (
        np.isin(slots, preliminary) & np.isin(slots, stored) & ~np.isin(slots, stored_preliminary)
    )
    if outdated.any():
        notes.append(f"Kept the final data for {outdated.sum()} step(s) that are preliminary here.")
    slots = slots[~outdated]
    if not len(slots):
        return IngestResult(archive, 0, 0, tuple(notes))

    slabs = list(slabs_of(archive, entries, slots, preliminary))
    jobs = [
        (archive, slab_entries, segment, block)
        for segment, slab_entries, blocks in slabs
        for block in blocks
    ]
    added = int((~np.isin(slots, stored)).sum())
    if not added and not np.isin(slots[~np.isin(slots, preliminary)], stored_preliminary).any():
        with suppress(StorageError):  # A damaged chunk is repaired by writing its times again.
            if all(workers.run([partial(_is_already_stored, *job) for job in jobs])):
                return IngestResult(archive, 0, 0, tuple(notes))
    written = {name for segment, _, _ in slabs for name in segment.variables}
    lost = sorted(set(archive.variables) - written)
    if lost:
        notes.append(f"The files have no {' or '.join(lost)}, so these times have none.")

    pending = PendingVersion(archive, workers)
    try:
        for segment, _, _ in slabs:
            pending.add(segment)
        false_winds = union(workers.run([partial(_write, *job) for job in jobs]))
        pending.note_false_winds(false_winds)
        if compact:
            pending.compact()
    except (InputError, StorageError):
        with suppress(StorageError):
            pending.discard()
        raise
    if len(false_winds):
        notes.append(false_winds_message(archive, false_winds))
    files = {path.name: digest_of(path) for path in dict.fromkeys(e.path for e in entries)}
    return IngestResult(pending.commit("ingest", files), added, len(slots) - added, tuple(notes))


def _checked(
    store: LakeStore,
    dataset: str,
    description: DatasetDescription,
    target: Target,
    sibling: Archive | None,
) -> tuple[Archive, list[IndexEntry]]:
    """Return the place's archive and its entries in slots. `sibling` is another of its places."""
    heights = wind_heights(target.entries)
    if sibling and heights != sibling.catalog.heights_m:
        stored_heights, new_heights = (
            ", ".join(f"{h:g}" for h in each) for each in (sibling.catalog.heights_m, heights)
        )
        raise InputError(
            f"The files have wind at {new_heights} m, and {dataset} has it at {stored_heights} m. "
            + Message(
                "Ingest the files of all its heights together, or use another {dataset} name."
            )
        )
    step = sibling.step if sibling else step_of(target.entries, description)
    entries = in_slots(target.entries, step, description)
    archive = target.archive or new_archive(
        store,
        dataset,
        description,
        grid=target.grid,
        step=step,
        heights=heights,
        place=target.place,
    )
    catalog = archive.catalog.model_copy(update={"description": description})
    return replace(archive, catalog=catalog), entries


def ingest(
    store: LakeStore,
    dataset: str,
    paths: Sequence[Path],
    description: DatasetDescription,
    workers: Workers,
    region: Region | None = None,
    window: Times | None = None,
    compact: bool = True,
) -> IngestResult:
    """Ingest files into a dataset. Each place gets all of them or none, as its next version.

    The first files fix the dataset's grid, time step and heights. `window` keeps only the times
    from its start to before its end. Data that a place already has make no new version.
    """
    places = [
        p for p in places_of(store, checked_name(dataset), tiles=False) if not p.catalog.fetched
    ]
    done = []
    with tempfile.TemporaryDirectory(prefix="longwind-") as scratch:
        targets = targets_of(provider_files(paths, Path(scratch)), description, places, region)
        if not targets:
            raise InputError(f"{paths[0]} holds no NetCDF, GRIB or Zarr files. Check the path.")
        sibling = next(iter(places), None)
        for archive, entries in [
            _checked(store, dataset, description, target=t, sibling=sibling) for t in targets
        ]:
            try:
                done.append(_store(archive, entries, workers, window, compact))
            except WriteConflictError:
                # Two writers may both have tried to create the dataset's first place.
                first = None if places else find_archive(store, dataset)
                grids = (first.grid, archive.grid) if first else ()
                if (
                    not grids
                    or not all(g.is_regular for g in grids)
                    or grids[0].shares_a_node(grids[1])
                ):
                    raise
                return ingest(
                    store,
                    dataset,
                    paths,
                    description=description,
                    workers=workers,
                    region=region,
                    window=window,
                    compact=compact,
                )
    notes = [*(note for each in done for note in each.notes), *filter(None, [description.caution])]
    return IngestResult(
        done[0].archive,
        sum(each.added for each in done),
        sum(each.replaced for each in done),
        tuple(dict.fromkeys(notes)),
    )
