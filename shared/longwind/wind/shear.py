"""Wind shear as a power law: v(z) = v(z₀)·(z/z₀)^α."""

import numpy as np

from longwind.wind.arrays import Floats, Ints, group_mean

# The usual floor for shear: below it, cups near their threshold and α is noise.
MIN_SPEED = 3.0
# Where no height is given, a reference with several gives the one nearest this.
USUAL_HEIGHT_M = 100.0


def shear_exponents(
    heights_m: Floats, speeds: Floats, group: Ints, size: int
) -> tuple[Floats, Ints]:
    """Each group's α and its count of records. `speeds` has a row a height.

    α is the slope of log mean speed on log height, over the records where every height has a
    speed and their mean passes `MIN_SPEED`. A floor on each height would drop the records with
    the most shear.
    """
    usable = np.isfinite(speeds).all(axis=0) & (speeds.mean(axis=0) > MIN_SPEED)
    means = np.array([group_mean(group[usable], row[usable], size)[0] for row in speeds])
    log_height = np.log(heights_m) - np.log(heights_m).mean()
    exponent = log_height @ np.log(np.maximum(means, 1e-3)) / (log_height @ log_height)
    return exponent, np.bincount(group[usable], minlength=size)
