"""Sums by direction box, for the methods that sort the site and the reference each by its own
direction. There are 13 boxes: the 12 sectors, then the records with no direction.
"""

from dataclasses import dataclass

import numpy as np

from longwind.methods.sectorwise import fewest_pairs, site_directions
from longwind.wind.arrays import Bools, Floats, group_sum
from longwind.wind.concurrent import Pairs
from longwind.wind.sectors import ROSE_SECTORS, sector_of

BOXES = ROSE_SECTORS + 1


@dataclass(frozen=True)
class Boxes:
    """Each box's share of the time, and its parts of the mean speed and of the mean cube."""

    share: Floats
    first: Floats
    third: Floats

    @classmethod
    def of(cls, speed: Floats, direction: Floats, weights: Floats) -> "Boxes":
        box = sector_of(direction)
        first = weights * speed
        return cls(*(group_sum(box, v, BOXES) for v in (weights, first, first * speed * speed)))


def campaign_boxes(pairs: Pairs) -> tuple[Boxes, Boxes, Bools]:
    """The reference's boxes, the site's, and which are thin on either side."""
    weights = np.full(len(pairs), 1 / len(pairs))
    reference = Boxes.of(pairs.reference.speed, pairs.reference.direction, weights)
    site = Boxes.of(pairs.speed, site_directions(pairs), weights)
    counts = np.round(np.minimum(reference.share, site.share) * len(pairs))
    thin = (counts < fewest_pairs(pairs)) | (np.minimum(reference.first, site.first) <= 0)
    return reference, site, thin
