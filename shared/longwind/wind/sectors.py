"""Direction sectors. Sector 0 is centred on north, and a sector holds its lower edge."""

import numpy as np

from longwind.wind.arrays import Floats, Ints

ROSE_SECTORS = 12


def sector_of(direction: Floats, sectors: int = ROSE_SECTORS) -> Ints:
    """Each direction's sector. A missing direction gets the number `sectors`, one past the last."""
    width = 360.0 / sectors
    place = direction + width / 2
    place /= width
    place[place >= sectors] = 0
    place[np.isnan(place)] = sectors
    return place.astype(np.int64)


def sector_centres(sectors: int = ROSE_SECTORS) -> Floats:
    """The direction in the middle of each sector."""
    return np.arange(sectors) * 360.0 / sectors
