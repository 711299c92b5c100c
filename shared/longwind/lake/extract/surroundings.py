"""The nodes around a position, in whichever of a dataset's places they lie."""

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
from longwind.lake.storage.store import Store
from longwind.messages import Message
from longwind.wind.arrays import Floats, Ints
from longwind.wind.vectors import signed_longitude

# Liléo (2013) finds 15 to 20 years the best reference period.
USUAL_YEARS = 20
# A station serves as a reference this far away, in degrees of arc.
_STATION_REACH_DEG = 2.0
_NAMED_PLACES = 4


def usual_start(end: np.datetime64) -> np.datetime64:
    """The start of the last 20 whole years of a record that ends then."""
    return (end.astype("M8[Y]") - np.timedelta64(USUAL_YEARS, "Y")).astype("M8[s]")


@dataclass(frozen=True)
class Surroundings:
    """A cell's nodes, along each row in turn: the place of each, and its row and column there."""

    nodes: tuple[tuple[Archive, int, int], ...]
    weights: Floats
    encloses: bool = True  # the position is not off the edge

    @property
    def archives(self) -> list[Archive]:
        return list(dict.fromkeys(archive for archive, _, _ in self.nodes))

    @property
    def archive(self) -> Archive:
        """One that stands for all in its description, its step and its heights."""
        return self.nodes[0][0]

    @property
    def nearest(self) -> "Surroundings":
        return Surroundings((self.nodes[int(self.weights.argmax())],), np.ones(1), self.encloses)

    def history(self) -> "Surroundings | None":
        """The nearest node with all of its years, where those of a fetched place were asked for."""
        archive, row, column = self.nearest.nodes[0]
        if archive.catalog.history is None:
            return None
        return Surroundings(((archive.with_history(), row, column),), np.ones(1), self.encloses)

    @property
    def version(self) -> str:
        return "+".join(archive.catalog.version for archive in self.archives)

    @property
    def positions(self) -> list[tuple[float, float]]:
        return [archive.grid.position(row, column) for archive, row, column in self.nodes]

    @cached_property
    def slots(self) -> Ints:
        """Those that every node has."""
        return reduce(lambda a, b: a[np.isin(a, b)], (each.slots for each in self.archives))

    @property
    def preliminary(self) -> Ints:
        return union(preliminary_slots(each.catalog.segments) for each in self.archives)

    def usual_slots(self, since: np.datetime64 | None) -> Ints:
        """A fetched place gives the usual years and any since a time, whatever else it holds, so
        that a result does not hang on what other sites have needed.
        """
        if not self.archive.catalog.fetched:
            return self.slots
        step = self.archive.step
        start = usual_start(step.start(self.slots[-1:] + 1)[0])
        return self.slots[step.start(self.slots) >= (start if since is None else min(start, since))]

    def read(self, variables: Sequence[str], slots: Ints) -> dict[str, Packed]:
        """Each variable as (node, height, time)."""
        found = {}
        for archive in self.archives:
            own = [node for node in self.nodes if node[0] is archive]
            rows, columns = (np.unique([node[axis] for node in own]) for axis in (1, 2))
            blocks = read_block(archive, variables, rows, columns, slots)
            for node in own:
                index = np.searchsorted(rows, node[1]), np.searchsorted(columns, node[2])
                found[node] = {name: block[index] for name, block in blocks.items()}
        return {name: np.stack([found[node][name] for node in self.nodes]) for name in variables}

    def read_wind(self, more: Sequence[str], slots: Ints) -> tuple[dict[str, Packed], list[Notice]]:
        """Read the speed, the direction and more variables, with a notice of any false winds.
        They are looked for again here, since releases up to 0.3.0 stored them.
        """
        packed = self.read(["speed", "direction", *more], slots)
        is_blank = (packed["speed"][:, -1] == FILL).any(axis=0)
        noted = slots_of(span for each in self.archives for span in each.catalog.false_winds)
        is_false = is_blank & np.isin(slots, noted)
        is_false |= blank_false_winds(packed, self.archive.step).any(axis=0)
        if not is_false.any():
            return packed, []
        words = false_winds_message(self.archive, slots[is_false])
        return packed, [notice("reference-false-winds", words)]


def _within(archive: Archive, lat: float, lon: float) -> Surroundings | None:
    grid = archive.grid
    if archive.catalog.description.layout == "point":
        east = signed_longitude(lon - grid.lon[0]) * np.cos(np.radians(lat))
        if np.hypot(lat - grid.lat[0], east) > _STATION_REACH_DEG:
            return None
        lat, lon = grid.lat[0], grid.lon[0]
    cell = grid.cell(lat, lon)
    if cell is None:
        return None
    nodes = tuple((archive, int(y), int(x)) for y, x in product(cell.rows, cell.columns))
    return Surroundings(nodes, cell.weights.ravel(), cell.encloses)


def _in_tiles(store: Store, dataset: str, lat: float, lon: float) -> Surroundings | None:
    name, _, versions = dataset.partition("@")
    tiling = find_tiling(store, name)
    if tiling is None or (cell := tiling.grid.cell(lat, lon)) is None:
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
    return Surroundings(tuple(nodes), cell.weights.ravel(), cell.encloses)


def find_surroundings(store: Store, dataset: str, lat: float, lon: float) -> Surroundings | None:
    """Where several places serve: one that encloses the position, and then the longest. Of fetched
    ones, only the newest count.
    """
    name, at, version = dataset.partition("@")
    found = []
    if "+" not in version:
        found = [_within(each, lat, lon) for each in places_of(store, dataset, tiles=False)]
    if "/" not in name:
        found.append(_in_tiles(store, checked_name(name) + at + version, lat, lon))
    serving = [each for each in found if each and len(each.slots)]
    fetched = [each for each in serving if each.archive.catalog.fetched]
    newest = max((each.slots[-1] for each in fetched), default=0)
    serving = [
        each for each in serving if not each.archive.catalog.fetched or each.slots[-1] == newest
    ]
    return max(serving, key=lambda each: (each.encloses, len(each.slots)), default=None)


def outside(store: Store, datasets: Sequence[str], lat: float, lon: float) -> InputError:
    """The error for a position that none of the datasets serves."""
    places = [place for name in datasets for place in open_places(store, name)]
    extents = "; ".join(f"{each.name} has {each.grid}" for each in places[:_NAMED_PLACES])
    extents += f"; and {len(places) - _NAMED_PLACES} more" * (len(places) > _NAMED_PLACES)
    mend = Message(
        "Check {lat} and {lon}, where south and west are negative, or ingest or {fetch} that "
        "region."
    )
    if abs(lon) <= 90 and any(_within(each, lon, lat) for each in places):
        mend = Message(
            "Latitude and longitude may be swapped: {lat:{:g}} {lon:{:g}} is inside.", lon, lat
        )
    return InputError(
        Message("The position {:g}, {:g} is outside the archive: {}. {}", lat, lon, extents, mend)
    )
