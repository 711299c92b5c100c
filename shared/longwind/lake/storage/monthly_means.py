"""Reading an archive's monthly means without reading its hourly values."""

import numpy as np

from longwind.lake.storage.block_reader import months_of_spans, read_block
from longwind.lake.storage.block_writer import monthly_of
from longwind.lake.storage.catalog import Archive
from longwind.lake.storage.chunks import MONTHLY, Packed
from longwind.lake.storage.spans import slots_of, spans_of, without
from longwind.wind.arrays import Ints
from longwind.wind.steps import months_of


def archive_months(archive: Archive) -> tuple[Ints, Ints]:
    """Return the archive's months, and the number of segments that touch each.

    A segment with only part of a month visible counts twice.
    """
    touched = []
    for segment in archive.catalog.segments:
        visible = months_of_spans(archive, segment.visible_spans)
        hidden = spans_of(without(slots_of(segment.spans), slots_of(segment.visible_spans)))
        touched += [visible, np.intersect1d(visible, months_of_spans(archive, hidden))]
    return np.unique(np.concatenate(touched), return_counts=True)


def read_monthly(archive: Archive, rows: Ints, columns: Ints) -> dict[str, Packed]:
    """Read the mean speed and the coverage in each of `archive_months`.

    A month that several segments share is averaged again from its hourly values. If one of them is
    history, all of it is read, so a map is fastest after a full compaction.
    """
    months, segments = archive_months(archive)
    means = read_block(archive, variables=MONTHLY, rows=rows, columns=columns, times=months)
    shared = segments > 1
    if shared.any():
        slots = archive.slots
        slots = slots[np.isin(months_of(archive.step.start(slots)), months[shared])]
        # One row is read at a time, since chunks of history are long.
        for index in range(len(rows)):
            speed = read_block(
                archive,
                variables=["speed"],
                rows=rows[index : index + 1],
                columns=columns,
                times=slots,
            )["speed"]
            for name, values in monthly_of(archive, slots, speed).items():
                means[name][index][..., shared] = values[0]
    return means
