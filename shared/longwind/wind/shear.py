"""Wind shear as a power law: v(z) = v(z₀)·(z/z₀)^α."""

import numpy as np

from longwind.wind.arrays import Bools, Floats, Ints, group_mean

# The usual minimum speed for shear, in m/s. Below it, cups are close to their starting threshold.
MIN_SPEED = 3.0
# If no height is given, a reference with several heights uses the one nearest this.
DEFAULT_HEIGHT_M = 100.0


def shear_records(speeds: Floats) -> Bools:
    """Select the records with a speed at every height and a mean speed above `MIN_SPEED`.

    `speeds` has one row for each height. A minimum at each height would drop the records with the
    most shear.
    """
    return np.isfinite(speeds).all(axis=0) & (speeds.mean(axis=0) > MIN_SPEED)


def exponent_of(heights_m: Floats, means: Floats) -> Floats:
    """Fit the shear exponent α as the slope of log mean speed against log height.

    Parameters
    ----------
    heights_m
        The heights, in m.
    means
        The mean speeds or the sums of the speeds, with one row for each height.

    Examples
    --------
    >>> float(exponent_of(np.array([40.0, 80.0]), np.array([6.0, 6.0 * 2**0.2])).round(3))
    0.2
    """
    log_height = np.log(heights_m) - np.log(heights_m).mean()
    return log_height @ np.log(np.maximum(means, 1e-3)) / (log_height @ log_height)


def shear_exponents(
    heights_m: Floats, speeds: Floats, group: Ints, size: int
) -> tuple[Floats, Ints]:
    """Return the shear exponent α and the number of records in each group."""
    usable = shear_records(speeds)
    means = np.array([group_mean(group[usable], row[usable], size)[0] for row in speeds])
    return exponent_of(heights_m, means), np.bincount(group[usable], minlength=size)
