"""Writing a segment, one block of nodes at a time."""

import math
import secrets
from collections.abc import Iterator

import numpy as np

from longwind.lake.storage.block_reader import chunk_shape
from longwind.lake.storage.catalog import Archive, Segment, now
from longwind.lake.storage.chunks import FILL, VARIABLES, Packed, chunk_key, encode
from longwind.lake.storage.spans import slots_of, spans_of
from longwind.wind.arrays import Ints, ratio
from longwind.wind.steps import month_lengths, months_of

# A chunk is as wide as fits in this size, so a nightly update's chunks are 32 nodes wide.
CHUNK_BYTES = 1 << 20
# Chunks of long history may be ten times as large, so as to be four nodes wide. A grid cell then
# lies in 1.6 chunks on average.
_HISTORY_TILE = 4
_WIDEST_TILE = 32
# The packed size of one variable in one task.
BLOCK_BYTES = 16 << 20
NAME_TIME = "%Y%m%dT%H%M%S"


def _side(bytes_per_node: int, budget: int) -> int:
    """Return the side of the largest square of nodes that fits.

    It is a power of two, so they nest.
    """
    return 1 << max(0, (budget // bytes_per_node).bit_length() - 1) // 2


def _node_bytes(archive: Archive, length: int) -> int:
    return 2 * length * len(archive.catalog.heights_m)


def block_side(archive: Archive, length: int) -> int:
    """Return the side of the square of nodes that one task can hold, for `length` time steps."""
    return _side(_node_bytes(archive, length), BLOCK_BYTES)


def new_segment(
    archive: Archive, slots: Ints, preliminary: Ints, variables: tuple[str, ...], budget: int
) -> tuple[Segment, list[tuple[Ints, Ints]]]:
    """Plan a new segment, and return it with the blocks of rows and columns to write it in."""
    node_bytes = _node_bytes(archive, len(slots))
    tile = min(_WIDEST_TILE, _side(node_bytes, CHUNK_BYTES))
    tile = max(tile, min(_HISTORY_TILE, _side(node_bytes, 10 * CHUNK_BYTES)))
    if (
        node_bytes * math.prod(archive.grid.shape) <= 16 * CHUNK_BYTES
        and max(archive.grid.shape) <= 5
    ):
        tile = max(tile, 8)  # A provider's tile is kept in one chunk.
    side = max(tile, _side(node_bytes, budget))
    segment = Segment(
        name=f"{now():{NAME_TIME}}-{secrets.token_hex(4)}",
        spans=spans_of(slots),
        preliminary=spans_of(preliminary),
        variables=variables,
        tile=tile,
        monthly_tile=min(side, _WIDEST_TILE),
    )
    return segment, list(blocks_of(archive.grid.shape, side))


def blocks_of(shape: tuple[int, int], side: int) -> Iterator[tuple[Ints, Ints]]:
    """Yield the rows and columns of each square block of a grid."""
    for y in range(0, shape[0], side):
        for x in range(0, shape[1], side):
            yield np.arange(y, min(y + side, shape[0])), np.arange(x, min(x + side, shape[1]))


def monthly_of(archive: Archive, slots: Ints, speed: Packed) -> dict[str, Packed]:
    """Compute the mean speed and the coverage of each month that the slots touch."""
    time = archive.step.start(slots)
    months, firsts = np.unique(months_of(time), return_index=True)
    counts = np.array(
        [np.add.reduceat(row != FILL, firsts, axis=-1, dtype=np.int32) for row in speed]
    )
    sums = np.array([np.add.reduceat(row, firsts, axis=-1, dtype=np.int64) for row in speed])
    sums -= FILL * (np.diff(firsts, append=len(slots)) - counts)
    coverage = np.minimum(1.0, counts * archive.step.lengths(time[firsts]) / month_lengths(months))
    return {
        "monthly_speed": VARIABLES["monthly_speed"].pack(
            ratio(sums * VARIABLES["speed"].scale, counts)
        ),
        "monthly_coverage": VARIABLES["monthly_coverage"].pack(coverage),
    }


def write_block(
    archive: Archive, segment: Segment, variable: str, rows: Ints, columns: Ints, values: Packed
) -> None:
    """Write one variable of one block. For the speed, also write its monthly means."""
    arrays = {variable: values}
    if variable == "speed":
        arrays |= monthly_of(archive, slots_of(segment.spans), values)
    chunks = {}
    for name, array in arrays.items():
        height, width, _, _ = chunk_shape(archive, segment, name)
        for y in range(0, len(rows), height):
            for x in range(0, len(columns), width):
                key = chunk_key(name, rows[y] // height, columns[x] // width)
                chunk = encode(array[y : y + height, x : x + width], height, width)
                chunks[archive.key("segments", segment.name, key)] = chunk
    archive.store.put_many(chunks)


def write_segment(
    archive: Archive, slots: Ints, preliminary: Ints, values: dict[str, Packed]
) -> Segment:
    """Write a whole segment of a small place, whose values are all in memory."""
    segment, _ = new_segment(
        archive, slots, preliminary, variables=tuple(values), budget=BLOCK_BYTES
    )
    rows, columns = map(np.arange, archive.grid.shape)
    for name, each in values.items():
        write_block(archive, segment, variable=name, rows=rows, columns=columns, values=each)
    return segment
