"""A dataset's places. Each is an archive with its own catalog, so writers do not conflict.

The first place that is ingested uses the dataset's folder, and later ones are under `places/`.
Fetched places are under `tiles/`, and divide the globe as the provider's chunks do.
"""

from functools import cached_property

import numpy as np

from longwind.errors import InputError
from longwind.lake.storage.catalog import (
    NAME,
    Archive,
    LakeDocument,
    checked_name,
    find_archive,
    parse,
)
from longwind.lake.storage.grid import Cell, Grid, find_in, grid_from
from longwind.lake.storage.store import LakeStore
from longwind.messages import Message


class Tiling(LakeDocument):
    """A provider's grid in its own order, and the number of rows and columns in its chunks."""

    lat: tuple[float, ...]
    lon: tuple[float, ...]
    rows: int
    columns: int

    @cached_property
    def grid(self) -> Grid:
        return grid_from(np.array(self.lat), np.array(self.lon), None)

    def tiles_of(self, cell: Cell) -> list[list[str]]:
        """Return the tile of each node of the cell, by row and column."""
        found = find_in(self.grid.at(cell), np.array(self.lat), np.array(self.lon))
        assert found is not None
        return [[f"tiles/{y}_{x}" for x in found[1] // self.columns] for y in found[0] // self.rows]

    def grid_of(self, place: str) -> Grid:
        y, x = map(int, place.removeprefix("tiles/").split("_"))
        lat = self.lat[y * self.rows : (y + 1) * self.rows]
        lon = self.lon[x * self.columns : (x + 1) * self.columns]
        return grid_from(np.array(lat), np.array(lon), None)


def find_tiling(store: LakeStore, dataset: str) -> Tiling | None:
    key = f"{dataset}/tiling.json"
    data = store.get(key)
    return None if data is None else parse(Tiling, data, key)


def place_name(grid: Grid) -> str:
    """Name an additional place after its south-west node and its size."""
    lat, lon = grid.position(0, 0)
    corner = f"{abs(lat):g}{'s' if lat < 0 else 'n'}_{abs(lon):g}{'w' if lon < 0 else 'e'}"
    return f"places/{corner}_{grid.shape[0]}x{grid.shape[1]}"


def places_of(store: LakeStore, dataset: str, tiles: bool = True) -> list[Archive]:
    """Return the current version of each place, or the one place or version that is named."""
    name, at, version = dataset.partition("@")
    names = [name]
    if "/" not in name:
        name = checked_name(name)
        kinds = ({"places", "tiles"} if tiles else {"places"}) & set(store.names(name))
        names += [
            f"{name}/{k}/{each}" for k in sorted(kinds) for each in store.names(f"{name}/{k}")
        ]
    return list(filter(None, (find_archive(store, each + at + version) for each in names)))


def datasets_in(store: LakeStore) -> list[str]:
    """Return the names of the lake's datasets that are not empty."""
    markers = {"catalog.json", "places", "tiles"}
    return [n for n in store.names() if NAME.fullmatch(n) and markers & set(store.names(n))]


def open_places(store: LakeStore, dataset: str) -> list[Archive]:
    """Return the dataset's places, or raise an error that lists the lake's datasets."""
    places = places_of(store, dataset)
    if places:
        return places
    if "@" in dataset and places_of(store, dataset.partition("@")[0]):
        raise InputError(f"There is no {dataset}; it may have been pruned. Leave the version out.")
    available = ", ".join(datasets_in(store)) or "none"
    raise InputError(
        f"The lake at {store.url} has no dataset {dataset}; it has {available}. "
        + Message("Check {lake}, or fill it with `longwind lake ingest` or {fetch}.")
    )


def open_catalog(store: LakeStore, dataset: str) -> Archive:
    """Open the dataset's first or only place."""
    archive = find_archive(store, dataset)
    if archive:
        return archive
    first, *others = open_places(store, dataset)
    if others:
        raise InputError(
            f"{dataset} has {len(others) + 1} places. "
            + Message("Name one, as in {dataset:{}}; `longwind lake list` shows them.", first.name)
        )
    return first
