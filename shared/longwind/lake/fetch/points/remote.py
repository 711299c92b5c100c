"""A provider's store as the lake sees it: its winds and air, its tiles, and its chunks of time."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from longwind.errors import InputError, StorageError
from longwind.lake.fetch.points.needs import Missing
from longwind.lake.fetch.points.providers import Provider
from longwind.lake.fetch.points.remote_zarr import Array, RemoteZarr
from longwind.lake.ingest.formats.field import Key, conversion
from longwind.lake.storage.catalog import now
from longwind.lake.storage.chunks import AIR_RANGES
from longwind.lake.storage.grid import Grid, find_in
from longwind.lake.storage.places import Tiling
from longwind.wind.arrays import Floats, Ints
from longwind.wind.steps import HOUR


@dataclass(frozen=True)
class Remote:
    """A provider's store, of which nothing is asked until it is needed."""

    provider: Provider
    zarr: RemoteZarr

    def named(self, names: tuple[str, ...]) -> Array | None:
        return next((self.zarr.arrays[name] for name in names if name in self.zarr.arrays), None)

    @cached_property
    def arrays(self) -> dict[Key, Array]:
        """The highest wind comes first."""
        description = self.provider.description
        found: dict[Key, Array | None] = {}
        for wind in reversed(description.wind):
            for parts in (("u", "v"), ("speed", "direction")):
                own: dict[Key, Array | None] = {
                    (part, wind.height_m): self.named(getattr(wind, part)) for part in parts
                }
                if all(own.values()):
                    found |= own
                    break
        if not found:
            raise StorageError(f"{self.zarr.url} has none of the winds. Check the address.")
        for name in ("temperature", "pressure"):
            found[name, None] = self.named(getattr(description, name))
        return {key: array for key, array in found.items() if array}

    @property
    def lead(self) -> Array:
        return next(iter(self.arrays.values()))

    @cached_property
    def tiling(self) -> Tiling:
        lat, lon = (tuple(self.zarr.axis(self.lead, name).tolist()) for name in ("lat", "lon"))
        return Tiling(lat=lat, lon=lon, rows=self.lead.chunks[1], columns=self.lead.chunks[2])

    @cached_property
    def slots(self) -> Ints:
        """Up to now, since the axis runs on for years."""
        seconds = np.rint(self.zarr.axis(self.lead, "time")).astype(np.int64)
        if (np.diff(seconds) != HOUR).any():
            raise StorageError(f"{self.zarr.url} is not hourly. Check the address.")
        return seconds[seconds <= now().timestamp()] // HOUR

    def lost(self, array: str) -> StorageError:
        return StorageError(f"{self.zarr.url} has lost a chunk of {array}. Try later.")

    def chunk_of(self, slot: int) -> int:
        return int(np.clip(slot - self.slots[0], 0, len(self.slots) - 1)) // self.lead.chunks[0]

    def chunks_of(self, slots: Ints) -> set[int]:
        return set(np.unique((slots - self.slots[0]) // self.lead.chunks[0]).tolist())

    def missing(self, key: Key, chunk: int) -> Missing:
        first, last = self.slots[self.times_of(chunk)[[0, -1]]].tolist()
        name = self.arrays[key].name
        return Missing(array=name, start=first, end=last + 1, is_wind=key[1] is not None)

    def cut_off(self, held: Ints, absent: set[int]) -> list[int]:
        """Return the absent chunks that the held times run right up to. A provider's data starts
        and ends inside a chunk, so an end on a chunk's edge means that the next one is missing.
        """
        neighbours = (self.chunk_of(held[0] - 1), self.chunk_of(held[-1] + 1))
        return [chunk for chunk in neighbours if chunk in absent]

    def chunk_at(self, time: np.datetime64) -> int:
        return self.chunk_of(int(time.astype("M8[h]").astype(np.int64)))

    def times_of(self, chunk: int) -> Ints:
        length = self.lead.chunks[0]
        return np.arange(chunk * length, min((chunk + 1) * length, len(self.slots)))

    def read(self, grid: Grid, chunk: int, key: Key) -> Floats | None:
        return self.read_array(grid, chunk, self.arrays[key], key[0])

    def read_array(self, grid: Grid, chunk: int, array: Array, quantity: str) -> Floats | None:
        """As (row, column, time), in the stored unit; None if the chunk is not there."""
        nodes = find_in(grid, np.array(self.tiling.lat), np.array(self.tiling.lon))
        if nodes is None:
            raise StorageError(f"{self.zarr.url} has another grid than the lake's. Use a new lake.")
        try:
            factor, offset = conversion(array, quantity, self.provider.description)
        except InputError:
            if quantity not in AIR_RANGES:
                raise
            factor, offset = 1, 0  # the air's values will show their unit
        values = self.zarr.read(array, self.times_of(chunk), *nodes)
        return None if values is None else values * factor + offset
