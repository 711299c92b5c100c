"""A provider's store in the lake's terms: its variables, its tiles and its chunks of time."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from longwind.errors import InputError, StorageError
from longwind.lake.fetch.points.providers import Provider
from longwind.lake.fetch.points.remote_zarr import RemoteArray, RemoteZarr
from longwind.lake.fetch.points.requirements import MissingData
from longwind.lake.ingest.formats.field import Key, conversion
from longwind.lake.storage.catalog import now
from longwind.lake.storage.chunks import AIR_RANGES
from longwind.lake.storage.grid import Grid, find_in
from longwind.lake.storage.places import Tiling
from longwind.wind.arrays import Floats, Ints
from longwind.wind.steps import HOUR


@dataclass(frozen=True)
class ProviderStore:
    """A provider's store. Nothing is requested until it is needed."""

    provider: Provider
    zarr: RemoteZarr

    def named(self, names: tuple[str, ...]) -> RemoteArray | None:
        return next((self.zarr.arrays[name] for name in names if name in self.zarr.arrays), None)

    @cached_property
    def arrays(self) -> dict[Key, RemoteArray]:
        """The store's arrays by key, with the highest wind first."""
        description = self.provider.description
        found: dict[Key, RemoteArray | None] = {}
        for wind in reversed(description.wind):
            for parts in (("u", "v"), ("speed", "direction")):
                pair: dict[Key, RemoteArray | None] = {
                    (part, wind.height_m): self.named(getattr(wind, part)) for part in parts
                }
                if all(pair.values()):
                    found |= pair
                    break
        if not found:
            raise StorageError(f"{self.zarr.url} has none of the winds. Check the address.")
        for name in ("temperature", "pressure"):
            found[name, None] = self.named(getattr(description, name))
        return {key: array for key, array in found.items() if array}

    @property
    def first_array(self) -> RemoteArray:
        return next(iter(self.arrays.values()))

    @cached_property
    def tiling(self) -> Tiling:
        lat, lon = (
            tuple(self.zarr.axis(self.first_array, name).tolist()) for name in ("lat", "lon")
        )
        return Tiling(
            lat=lat, lon=lon, rows=self.first_array.chunks[1], columns=self.first_array.chunks[2]
        )

    @cached_property
    def slots(self) -> Ints:
        """The store's time slots up to now, since its axis runs years into the future."""
        seconds = np.rint(self.zarr.axis(self.first_array, "time")).astype(np.int64)
        if (np.diff(seconds) != HOUR).any():
            raise StorageError(f"{self.zarr.url} is not hourly. Check the address.")
        return seconds[seconds <= now().timestamp()] // HOUR

    def lost_chunk_error(self, array: str) -> StorageError:
        return StorageError(f"{self.zarr.url} has lost a chunk of {array}. Try later.")

    def chunk_of(self, slot: int) -> int:
        return (
            int(np.clip(slot - self.slots[0], 0, len(self.slots) - 1)) // self.first_array.chunks[0]
        )

    def chunks_of(self, slots: Ints) -> set[int]:
        return set(np.unique((slots - self.slots[0]) // self.first_array.chunks[0]).tolist())

    def missing(self, key: Key, chunk: int) -> MissingData:
        first, last = self.slots[self.times_of(chunk)[[0, -1]]].tolist()
        name = self.arrays[key].name
        return MissingData(array=name, start=first, end=last + 1, is_wind=key[1] is not None)

    def missing_neighbours(self, stored: Ints, absent: set[int]) -> list[int]:
        """Return the absent chunks that directly adjoin the stored times.

        A provider's data start and end inside a chunk, so an end at a chunk's edge means that the
        next chunk is missing.
        """
        neighbours = (self.chunk_of(stored[0] - 1), self.chunk_of(stored[-1] + 1))
        return [chunk for chunk in neighbours if chunk in absent]

    def chunk_at(self, time: np.datetime64) -> int:
        return self.chunk_of(int(time.astype("M8[h]").astype(np.int64)))

    def times_of(self, chunk: int) -> Ints:
        length = self.first_array.chunks[0]
        return np.arange(chunk * length, min((chunk + 1) * length, len(self.slots)))

    def read(self, grid: Grid, chunk: int, key: Key) -> Floats | None:
        return self.read_array(grid, chunk, self.arrays[key], key[0])

    def read_array(
        self, grid: Grid, chunk: int, array: RemoteArray, quantity: str
    ) -> Floats | None:
        """Read values as (row, column, time) in the stored unit, or None if the chunk is absent."""
        nodes = find_in(grid, np.array(self.tiling.lat), np.array(self.tiling.lon))
        if nodes is None:
            raise StorageError(f"{self.zarr.url} has another grid than the lake's. Use a new lake.")
        try:
            factor, offset = conversion(array, quantity, self.provider.description)
        except InputError:
            if quantity not in AIR_RANGES:
                raise
            factor, offset = 1, 0  # The unit will be inferred from the values.
        values = self.zarr.read(array, self.times_of(chunk), *nodes)
        return None if values is None else values * factor + offset
