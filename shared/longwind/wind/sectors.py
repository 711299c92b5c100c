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


def between_sectors(direction: Floats, by_sector: Floats) -> Floats:
    """A figure of each sector at these directions, linear from one centre to the next. A veer
    that jumped at the sectors' borders would leave some directions with no wind.
    """
    centres = np.append(sector_centres(len(by_sector)), 360.0)
    return np.interp(direction, centres, np.append(by_sector, by_sector[0]))
