"""The stored variables, and the encoding of their chunks.

In memory and in a chunk, values are int16 in the order (row, column, height, time), so that each
node's series is contiguous. The codecs are standard Zarr v3: transpose, Blosc and CRC-32C. They are
applied here and not by zarr, which would make a request for each array's metadata and would read a
missing chunk as fill values.
"""

from dataclasses import dataclass

import google_crc32c
import numcodecs
import numpy as np
from numpy.typing import NDArray

from longwind.wind.arrays import Floats

Packed = NDArray[np.int16]
FILL = -32768
COMPRESSION_LEVEL = 3


@dataclass(frozen=True)
class Variable:
    standard_name: str
    units: str
    scale: float
    offset: float = 0.0
    by_height: bool = True

    def pack(self, values: Floats) -> Packed:
        """Pack values as int16. A value out of range cannot be real, and is stored as missing."""
        steps = np.rint((values - self.offset) / self.scale)
        return np.where(np.abs(steps) <= 32767, steps, FILL).astype(np.int16)

    def unpack(self, packed: Packed) -> Floats:
        # Dividing gives the float nearest to 7.35, where multiplying by 0.01 need not.
        values = (packed + self.offset / self.scale) / (1 / self.scale)
        values[packed == FILL] = np.nan
        return values


VARIABLES = {
    "speed": Variable("wind_speed", "m s-1", 0.01),
    "direction": Variable("wind_from_direction", "degree", 0.01, 180.0),
    "temperature": Variable("air_temperature", "K", 0.01, 273.15, by_height=False),
    "pressure": Variable("surface_air_pressure", "Pa", 2.0, 65000.0, by_height=False),
    "displacement": Variable("", "m", 0.1, by_height=False),
    "monthly_speed": Variable("wind_speed", "m s-1", 0.002),
    "monthly_coverage": Variable("", "1", 0.0001),
}
# The possible ranges of surface pressure and temperature, in the stored units.
AIR_RANGES = {"pressure": (45_000, 110_000), "temperature": (180, 335)}
MONTHLY = ("monthly_speed", "monthly_coverage")


def packed_difference(old: Packed, new: Packed) -> NDArray[np.int32]:
    """Return the absolute differences, in steps of the packing, wherever both have a value."""
    in_both = (old != FILL) & (new != FILL)
    return np.abs(old[in_both].astype(np.int32) - new[in_both])


def chunk_key(variable: str, row: int, column: int) -> str:
    return f"{variable}/c/0/{'0/' * VARIABLES[variable].by_height}{row}/{column}"


def encode(values: Packed, rows: int, columns: int) -> bytes:
    """Encode a chunk of `rows` by `columns` nodes. One at the grid's edge is padded."""
    padding = ((0, rows - values.shape[0]), (0, columns - values.shape[1]), (0, 0), (0, 0))
    padded = np.pad(values, padding, constant_values=FILL).astype("<i2", order="C", copy=False)
    data = numcodecs.Blosc("zstd", COMPRESSION_LEVEL, numcodecs.Blosc.SHUFFLE).encode(padded)
    return bytes(data) + int(google_crc32c.value(bytes(data))).to_bytes(4, "little")


def decode(data: bytes | None, shape: tuple[int, ...]) -> Packed | None:
    """Decode a chunk, or return None if it is missing or damaged."""
    if not data or len(data) < 20:
        return None
    if google_crc32c.value(data[:-4]) != int.from_bytes(data[-4:], "little"):
        return None
    values = np.frombuffer(numcodecs.Blosc().decode(data[:-4]), "<i2")
    return values.reshape(shape) if values.size == np.prod(shape) else None
