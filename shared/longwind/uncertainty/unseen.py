"""The long-term winds that a campaign did not see."""

import math
from dataclasses import dataclass

import numpy as np

from longwind.methods.auto.model import Auto
from longwind.methods.auto.seen import NO_DIRECTION
from longwind.wind.arrays import Floats, group_sum
from longwind.wind.concurrent import Stretch
from longwind.wind.sectors import ROSE_SECTORS, sector_of


@dataclass(frozen=True)
class Unseen:
    """All but the last are shares of the long term's time."""

    by_sector: Floats  # of the references' direction
    slower: float
    faster: float
    wind_percent: float  # how much of the long-term mean speed rests on these directions and speeds

    @classmethod
    def of(cls, fit: Auto, target: Stretch) -> "Unseen":
        seen, weights = fit.seen, target.weights
        x, degree = fit.terms.consensus[target.rows], fit.terms.degree[target.rows]
        unseen = np.zeros(len(target))
        if seen.by_degree.any():
            unseen = weights * (1 - seen.by_degree[degree]) * (degree != NO_DIRECTION)
        sector = sector_of(fit.terms.direction[target.rows])
        beyond = np.abs(x - seen.nearest_speed(x))
        return cls(
            by_sector=group_sum(sector, unseen, ROSE_SECTORS)[:ROSE_SECTORS],
            slower=float(weights @ (x < seen.lowest)),
            faster=float(weights @ (x > seen.highest)),
            wind_percent=100 * math.hypot(unseen @ x, weights @ beyond) / float(weights @ x),
        )
