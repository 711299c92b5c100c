"""Direction sectors. Sector 0 is centred on north, and a sector holds its lower edge."""

import numpy as np

from longwind.wind.arrays import Floats, Ints

ROSE_SECTORS = 12


def sector_of(direction: Floats, sectors: int = ROSE_SECTORS) -> Ints:
    """Each direction's sector. A missing direction gets the number `sectors`, one past the last."""
    missing = np.isnan(direction)
    width = 360.0 / sectors
    sector = ((np.where(missing, 0.0, direction) + width / 2) / width).astype(np.int64)
    sector[sector >= sectors] = 0
    sector[missing] = sectors
    return sector


def sector_centres(sectors: int = ROSE_SECTORS) -> Floats:
    """The direction in the middle of each sector."""
    return np.arange(sectors) * 360.0 / sectors
