"""Reading the values of grid nodes from segments."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from longwind.errors import StorageError
from longwind.lake.storage.catalog import Archive, Segment
from longwind.lake.storage.chunks import FILL, MONTHLY, VARIABLES, Packed, chunk_key, decode
from longwind.lake.storage.spans import Spans, slots_of
from longwind.wind.arrays import Ints, as_index
from longwind.wind.concurrent import concurrent_rows
from longwind.wind.steps import months_of


def months_in(archive: Archive, segment: Segment) -> Ints:
    """Return the months in which a segment has data."""
    return months_of_spans(archive, segment.spans)


def months_of_spans(archive: Archive, spans: Spans) -> Ints:
    ends = months_of(archive.step.start(np.array(spans, np.int64).reshape(-1, 2) - np.arange(2)))
    return slots_of((first, last + 1) for first, last in ends.tolist())


def chunk_shape(archive: Archive, segment: Segment, variable: str) -> tuple[int, int, int, int]:
    monthly = variable in MONTHLY
    tile, (rows, columns) = segment.monthly_tile if monthly else segment.tile, archive.grid.shape
    heights = len(archive.catalog.heights_m) if VARIABLES[variable].by_height else 1
    length = len(months_in(archive, segment)) if monthly else segment.length
    return min(tile, rows), min(tile, columns), heights, length


@dataclass(frozen=True)
class _ChunkRead:
    variable: str
    key: str
    shape: tuple[int, int, int, int]
    rows: Ints  # the rows and columns of the block that this chunk fills
    columns: Ints
    chunk_times: Ints | slice
    times: Ints | slice


def read_block(
    archive: Archive,
    variables: Sequence[str],
    rows: Ints,
    columns: Ints,
    times: Ints,
    segments: Sequence[Segment] | None = None,
) -> dict[str, Packed]:
    """Read variables at these rows, columns and sorted slots, or months for monthly variables.

    A time that no segment holds is FILL. A missing or damaged chunk is an error.
    """
    monthly = variables[0] in MONTHLY
    reads: list[_ChunkRead] = []
    is_filled = np.zeros(len(times), dtype=bool)
    for segment in reversed(archive.catalog.segments if segments is None else segments):
        stored = months_in(archive, segment) if monthly else slots_of(segment.spans)
        stored_rows, wanted = concurrent_rows(stored, times)
        is_current = ~is_filled[wanted]
        visible = segment.visible
        if visible is not None:
            is_current &= np.isin(
                stored[stored_rows],
                months_of_spans(archive, visible) if monthly else slots_of(visible),
            )
        stored_rows, wanted = stored_rows[is_current], wanted[is_current]
        is_filled[wanted] = True
        for variable in variables if len(stored_rows) else ():
            if not monthly and variable not in segment.variables:
                continue
            shape = chunk_shape(archive, segment, variable)
            down, across = rows // shape[0], columns // shape[1]
            for y, x in product(np.unique(down), np.unique(across)):
                key = archive.key("segments", segment.name, chunk_key(variable, y, x))
                inside = np.flatnonzero(down == y), np.flatnonzero(across == x)
                reads.append(
                    _ChunkRead(
                        variable, key, shape, *inside, as_index(stored_rows), as_index(wanted)
                    )
                )

    heights = len(archive.catalog.heights_m)
    blocks = {
        name: np.full(
            (len(rows), len(columns), heights if VARIABLES[name].by_height else 1, len(times)),
            FILL,
            np.int16,
        )
        for name in variables
    }
    for read, data in zip(reads, archive.store.get_many([r.key for r in reads]), strict=True):
        chunk = decode(data, read.shape)
        if chunk is None:
            raise StorageError(
                f"The chunk {read.key} is {'damaged' if data else 'lost'}. Run `longwind lake "
                "verify`, then restore it from a backup or ingest its files again."
            )
        nodes = chunk[
            np.ix_(rows[read.rows] % read.shape[0], columns[read.columns] % read.shape[1])
        ]
        for index, row in enumerate(read.rows):
            for offset, column in enumerate(read.columns):
                blocks[read.variable][row, column][:, read.times] = nodes[index, offset][
                    :, read.chunk_times
                ]
    return blocks
