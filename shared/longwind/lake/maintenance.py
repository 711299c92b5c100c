"""Describing, checking and pruning an archive."""

import datetime
import json
from functools import partial
from itertools import product

import numpy as np

from longwind.documents.archives import ArchiveSummary, Gap
from longwind.lake.storage.block_reader import chunk_shape
from longwind.lake.storage.block_writer import NAME_TIME
from longwind.lake.storage.catalog import (
    Archive,
    Segment,
    find_archive,
    now,
    preliminary_slots,
)
from longwind.lake.storage.chunks import MONTHLY, chunk_key, decode
from longwind.lake.storage.citations import rebase
from longwind.lake.storage.spans import spans_of
from longwind.system.workers import Workers
from longwind.wind.arrays import Ints
from longwind.wind.steps import TimeStep, iso

# A segment that no version lists may belong to a running writer, so it is kept for this long.
WRITER_GRACE = datetime.timedelta(days=2)
# A reader may go on using a replaced version for this long.
KEEP_DAYS = 7
_CHUNKS_PER_TASK = 32


def gaps_in(step: TimeStep, slots: Ints) -> list[Gap]:
    """Return the intervals between the first and the last slot that have no data."""
    spans = np.array(spans_of(slots), np.int64).reshape(-1, 2)
    firsts, ends = spans[:-1, 1], spans[1:, 0]
    return [
        Gap(start=iso(start), end=iso(end), steps=steps)
        for start, end, steps in zip(
            step.start(firsts), step.start(ends), (ends - firsts).tolist(), strict=True
        )
    ]


def summary(archive: Archive) -> ArchiveSummary:
    """Summarise the archive from its catalog alone."""
    catalog, step, slots, grid = archive.catalog, archive.step, archive.slots, archive.grid
    preliminary = preliminary_slots(catalog.segments)
    return ArchiveSummary(
        dataset=catalog.dataset,
        place=archive.place or None,
        version=catalog.version,
        written=catalog.written.isoformat(timespec="seconds") if catalog.written else None,
        title=catalog.description.title,
        credit=catalog.description.credit,
        grid=str(grid),
        region=[float(edge(axis)) for edge in (np.min, np.max) for axis in (grid.lat, grid.lon)],
        heights_m=list(catalog.heights_m),
        variables=list(archive.variables),
        step=step.label,
        steps=len(slots),
        start=iso(step.start(slots[:1])[0]),
        end=iso(step.start(slots[-1:] + 1)[0]),
        preliminary_from=iso(step.start(preliminary[:1])[0]) if len(preliminary) else None,
        gaps=gaps_in(step, slots),
        segments=[segment.name for segment in catalog.segments],
    )


def _faults(archive: Archive, keys: list[str], shape: tuple[int, ...] | None) -> list[str]:
    def is_valid(data: bytes) -> bool:
        if shape is not None:
            return decode(data, shape) is not None
        try:
            return bool(json.loads(data))
        except ValueError:
            return False

    found = zip(keys, archive.store.get_many(keys), strict=True)
    return [
        f"{key} is {'lost' if data is None else 'damaged'}"
        for key, data in found
        if data is None or not is_valid(data)
    ]


def _checks(archive: Archive, segment: Segment) -> list[partial[list[str]]]:
    prefix, names = archive.key("segments", segment.name), (*segment.variables, *MONTHLY)
    documents = [f"{prefix}/zarr.json", *(f"{prefix}/{name}/zarr.json" for name in names)]
    checks = [partial(_faults, archive, documents, None)]
    for name in names:
        shape = chunk_shape(archive, segment, name)
        counts = (-(-size // tile) for size, tile in zip(archive.grid.shape, shape, strict=False))
        keys = [
            f"{prefix}/{chunk_key(name, *position)}" for position in product(*map(range, counts))
        ]
        checks += [
            partial(_faults, archive, keys[start : start + _CHUNKS_PER_TASK], shape)
            for start in range(0, len(keys), _CHUNKS_PER_TASK)
        ]
    return checks


def verify(archive: Archive, workers: Workers) -> list[str]:
    """Read every chunk of the version, and list those that are missing or fail their checksum."""
    segments = archive.catalog.all_segments
    checks = [check for segment in segments for check in _checks(archive, segment)]
    return [fault for faults in workers.run(checks) for fault in faults]


def _started(name: str) -> datetime.datetime:
    try:
        started = datetime.datetime.strptime(name.partition("-")[0], NAME_TIME)
    except ValueError:  # longwind did not write it, so it must never be old enough to remove.
        return now()
    return started.replace(tzinfo=datetime.UTC)


def prune(archive: Archive, keep_days: float) -> dict[str, int]:
    """Remove old versions, and the segments that no remaining version lists.

    A version is removed if it was replaced more than `keep_days` ago and no result cites it.
    """
    store = archive.store
    segments = store.names(archive.key("segments"))
    names = [name.removesuffix(".json") for name in store.names(archive.key("versions"))]
    found = (find_archive(store, f"{archive.name}@{name}") for name in names)
    versions = {each.catalog.version: each for each in found if each}
    newest = find_archive(store, archive.name) or archive
    current = newest.catalog
    versions[current.version] = newest
    cited = {name.removesuffix(".json") for name in store.names(archive.key("cited"))}

    kept, successor = {current.version}, current
    while successor.parent in versions and successor.written:
        if now() - successor.written >= datetime.timedelta(days=keep_days):
            break
        kept.add(successor.parent)
        successor = versions[successor.parent].catalog
    # A child of the current version belongs to a writer that may be about to commit it.
    kept |= {name for name, each in versions.items() if each.catalog.parent == current.version}

    once_listed = {s.name for each in versions.values() for s in each.catalog.all_segments}
    versions |= rebase(newest, versions, cited, kept)
    kept |= cited & set(versions)
    listed = {s.name for name in kept for s in versions[name].catalog.all_segments}
    outdated = once_listed - listed
    dropped = [name for name in versions if name not in kept]
    for name in dropped:
        store.delete(archive.key("versions", f"{name}.json"))
    removed = [
        name
        for name in segments
        if name in outdated or (name not in listed and now() - _started(name) > WRITER_GRACE)
    ]
    for name in removed:
        store.delete(archive.key("segments", name))
    return {
        "versions_removed": len(dropped),
        "segments_removed": len(removed),
        "versions_kept": len(kept),
    }
