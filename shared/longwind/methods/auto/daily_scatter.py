"""How far a site's daily means lie from its fit, pooled with a prior: a few days show little."""

import numpy as np

from longwind.wind.arrays import Floats, group_mean
from longwind.wind.concurrent import Stretch
from longwind.wind.steps import DAY, seconds_of

# As a share of the mean speed: about the middle of the benchmarks' records against reanalysis.
USUAL_SCATTER = 0.14
# The Hurst exponent of such residuals. 0.5 is no memory, and 1 a wander that no averaging removes.
USUAL_HURST = 0.6
_PRIOR_MEANS = 3


def usual_scatter(seconds: int) -> float:
    """Of means over that long, whose variance goes as days^(2H − 2)."""
    return float(USUAL_SCATTER * (seconds / DAY) ** (USUAL_HURST - 1))


def block_means(values: Floats, stretch: Stretch, seconds: int) -> tuple[Floats, Floats]:
    """The means over blocks of that length, about the mean of all; and how full each block is."""
    time, step = seconds_of(stretch.time), stretch.references.step
    block = (time - time[0] + step.seconds // 2) // seconds
    means, counts = group_mean(block, values - values.mean())
    return means[counts > 0], counts[counts > 0] / step.count(seconds)


def pooled_scatter(residuals: Floats, stretch: Stretch, seconds: int) -> float:
    """The σ of the residuals' means over that long. The usual one counts as a few more of them."""
    means, shares = block_means(residuals, stretch, seconds)
    squares = shares @ means**2 + _PRIOR_MEANS * usual_scatter(seconds) ** 2
    return float(np.sqrt(squares / (max(shares.sum() - 1, 0) + _PRIOR_MEANS)))
