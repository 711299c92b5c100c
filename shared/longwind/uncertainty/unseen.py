"""The long-term winds that did not occur in a campaign."""

import math
from dataclasses import dataclass

import numpy as np

from longwind.methods.auto.model import Auto
from longwind.methods.auto.observed import NO_DIRECTION
from longwind.wind.arrays import Floats, group_sum
from longwind.wind.concurrent import ReferenceSubset
from longwind.wind.sectors import ROSE_SECTORS, sector_of


@dataclass(frozen=True)
class UnobservedWinds:
    """The long-term directions and speeds outside the campaign's range, as fractions of time."""

    by_sector: Floats  # by sector of the references' direction
    slower: float
    faster: float
    wind_percent: float  # their share of the long-term mean speed, in percent

    @classmethod
    def of(cls, fit: Auto, target: ReferenceSubset) -> "UnobservedWinds":
        observed, weights = fit.observed, target.weights
        x, degree = fit.terms.consensus[target.rows], fit.terms.degree[target.rows]
        unobserved = np.zeros(len(target))
        if observed.by_degree.any():
            unobserved = weights * (1 - observed.by_degree[degree]) * (degree != NO_DIRECTION)
        sector = sector_of(fit.terms.direction[target.rows])
        beyond = np.abs(x - observed.nearest_speed(x))
        return cls(
            by_sector=group_sum(sector, unobserved, ROSE_SECTORS)[:ROSE_SECTORS],
            slower=float(weights @ (x < observed.lowest)),
            faster=float(weights @ (x > observed.highest)),
            wind_percent=100 * math.hypot(unobserved @ x, weights @ beyond) / float(weights @ x),
        )
