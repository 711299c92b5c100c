"""Interpolating the wind of the nodes around a position to any height."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from longwind.documents.notices import Notice, notice
from longwind.lake.extract.surroundings import SurroundingNodes
from longwind.lake.storage.catalog import Archive
from longwind.lake.storage.chunks import VARIABLES
from longwind.messages import Message
from longwind.wind.arrays import Floats, Ints
from longwind.wind.vectors import direction_of, to_components

# With only one level, the usual exponent for neutral conditions is assumed.
_ASSUMED_SHEAR = 1 / 7
# In a near calm the ratio of two levels is noise, so the exponent is limited for extrapolation.
_SHEAR_LIMITS = (-0.5, 1.0)
_MAX_LAW_DIFFERENCE_PERCENT = 5.0


def nearest_level(archive: Archive, height_m: float) -> int:
    return int(np.argmin(np.abs(np.log(np.array(archive.catalog.heights_m) / height_m))))


@dataclass(frozen=True)
class NodeValues:
    """Unpacked values as (node, height, time). The nodes are in row-major order."""

    archive: Archive
    values: dict[str, Floats]
    notices: list[Notice]

    @classmethod
    def read(cls, around: SurroundingNodes, slots: Ints, variables: Sequence[str]) -> "NodeValues":
        available = [name for name in variables if name in around.archive.variables]
        packed, notices = around.read_wind(available, slots)
        values = {name: VARIABLES[name].unpack(each) for name, each in packed.items()}
        tables = [(archive.catalog.displacement_m, y, x) for archive, y, x in around.nodes]
        means = [table[y][x] for table, y, x in tables if table]
        if len(means) == len(tables):
            values["displacement"] = np.array(means)[:, None, None]
        return cls(around.archive, values, notices)

    def wind_at(self, height_m: float) -> tuple[Floats, Floats, list[Notice]]:
        """Return each node's speed and direction at a height in m, with any notices.

        The speed follows a power law through the two nearest levels, record by record. The
        direction is interpolated as a vector, and outside the levels it is that of the nearest.
        """
        heights = self.archive.catalog.heights_m
        speed, direction = self.values["speed"], self.values["direction"]
        if height_m in heights:
            level = heights.index(height_m)
            return speed[:, level], direction[:, level], []
        if len(heights) == 1:
            text = f"The archive has only {heights[0]:g} m, so a shear exponent of 1/7 was assumed."
            return (
                speed[:, 0] * (height_m / heights[0]) ** _ASSUMED_SHEAR,
                direction[:, 0],
                [notice("reference-extrapolated", text)],
            )

        low = int(np.clip(np.searchsorted(heights, height_m) - 1, 0, len(heights) - 2))
        shift = (
            np.nan_to_num(self.values["displacement"][:, 0]) if "displacement" in self.values else 0
        )
        displaced = self.archive.catalog.description.up_to_date().displaced_heights_m
        z0, z1 = (h if h in displaced else np.maximum(h - shift, 1) for h in heights[low : low + 2])
        z, z1 = np.maximum(height_m - shift, 1), np.maximum(z1, 1.2 * z0)
        v0, v1 = (np.maximum(speed[:, level], 0.005) for level in (low, low + 1))
        share, exponent = np.log(z / z0) / np.log(z1 / z0), np.log(v1 / v0) / np.log(z1 / z0)
        inside = np.clip(share, 0, 1)
        beyond = (z1 / z0) ** ((share - inside) * np.clip(exponent, *_SHEAR_LIMITS))
        below, above = (to_components(speed[:, i], direction[:, i]) for i in (low, low + 1))
        u, v = (a + inside * (b - a) for a, b in zip(below, above, strict=True))
        notices = []
        if not heights[0] < height_m < heights[-1]:
            levels = f"{heights[low]:g} and {heights[low + 1]:g} m"
            notices = [
                notice("reference-extrapolated", f"{height_m:g} m is extrapolated from {levels}.")
            ]
        speed_at_height = v0 * (v1 / v0) ** inside * beyond
        if heights[low] in displaced and "displacement" not in self.values:
            message = Message(
                "The wind at {:g} m is above the model's displacement height, which this "
                "archive lacks. Over forest, the speed at {:g} m may be 5 to 15% {}. Take "
                "{height:{:g}}, or ingest the dataset's own files.",
                heights[low],
                height_m,
                "low" if height_m > heights[-1] else "off",
                heights[-1],
            )
            notices.append(notice("displacement-unknown", message))
        elif height_m > heights[-1]:
            notices += _compare_with_log_law(speed_at_height, v0 + share * (v1 - v0), height_m)
        return speed_at_height, direction_of(u, v), notices


def _compare_with_log_law(
    by_power_law: Floats, by_log_law: Floats, height_m: float
) -> list[Notice]:
    """Give a notice if the two laws differ, as they do far above two levels over forest."""
    known = np.isfinite(by_power_law)
    percent = (
        100 * (by_log_law[known].sum() / by_power_law[known].sum() - 1) if known.any() else 0.0
    )
    if abs(percent) < _MAX_LAW_DIFFERENCE_PERCENT:
        return []
    message = (
        f"The speed at {height_m:g} m follows a power law. A logarithmic law through the same two "
        f"levels gives {percent:+.0f}%, and either may be right. Use the height of one of the "
        "levels."
    )
    return [notice("profile-uncertain", message)]
