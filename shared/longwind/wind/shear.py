"""Wind shear as a power law: v(z) = v(z₀)·(z/z₀)^α."""

import numpy as np

from longwind.wind.arrays import Bools, Floats, Ints, group_mean

# The usual floor for shear: below it, cups near their threshold and α is noise.
MIN_SPEED = 3.0
# Where no height is given, a reference with several gives the one nearest this.
USUAL_HEIGHT_M = 100.0


def shear_records(speeds: Floats) -> Bools:
    """Those in which every height has a speed, and their mean passes `MIN_SPEED`. A floor on each
    height would drop the records with the most shear. `speeds` has a row a height.
    """
    return np.isfinite(speeds).all(axis=0) & (speeds.mean(axis=0) > MIN_SPEED)


def exponent_of(heights_m: Floats, means: Floats) -> Floats:
    """The slope of log mean speed on log height. `means` has a row a height, and may be sums."""
    log_height = np.log(heights_m) - np.log(heights_m).mean()
    return log_height @ np.log(np.maximum(means, 1e-3)) / (log_height @ log_height)


def shear_exponents(
    heights_m: Floats, speeds: Floats, group: Ints, size: int
) -> tuple[Floats, Ints]:
    """Each group's α and its count of records."""
    usable = shear_records(speeds)
    means = np.array([group_mean(group[usable], row[usable], size)[0] for row in speeds])
    return exponent_of(heights_m, means), np.bincount(group[usable], minlength=size)
