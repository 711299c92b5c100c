"""Quantile-to-quantile maps for speeds and for directions."""

from dataclasses import dataclass

import numpy as np

from longwind.documents.fits import SpeedTable
from longwind.wind.arrays import Floats, Ints, group_mean, group_rows
from longwind.wind.concurrent import ReferenceSubset
from longwind.wind.sectors import sector_of
from longwind.wind.vectors import angle_difference, circular_mean, wrap


def _matched(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Return each distinct x, and the mean of the y that have the same ranks."""
    distinct, counts = np.unique(x, return_counts=True)
    return distinct, group_mean(np.repeat(np.arange(len(counts)), counts), np.sort(y))[0]


@dataclass(frozen=True)
class SpeedMap:
    """A quantile map of speeds in m/s.

    It is linear between the quantiles, runs to the origin below them, and has the slope
    `tail_ratio` above them.
    """

    reference: Floats
    site: Floats
    tail_ratio: float

    @classmethod
    def between(cls, reference: Floats, site: Floats) -> "SpeedMap":
        top = max(1, len(site) // 10)
        strong = np.sort(reference)[-top:].sum()
        tail = float(np.sort(site)[-top:].sum() / strong) if strong > 0 else 1.0
        x, y = _matched(reference, site)
        if x[0] > 0:
            x, y = np.append(0.0, x), np.append(0.0, y)
        return cls(x, y, tail)

    def at(self, speed: Floats) -> Floats:
        beyond = np.maximum(speed - self.reference[-1], 0.0)
        return np.interp(speed, self.reference, self.site) + self.tail_ratio * beyond

    def summary(self) -> SpeedTable:
        speeds = np.arange(2.0, self.reference[-1] + 2, 2)
        return SpeedTable(reference_speeds=speeds.tolist(), site_speeds=self.at(speeds).tolist())


def map_by_group(maps: tuple[SpeedMap, ...], group: Ints, target: ReferenceSubset) -> Floats:
    """Apply each group's map to its speeds. Sorted speeds interpolate several times faster."""
    order, mapped = target.speed_order, np.empty(len(target))
    for speed_map, ranks in zip(maps, group_rows(group[order], len(maps)), strict=True):
        rows = order[ranks]
        mapped[rows] = speed_map.at(target.speed[rows])
    return mapped


@dataclass(frozen=True)
class DirectionMap:
    """The veer for each degree that maps the reference's wind rose to the site's.

    Directions have no lowest value, so both are ranked from an origin. The reference's origin is
    its prevailing direction, and the site's is its median direction at those times (Liléo et al.
    2013, 11.1.1).
    """

    reference_origin: float
    site_origin: float
    veer_by_degree: Floats

    @classmethod
    def between(cls, reference: Floats, site: Floats, weight: float = 1.0) -> "DirectionMap":
        """Fit the map. A `weight` below 1 shrinks the veers toward their mean."""
        both = np.isfinite(reference) & np.isfinite(site)
        if both.sum() < 10:
            return cls(0.0, 0.0, np.zeros(361))
        reference, site = reference[both], site[both]
        # The origin is the edge of a 10° bin, since stations round their directions to 10°.
        tens = sector_of(reference, 36)
        prevailing = int(np.bincount(tens).argmax())
        differences = angle_difference(reference, site)[tens == prevailing]
        centre = circular_mean(differences)
        veer = centre + float(
            np.median(angle_difference(np.full(len(differences), centre), differences))
        )
        origin = prevailing * 10.0 - 5.0
        x, y = _matched(wrap(reference - origin), wrap(site - origin - veer))
        veer_by_degree = veer + np.interp(np.arange(361.0) - origin, x, y - x, period=360)
        overall = veer + circular_mean(angle_difference(reference + veer, site))
        return cls(origin, origin + veer, overall + weight * (veer_by_degree - overall))

    def at(self, direction: Floats) -> Floats:
        degree = sector_of(direction, 360)
        return wrap(direction + self.veer_by_degree[degree])
