"""The scatter of the daily mean residuals, pooled with a prior for short campaigns."""

import numpy as np

from longwind.wind.arrays import Floats, group_mean
from longwind.wind.concurrent import ReferenceSubset
from longwind.wind.steps import DAY, seconds_of

# The typical scatter as a fraction of the mean speed: about the median of the benchmarks' records
# against reanalysis.
TYPICAL_SCATTER = 0.14
# The typical Hurst exponent of the residuals. It is 0.5 for independent residuals, and 1 for a
# drift that averaging does not reduce.
TYPICAL_HURST = 0.6
_PRIOR_MEANS = 3


def typical_scatter(seconds: int) -> float:
    """Return the typical relative σ of means over `seconds`. Its square goes as days^(2H − 2)."""
    return float(TYPICAL_SCATTER * (seconds / DAY) ** (TYPICAL_HURST - 1))


def block_means(values: Floats, subset: ReferenceSubset, seconds: int) -> tuple[Floats, Floats]:
    """Return the mean anomaly in each block of `seconds`, and each block's coverage."""
    time, step = seconds_of(subset.time), subset.references.step
    block = (time - time[0] + step.seconds // 2) // seconds
    means, counts = group_mean(block, values - values.mean())
    return means[counts > 0], counts[counts > 0] / step.count(seconds)


def pooled_scatter(residuals: Floats, subset: ReferenceSubset, seconds: int) -> float:
    """Return σ of the relative residuals' means over `seconds`, pooled with the typical σ."""
    means, shares = block_means(residuals, subset, seconds)
    squares = shares @ means**2 + _PRIOR_MEANS * typical_scatter(seconds) ** 2
    return float(np.sqrt(squares / (max(shares.sum() - 1, 0) + _PRIOR_MEANS)))
