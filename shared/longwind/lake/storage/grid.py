"""An archive's grid, and where a position lies in it.

A regular grid has ascending latitudes. Its longitudes ascend from a first one in [-180, 180), and
pass 180 if the region crosses that line. A curvilinear grid has both coordinates for each node.
"""

from dataclasses import dataclass

import numpy as np

from longwind.errors import InputError
from longwind.wind.arrays import Floats, Ints
from longwind.wind.vectors import angle_difference, signed_longitude

SAME_DEG = 2e-3
# A single row, column or station covers this distance, which is half of MERRA-2's cell.
_SINGLE_NODE_RADIUS_DEG = 0.32

Region = tuple[float, float, float, float]  # south, west, north, east


@dataclass(frozen=True)
class Cell:
    """The rows and the columns around a position, and each node's bilinear weight."""

    rows: Ints
    columns: Ints
    weights: Floats
    encloses: bool


@dataclass(frozen=True, eq=False)
class Grid:
    lat: Floats
    lon: Floats

    @property
    def is_regular(self) -> bool:
        return self.lat.ndim == 1

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.lat), self.lon.shape[-1]

    @property
    def is_global(self) -> bool:
        if not self.is_regular or len(self.lon) < 3:
            return False
        return bool(self.lon[0] + 360 - self.lon[-1] < 1.01 * np.diff(self.lon).max())

    def __str__(self) -> str:
        west, east = (round(signed_longitude(each), 3) for each in (self.lon.min(), self.lon.max()))
        return (
            f"{self.shape[0]}×{self.shape[1]} nodes, latitude {self.lat.min():g} to "
            f"{self.lat.max():g} and longitude {west:g} to {east:g}"
        )

    def position(self, row: int, column: int) -> tuple[float, float]:
        y, x = (row, column) if self.is_regular else ((row, column),) * 2
        return round(float(self.lat[y]), 4), round(signed_longitude(self.lon[x]), 4)

    def at(self, cell: Cell) -> "Grid":
        """Return the grid of one cell's nodes. The grid must be regular."""
        return Grid(self.lat[cell.rows], self.lon[cell.columns])

    def shares_a_node(self, other: "Grid") -> bool:
        """Return whether two regular grids have a node in common."""
        north, east = self.lat[:, None] - other.lat, angle_difference(self.lon[:, None], other.lon)
        return bool(max(np.abs(north).min(), np.abs(east).min()) < SAME_DEG)

    def is_aligned_with(self, other: "Grid") -> bool:
        """Return whether two regular grids can be parts of one.

        Gaussian latitudes are a bit uneven.
        """
        for axis_here, axis_there, slack in (
            (self.lat, other.lat, 0.1),
            (self.lon, other.lon, 0.02),
        ):
            steps = [
                np.ptp(axis) / (len(axis) - 1) for axis in (axis_here, axis_there) if len(axis) > 1
            ]
            if not steps:
                continue
            cells_apart = signed_longitude(axis_here[0] - axis_there[0]) / steps[0]
            if (
                np.ptp(steps) > 0.02 * steps[0]
                or abs(cells_apart - round(cells_apart)) > slack + abs(cells_apart) / 2e3
            ):
                return False
        return True

    def _fractional(self, lat: float, lon: float) -> tuple[float, float]:
        """Return the position as a fractional row and column, which may lie outside the grid."""
        middle = (self.lon.min() + self.lon.max()) / 2
        lon = middle + signed_longitude(lon - middle)
        if self.is_regular:
            if not self.is_global:
                return _fractional_index(self.lat, lat), _fractional_index(self.lon, lon)
            around = np.append(self.lon, self.lon[0] + 360)
            return _fractional_index(self.lat, lat), _fractional_index(
                around, around[0] + (lon - around[0]) % 360
            )
        north, east = self.lat - lat, (self.lon - lon) * np.cos(np.radians(lat))
        y, x = np.unravel_index(np.argmin(north**2 + east**2), self.shape)
        near = np.s_[max(y - 1, 0) : y + 2, max(x - 1, 0) : x + 2]
        axes = [
            [np.diff(each[near], axis=axis).mean() for axis in (0, 1)] for each in (north, east)
        ]
        down, across = np.linalg.lstsq(np.array(axes), [-north[y, x], -east[y, x]])[0]
        return float(y + down), float(x + across)

    def cell(self, lat: float, lon: float) -> Cell | None:
        """Return the cell around a position, or None if it is over half a cell outside the grid."""
        height, width = self.shape
        y, x = self._fractional(lat, lon)
        last = width if self.is_global else width - 1
        if not (-0.5 <= y <= height - 0.5 and -0.5 <= x <= last + 0.5):
            return None
        (rows, down), (columns, across) = _neighbours(y, height - 1), _neighbours(x, last)
        encloses = -1e-3 <= y <= height - 0.999 and -1e-3 <= x <= last + 1e-3
        return Cell(rows, columns % width, np.outer(down, across), encloses)


def _fractional_index(axis: Floats, value: float) -> float:
    if len(axis) == 1:
        return float(value - axis[0]) / (2 * _SINGLE_NODE_RADIUS_DEG)
    low = int(np.clip(np.searchsorted(axis, value) - 1, 0, len(axis) - 2))
    return low + float((value - axis[low]) / (axis[low + 1] - axis[low]))


def _neighbours(index: float, last: int) -> tuple[Ints, Floats]:
    if last == 0:
        return np.zeros(1, np.int64), np.ones(1)
    low = int(np.clip(np.floor(index + 1e-4), 0, last - 1))
    # Rounding gives a node's own position exactly its values.
    share = round(float(np.clip(index - low, 0, 1)), 4)
    return np.array([low, low + 1]), np.array([1 - share, share])


def _within(axis: Floats, low: float, high: float) -> Ints:
    """Return the indices of the nodes in a range, and of any that are needed to enclose it."""
    first = max(int(np.searchsorted(axis, low + SAME_DEG, "right")) - 1, 0)
    last = min(int(np.searchsorted(axis, high - SAME_DEG)), len(axis) - 1)
    outside = high < axis[0] - SAME_DEG or low > axis[-1] + SAME_DEG
    return np.arange(0) if outside else np.arange(min(first, last), max(first, last) + 1)


def grid_from(lat: Floats, lon: Floats, region: Region | None) -> Grid:
    """Build a grid from a file's coordinates, in the archive's order and cut to the region."""
    south, west, north, east = region or (-90, -180, 90, 180)
    width = (east - west) % 360 or (360 if east != west else 0)
    if lat.ndim == 2:
        centre = signed_longitude(lon[len(lon) // 2, lon.shape[1] // 2])
        lon = centre + angle_difference(np.full(lon.shape, centre), lon)
        inside = (lat >= south) & (lat <= north) & ((lon - west) % 360 <= width)
        rows, columns = (np.flatnonzero(inside.any(axis=axis)) for axis in (1, 0))
        if len(rows):
            box = np.s_[
                max(rows[0] - 1, 0) : rows[-1] + 2, max(columns[0] - 1, 0) : columns[-1] + 2
            ]
            return Grid(lat[box].round(5), lon[box].round(5))
    else:
        lat, lon = np.unique(lat.round(5)), np.unique((lon % 360).round(4) % 360)
        if Grid(lat, lon).is_global and np.ptp(np.diff(lon)) < SAME_DEG:
            lon = np.sort(angle_difference(lon * 0, lon))
        else:  # the region starts after the widest gap
            lon = np.roll(lon, -1 - int(np.argmax(np.diff(lon, append=lon[0] + 360))))
            lon = signed_longitude(lon[0]) + (lon - lon[0]) % 360
        if width < 360:
            middle = (lon[0] + lon[-1]) / 2
            west = middle + signed_longitude(west + width / 2 - middle) - width / 2
            if Grid(lat, lon).is_global:
                lon = np.concatenate([lon - 360, lon, lon + 360])
            lon = lon[_within(lon, west, west + width)]
        lat = lat[_within(lat, south, north)]
        if len(lat) and len(lon):
            return Grid(lat, (lon - lon[0] + signed_longitude(lon[0])).round(4))
    raise InputError(
        f"it lies outside the region {south:g} {west:g} {north:g} {east:g}, "
        "which is south, west, north and east"
    )


def find_in(grid: Grid, lat: Floats, lon: Floats) -> tuple[Ints, Ints] | None:
    """Return the file's row and column for each of the grid's, or None if the file lacks any."""
    if grid.is_regular != (lat.ndim == 1):
        return None
    if grid.is_regular:
        north = np.abs(grid.lat[:, None] - lat)
        east = np.abs(angle_difference(grid.lon[:, None], lon))
        matches = max(north.min(axis=1).max(), east.min(axis=1).max()) < SAME_DEG
        return (north.argmin(axis=1), east.argmin(axis=1)) if matches else None
    distance = np.abs(lat - grid.lat[0, 0]) + np.abs(angle_difference(lon, grid.lon[:1, :1]))
    y, x = np.unravel_index(np.argmin(distance), lat.shape)
    box = np.s_[y : y + grid.shape[0], x : x + grid.shape[1]]
    if lat[box].shape != grid.shape:
        return None
    if (
        max(np.abs(lat[box] - grid.lat).max(), np.abs(angle_difference(lon[box], grid.lon)).max())
        > SAME_DEG
    ):
        return None
    return y + np.arange(grid.shape[0]), x + np.arange(grid.shape[1])
