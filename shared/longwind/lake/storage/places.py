"""A dataset's places, each an archive with its own catalog, so that writers never meet.

The first that is ingested has the dataset's folder, and later ones are under `places/`. Fetched
ones are under `tiles/`, and cut the globe as the provider's chunks do.
"""

from functools import cached_property

import numpy as np

from longwind.errors import InputError
from longwind.lake.storage.catalog import NAME, Archive, Stored, checked_name, find_archive, parse
from longwind.lake.storage.grid import Cell, Grid, find_in, ordered
from longwind.lake.storage.store import Store
from longwind.messages import Message


class Tiling(Stored):
    """A provider's grid in its own order, and the rows and columns of one of its chunks."""

    lat: tuple[float, ...]
    lon: tuple[float, ...]
    rows: int
    columns: int

    @cached_property
    def grid(self) -> Grid:
        return ordered(np.array(self.lat), np.array(self.lon), None)

    def tiles_of(self, cell: Cell) -> list[list[str]]:
        """The place of each node of the cell, by row and column."""
        found = find_in(self.grid.at(cell), np.array(self.lat), np.array(self.lon))
        assert found is not None
        return [[f"tiles/{y}_{x}" for x in found[1] // self.columns] for y in found[0] // self.rows]

    def grid_of(self, place: str) -> Grid:
        y, x = map(int, place.removeprefix("tiles/").split("_"))
        lat = self.lat[y * self.rows : (y + 1) * self.rows]
        lon = self.lon[x * self.columns : (x + 1) * self.columns]
        return ordered(np.array(lat), np.array(lon), None)


def find_tiling(store: Store, dataset: str) -> Tiling | None:
    key = f"{dataset}/tiling.json"
    data = store.get(key)
    return None if data is None else parse(Tiling, data, key)


def place_name(grid: Grid) -> str:
    """A further rectangle's: its south-west node, and its size."""
    lat, lon = grid.position(0, 0)
    corner = f"{abs(lat):g}{'s' if lat < 0 else 'n'}_{abs(lon):g}{'w' if lon < 0 else 'e'}"
    return f"places/{corner}_{grid.shape[0]}x{grid.shape[1]}"


def places_of(store: Store, dataset: str, tiles: bool = True) -> list[Archive]:
    """The current version of each place, or the one place or version that the name gives."""
    name, at, version = dataset.partition("@")
    names = [name]
    if "/" not in name:
        kinds = {"places", *["tiles"] * tiles} & set(store.names(name := checked_name(name)))
        names += [
            f"{name}/{k}/{each}" for k in sorted(kinds) for each in store.names(f"{name}/{k}")
        ]
    return [found for each in names if (found := find_archive(store, each + at + version))]


def datasets_in(store: Store) -> list[str]:
    """The names of the lake's datasets that hold something."""
    signs = {"catalog.json", "places", "tiles"}
    return [n for n in store.names() if NAME.fullmatch(n) and signs & set(store.names(n))]


def open_places(store: Store, dataset: str) -> list[Archive]:
    """The dataset's places, or an error that says which datasets there are."""
    places = places_of(store, dataset)
    if places:
        return places
    if "@" in dataset and places_of(store, dataset.partition("@")[0]):
        raise InputError(f"There is no {dataset}; it may have been pruned. Leave the version out.")
    there = ", ".join(datasets_in(store)) or "none"
    raise InputError(
        f"The lake at {store.url} has no dataset {dataset}; it has {there}. "
        + Message("Check {lake}, or fill it with `longwind lake ingest` or {fetch}.")
    )


def open_catalog(store: Store, dataset: str) -> Archive:
    """The dataset's first or only place."""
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
