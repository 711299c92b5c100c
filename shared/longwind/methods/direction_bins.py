"""Sums by direction bin, for methods that bin the site and the reference by their own directions.

There are 13 bins: the 12 sectors, and one for records with no direction.
"""

from dataclasses import dataclass

import numpy as np

from longwind.methods.sectorwise import min_sector_pairs, site_directions
from longwind.wind.arrays import Bools, Floats, group_sum
from longwind.wind.concurrent import Pairs
from longwind.wind.sectors import ROSE_SECTORS, sector_of

DIRECTION_BINS = ROSE_SECTORS + 1


@dataclass(frozen=True)
class BinnedMoments:
    """Each direction bin's frequency, and its terms of the mean speed and of the mean cube."""

    share: Floats
    first_moment: Floats
    third_moment: Floats

    @classmethod
    def of(cls, speed: Floats, direction: Floats, weights: Floats) -> "BinnedMoments":
        sector = sector_of(direction)
        first = weights * speed
        return cls(
            *(group_sum(sector, v, DIRECTION_BINS) for v in (weights, first, first * speed * speed))
        )


def campaign_moments(pairs: Pairs) -> tuple[BinnedMoments, BinnedMoments, Bools]:
    """Return the reference's moments, the site's, and which bins are sparse in either."""
    weights = np.full(len(pairs), 1 / len(pairs))
    reference = BinnedMoments.of(pairs.reference.speed, pairs.reference.direction, weights)
    site = BinnedMoments.of(pairs.speed, site_directions(pairs), weights)
    counts = np.round(np.minimum(reference.share, site.share) * len(pairs))
    sparse = (counts < min_sector_pairs(pairs)) | (
        np.minimum(reference.first_moment, site.first_moment) <= 0
    )
    return reference, site, sparse
