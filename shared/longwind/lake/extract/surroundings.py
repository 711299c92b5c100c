"""Finding the grid nodes around a position, in whichever of a dataset's places they lie."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import product

import numpy as np

from longwind.documents.notices import Notice, notice
from longwind.errors import InputError
from longwind.lake.storage.block_reader import read_block
from longwind.lake.storage.catalog import Archive, checked_name, find_archive, preliminary_slots
from longwind.lake.storage.chunks import FILL, Packed
from longwind.lake.storage.false_winds import blank_false_winds, false_winds_message
from longwind.lake.storage.grid import Grid, find_in
from longwind.lake.storage.places import find_tiling, open_places, places_of
from longwind.lake.storage.spans import slots_of, union
from longwind.lake.storage.store import LakeStore
from longwind.messages import Message
from longwind.wind.arrays import Floats, Ints
from longwind.wind.vectors import signed_longitude

# Liléo et al. (2013) find 15 to 20 years to be the best reference period.
DEFAULT_YEARS = 20
# A station can be a reference up to this distance, in degrees of arc.
_STATION_RADIUS_DEG = 2.0
_NAMED_PLACES = 4


def default_start(end: np.datetime64) -> np.datetime64:
    """Return the start of the last 20 whole years before `end`."""
    return (end.astype("M8[Y]") - np.timedelta64(DEFAULT_YEARS, "Y")).astype("M8[s]")


@dataclass(frozen=True)
class SurroundingNodes:
    """The nodes of a grid cell in row-major order, each as its archive, row and column."""

    nodes: tuple[tuple[Archive, int, int], ...]
    weights: Floats
    encloses: bool = True  # whether the position lies inside the grid

    @property
    def archives(self) -> list[Archive]:
        return list(dict.fromkeys(archive for archive, _, _ in self.nodes))

    @property
    def archive(self) -> Archive:
        """The first node's archive. All have the same description, time step and heights."""
        return self.nodes[0][0]

    @property
    def nearest(self) -> "SurroundingNodes":
        return SurroundingNodes(
            (self.nodes[int(self.weights.argmax())],), np.ones(1), self.encloses
        )

    def history(self) -> "SurroundingNodes | None":
        """Return the nearest node with all its years, or None if its history was not fetched."""
        archive, row, column = self.nearest.nodes[0]
        if archive.catalog.history is None:
            return None
        return SurroundingNodes(((archive.with_history(), row, column),), np.ones(1), self.encloses)

    @property
    def version(self) -> str:
        return "+".join(archive.catalog.version for archive in self.archives)

    @property
    def positions(self) -> list[tuple[float, float]]:
        return [archive.grid.position(row, column) for archive, row, column in self.nodes]

    @cached_property
    def slots(self) -> Ints:
        """The slots that every node has."""
        return reduce(lambda a, b: a[np.isin(a, b)], (each.slots for each in self.archives))

    @property
    def preliminary(self) -> Ints:
        return union(preliminary_slots(each.catalog.segments) for each in self.archives)

    def default_slots(self, since: np.datetime64 | None) -> Ints:
        """Return the slots to use if no period is given.

        A fetched place gives the default years and any since `since`, whatever else it holds. A
        result then does not depend on what other sites have fetched.
        """
        if not self.archive.catalog.fetched:
            return self.slots
        step = self.archive.step
        start = default_start(step.start(self.slots[-1:] + 1)[0])
        return self.slots[step.start(self.slots) >= (start if since is None else min(start, since))]

    def read(self, variables: Sequence[str], slots: Ints) -> dict[str, Packed]:
        """Read each variable as (node, height, time)."""
        found = {}
        for archive in self.archives:
            nodes = [node for node in self.nodes if node[0] is archive]
            rows, columns = (np.unique([node[axis] for node in nodes]) for axis in (1, 2))
            blocks = read_block(archive, variables, rows, columns, times=slots)
            for node in nodes:
                index = np.searchsorted(rows, node[1]), np.searchsorted(columns, node[2])
                found[node] = {name: block[index] for name, block in blocks.items()}
        return {name: np.stack([found[node][name] for node in self.nodes]) for name in variables}

    def read_wind(
        self, others: Sequence[str], slots: Ints
    ) -> tuple[dict[str, Packed], list[Notice]]:
        """Read the speed, the direction and other variables, with a notice of any false winds.

        False winds are checked for again here, because releases up to 0.3.0 stored them.
        """
        packed = self.read(["speed", "direction", *others], slots)
        is_blank = (packed["speed"][:, -1] == FILL).any(axis=0)
        noted = slots_of(span for each in self.archives for span in each.catalog.false_winds)
        is_false = is_blank & np.isin(slots, noted)
        is_false |= blank_false_winds(packed, self.archive.step).any(axis=0)
        if not is_false.any():
            return packed, []
        message = false_winds_message(self.archive, slots[is_false])
        return packed, [notice("reference-false-winds", message)]


def _within(archive: Archive, lat: float, lon: float) -> SurroundingNodes | None:
    grid = archive.grid
    if archive.catalog.description.layout == "point":
        east = signed_longitude(lon - grid.lon[0]) * np.cos(np.radians(lat))
        if np.hypot(lat - grid.lat[0], east) > _STATION_RADIUS_DEG:
            return None
        lat, lon = grid.lat[0], grid.lon[0]
    cell = grid.cell(lat, lon)
    if cell is None:
        return None
    nodes = tuple((archive, int(y), int(x)) for y, x in product(cell.rows, cell.columns))
    return SurroundingNodes(nodes, cell.weights.ravel(), cell.encloses)


def _in_tiles(store: LakeStore, dataset: str, lat: float, lon: float) -> SurroundingNodes | None:
    name, _, versions = dataset.partition("@")
    tiling = find_tiling(store, name)
    cell = tiling.grid.cell(lat, lon) if tiling else None
    if tiling is None or cell is None:
        return None
    places = [place for row in tiling.tiles_of(cell) for place in row]
    distinct = list(dict.fromkeys(places))
    suffixes = [f"@{each}" for each in versions.split("+")] if versions else [""] * len(distinct)
    tiles = {
        p: find_archive(store, f"{name}/{p}{s}") for p, s in zip(distinct, suffixes, strict=False)
    }
    nodes, grid = [], tiling.grid.at(cell)
    for place, (y, x) in zip(places, product(grid.lat, grid.lon), strict=True):
        tile = tiles.get(place)
        if tile is None:
            return None
        found = find_in(Grid(np.array([y]), np.array([x])), tile.grid.lat, tile.grid.lon)
        assert found is not None
        nodes.append((tile, int(found[0][0]), int(found[1][0])))
    return SurroundingNodes(tuple(nodes), cell.weights.ravel(), cell.encloses)


def find_surroundings(
    store: LakeStore, dataset: str, lat: float, lon: float
) -> SurroundingNodes | None:
    """Find the nodes around a position.

    If several places cover it, one that encloses it is preferred, and then the longest. Of the
    fetched places, only the most recent count.
    """
    name, at, version = dataset.partition("@")
    found = []
    if "+" not in version:
        found = [_within(each, lat, lon) for each in places_of(store, dataset, tiles=False)]
    if "/" not in name:
        found.append(_in_tiles(store, checked_name(name) + at + version, lat, lon))
    usable = [each for each in found if each and len(each.slots)]
    fetched = [each for each in usable if each.archive.catalog.fetched]
    newest = max((each.slots[-1] for each in fetched), default=0)
    usable = [
        each for each in usable if not each.archive.catalog.fetched or each.slots[-1] == newest
    ]
    return max(usable, key=lambda each: (each.encloses, len(each.slots)), default=None)


def outside_error(store: LakeStore, datasets: Sequence[str], lat: float, lon: float) -> InputError:
    """Return the error for a position that none of the datasets covers."""
    places = [place for name in datasets for place in open_places(store, name)]
    extents = "; ".join(f"{each.name} has {each.grid}" for each in places[:_NAMED_PLACES])
    extents += f"; and {len(places) - _NAMED_PLACES} more" * (len(places) > _NAMED_PLACES)
    fix = Message(
        "Check {lat} and {lon}, where south and west are negative, or ingest or {fetch} that "
        "region."
    )
    if abs(lon) <= 90 and any(_within(each, lon, lat) for each in places):
        fix = Message(
            "Latitude and longitude may be swapped: {lat:{:g}} {lon:{:g}} is inside.", lon, lat
        )
    return InputError(
        Message("The position {:g}, {:g} is outside the archive: {}. {}", lat, lon, extents, fix)
    )
