"""Maps that take one sample's quantiles to another's, for speeds and for directions."""

from dataclasses import dataclass

import numpy as np

from longwind.documents.fits import SpeedTable
from longwind.wind.arrays import Floats, Ints, group_mean, group_rows
from longwind.wind.concurrent import Stretch
from longwind.wind.sectors import sector_of
from longwind.wind.vectors import mean_turn, turn, wrap


def _matched(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Each distinct x, and the mean of the y that hold the same ranks."""
    distinct, counts = np.unique(x, return_counts=True)
    return distinct, group_mean(np.repeat(np.arange(len(counts)), counts), np.sort(y))[0]


@dataclass(frozen=True)
class SpeedMap:
    """Linear between the quantiles, to the origin below them, and on at `tail_ratio` above."""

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


def map_by_group(maps: tuple[SpeedMap, ...], group: Ints, target: Stretch) -> Floats:
    """Each speed through its group's map. Rising speeds interpolate several times as quickly."""
    order, mapped = target.speed_order, np.empty(len(target))
    for speed_map, ranks in zip(maps, group_rows(group[order], len(maps)), strict=True):
        rows = order[ranks]
        mapped[rows] = speed_map.at(target.speed[rows])
    return mapped


@dataclass(frozen=True)
class DirectionMap:
    """The turn for each degree that makes the reference's rose the site's (Liléo 11.1.1).

    Directions have no lowest value, so both are ranked from an origin: the reference's prevailing
    direction, and the site's median direction at those times.
    """

    reference_origin: float
    site_origin: float
    turn_by_degree: Floats

    @classmethod
    def between(cls, reference: Floats, site: Floats, trust: float = 1.0) -> "DirectionMap":
        """With a `trust` under 1, the turns are drawn that much toward the mean veer."""
        both = np.isfinite(reference) & np.isfinite(site)
        if both.sum() < 10:
            return cls(0.0, 0.0, np.zeros(361))
        reference, site = reference[both], site[both]
        # The origin is the edge of a 10° bin, since stations round their directions to 10°.
        tens = sector_of(reference, 36)
        prevailing = int(np.bincount(tens).argmax())
        turns = turn(reference, site)[tens == prevailing]
        centre = mean_turn(turns)
        veer = centre + float(np.median(turn(np.full(len(turns), centre), turns)))
        origin = prevailing * 10.0 - 5.0
        x, y = _matched(wrap(reference - origin), wrap(site - origin - veer))
        turn_by_degree = veer + np.interp(np.arange(361.0) - origin, x, y - x, period=360)
        overall = veer + mean_turn(turn(reference + veer, site))
        return cls(origin, origin + veer, overall + trust * (turn_by_degree - overall))

    def at(self, direction: Floats) -> Floats:
        degree = sector_of(direction, 360)
        return wrap(direction + self.turn_by_degree[degree])
