"""An archive's monthly means, read without its hours."""

import numpy as np

from longwind.lake.storage.block_reader import months_of_spans, read_block
from longwind.lake.storage.block_writer import monthly_of
from longwind.lake.storage.catalog import Archive
from longwind.lake.storage.chunks import MONTHLY, Packed
from longwind.lake.storage.spans import slots_of, spans_of, without
from longwind.wind.arrays import Ints
from longwind.wind.steps import months_of


def archive_months(archive: Archive) -> tuple[Ints, Ints]:
    """The months that the archive touches, and how many segments touch each. One that shows only
    part of a month counts twice.
    """
    touched = []
    for segment in archive.catalog.segments:
        shown = months_of_spans(archive, segment.shown)
        hidden = spans_of(without(slots_of(segment.spans), slots_of(segment.shown)))
        touched += [shown, np.intersect1d(shown, months_of_spans(archive, hidden))]
    return np.unique(np.concatenate(touched), return_counts=True)


def read_monthly(archive: Archive, rows: Ints, columns: Ints) -> dict[str, Packed]:
    """The mean speed and the coverage in each of `archive_months`.

    A month that several segments share is averaged anew from its hours. That would read all of
    history's hours too if history is one of them, so a map is quickest after a full compaction.
    """
    months, segments = archive_months(archive)
    means = read_block(archive, MONTHLY, rows, columns, months)
    shared = segments > 1
    if shared.any():
        slots = archive.slots
        slots = slots[np.isin(months_of(archive.step.start(slots)), months[shared])]
        for index in range(len(rows)):  # a row at a time, since history's chunks are long
            speed = read_block(archive, ["speed"], rows[index : index + 1], columns, slots)["speed"]
            for name, values in monthly_of(archive, slots, speed).items():
                means[name][index][..., shared] = values[0]
    return means
