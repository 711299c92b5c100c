"""The series of the nodes around a position, at any height."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from longwind.documents.notices import Notice, notice
from longwind.errors import InputError
from longwind.lake.storage.block_reader import read_block
from longwind.lake.storage.catalog import Archive
from longwind.lake.storage.chunks import VARIABLES
from longwind.lake.storage.grid import Cell
from longwind.wind.arrays import Floats, Ints
from longwind.wind.vectors import direction_of, signed_longitude, to_components

# With one level there is no shear to measure, and this is the neutral rule of thumb.
_ASSUMED_SHEAR = 1 / 7
# In a near calm the ratio of two levels is noise, which must not be carried far past them.
_SHEAR_LIMITS = (-0.5, 1.0)
# A station serves as a reference this far away, in degrees of arc.
_STATION_REACH_DEG = 2.0


def cell_around(archive: Archive, lat: float, lon: float) -> Cell | None:
    """The nodes that serve a position, if any do."""
    grid = archive.grid
    if archive.catalog.description.layout != "point":
        return grid.cell(lat, lon)
    east = signed_longitude(lon - grid.lon[0]) * np.cos(np.radians(lat))
    near = np.hypot(lat - grid.lat[0], east) <= _STATION_REACH_DEG
    return grid.cell(grid.lat[0], grid.lon[0]) if near else None


def outside(archives: Sequence[Archive], lat: float, lon: float) -> InputError:
    """The error for a position that none of the archives serves."""
    extents = "; ".join(f"{each.catalog.dataset} has {each.grid}" for each in archives)
    mend = "Check --lat and --lon, where south and west are negative, or ingest that region."
    if abs(lon) <= 90 and any(cell_around(each, lon, lat) for each in archives):
        mend = f"Latitude and longitude may be swapped: --lat {lon:g} --lon {lat:g} is inside."
    return InputError(f"The position {lat:g}, {lon:g} is outside the archive: {extents}. {mend}")


def nearest_level(archive: Archive, height_m: float) -> int:
    return int(np.argmin(np.abs(np.log(np.array(archive.catalog.heights_m) / height_m))))


@dataclass(frozen=True)
class Nodes:
    """Unpacked values as (node, height, time). The nodes run along each row of the cell in turn."""

    archive: Archive
    values: dict[str, Floats]

    @classmethod
    def read(cls, archive: Archive, cell: Cell, slots: Ints, variables: Sequence[str]) -> "Nodes":
        names = ["speed", "direction", *(name for name in variables if name in archive.variables)]
        blocks = read_block(archive, names, cell.rows, cell.columns, slots)
        flat = {name: block.reshape(-1, *block.shape[2:]) for name, block in blocks.items()}
        return cls(archive, {name: VARIABLES[name].unpack(each) for name, each in flat.items()})

    def wind_at(self, height_m: float) -> tuple[Floats, Floats, list[Notice]]:
        """Each node's speed and direction, and what the user should know of them.

        The speed follows a power law through the two nearest levels, record by record. The
        direction goes between them as a vector, and is the nearest one's beyond them.
        """
        heights = self.archive.catalog.heights_m
        speed, direction = self.values["speed"], self.values["direction"]
        if height_m in heights:
            level = heights.index(height_m)
            return speed[:, level], direction[:, level], []
        if len(heights) == 1:
            note = f"The archive has only {heights[0]:g} m, so a shear exponent of 1/7 was assumed."
            return (
                speed[:, 0] * (height_m / heights[0]) ** _ASSUMED_SHEAR,
                direction[:, 0],
                [notice("reference-extrapolated", note)],
            )

        low = int(np.clip(np.searchsorted(heights, height_m) - 1, 0, len(heights) - 2))
        shift = (
            np.nan_to_num(self.values["displacement"][:, 0]) if "displacement" in self.values else 0
        )
        lifted = {w.height_m for w in self.archive.catalog.description.wind if w.above_displacement}
        z0, z1 = (h if h in lifted else np.maximum(h - shift, 1) for h in heights[low : low + 2])
        z, z1 = np.maximum(height_m - shift, 1), np.maximum(z1, 1.2 * z0)
        v0, v1 = (np.maximum(speed[:, level], 0.005) for level in (low, low + 1))
        share, exponent = np.log(z / z0) / np.log(z1 / z0), np.log(v1 / v0) / np.log(z1 / z0)
        inside = np.clip(share, 0, 1)
        beyond = (z1 / z0) ** ((share - inside) * np.clip(exponent, *_SHEAR_LIMITS))
        below, above = (to_components(speed[:, i], direction[:, i]) for i in (low, low + 1))
        u, v = (a + inside * (b - a) for a, b in zip(below, above, strict=True))
        notes = []
        if not heights[0] < height_m < heights[-1]:
            levels = f"{heights[low]:g} and {heights[low + 1]:g} m"
            notes = [
                notice("reference-extrapolated", f"{height_m:g} m is extrapolated from {levels}.")
            ]
        return v0 * (v1 / v0) ** inside * beyond, direction_of(u, v), notes
