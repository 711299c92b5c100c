"""Comparing a provider's files with what an archive holds for the same times."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from longwind.lake.descriptions import DatasetDescription
from longwind.lake.ingest.file_index import IndexEntry, in_slots, provider_files
from longwind.lake.ingest.packing import packed_block
from longwind.lake.ingest.provider_files import complete_slots, slabs_of
from longwind.lake.ingest.targets import targets_of
from longwind.lake.storage.block_reader import read_block
from longwind.lake.storage.catalog import Archive, Segment, final_slots
from longwind.lake.storage.chunks import VARIABLES, packed_difference
from longwind.lake.storage.spans import slots_of
from longwind.wind.arrays import Ints, Times


def _speed_change(
    archive: Archive, entries: Sequence[IndexEntry], segment: Segment, block: tuple[Ints, Ints]
) -> float:
    new = packed_block(archive, entries, segment, block)[0]["speed"]
    old = read_block(archive, ["speed"], *block, slots_of(segment.spans))["speed"]
    steps = packed_difference(old, new)
    return float(steps.mean()) * VARIABLES["speed"].scale if steps.size else 0.0


def largest_speed_change(
    archive: Archive, paths: Sequence[Path], description: DatasetDescription, window: Times
) -> float:
    """Compare the files with the archive at the times in the window that are final in both.

    Return the mean absolute difference of the speed in m/s, in the block where it is largest.
    """
    changes = [0.0]
    with tempfile.TemporaryDirectory(prefix="longwind-") as scratch:
        files = provider_files(paths, Path(scratch))
        targets = targets_of(files, description, [archive], None)
        for target in (each for each in targets if each.archive is archive):
            entries = in_slots(target.entries, archive.step, description)
            slots, preliminary, _ = complete_slots(entries)
            time, stored = archive.step.start(slots), final_slots(archive.catalog.segments)
            is_final = np.isin(slots, stored) & ~np.isin(slots, preliminary)
            slots = slots[is_final & (time >= window[0]) & (time < window[1])]
            if not len(slots):
                continue
            for segment, slab_entries, blocks in slabs_of(archive, entries, slots, slots[:0]):
                changes += [
                    _speed_change(archive, slab_entries, segment, block) for block in blocks
                ]
    return max(changes)
