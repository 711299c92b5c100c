"""Bias as the relation between two sources' quantiles (de Valk and Wijnant 2019, 2.4)."""

import numpy as np

from longwind.documents.reference_studies import Quantiles
from longwind.wind.arrays import Floats, Ints

BLOCK_DAYS = 62.5
SAMPLES = 300
LEVELS = np.concatenate([[0.01, 0.025], np.arange(5, 100, 5) / 100, [0.975, 0.99, 0.998]])


def total_least_squares_slope(x: Floats, y: Floats) -> float:
    """Return the slope of the orthogonal regression line through the origin."""
    return float(np.tan(np.arctan2(2 * x @ y, x @ x - y @ y) / 2))


def moving_blocks(count: int, block: int, random: np.random.Generator) -> Ints:
    """Draw the rows of one moving-block bootstrap sample, with blocks of `block` rows."""
    starts = random.integers(count - block + 1, size=-(-count // block))
    return (starts[:, None] + np.arange(block)).ravel()[:count]


def quantile_bias(x: Floats, y: Floats, block: int, random: np.random.Generator) -> Quantiles:
    """Compare the quantiles of two series, with confidence bands from a block bootstrap.

    Parameters
    ----------
    x, y
        Concurrent speeds in m/s, in order of time.
    block
        The block length in records. It is at most a quarter of the series.

    References
    ----------
    de Valk and Wijnant (2019), section 2.4.
    """
    block, ranks = max(1, min(block, len(x) // 4)), (LEVELS * (len(x) - 1)).round().astype(int)
    sorted_x, sorted_y = np.sort(x), np.sort(y)
    slopes, curves = [], []
    for _ in range(SAMPLES):
        rows = moving_blocks(len(x), block, random)
        sample_x, sample_y = np.sort(x[rows]), np.sort(y[rows])
        slopes.append(total_least_squares_slope(sample_x, sample_y))
        curves.append(np.interp(sorted_x[ranks], sample_x, sample_y))
    low, high = np.quantile(curves, [0.05, 0.95], axis=0)
    slope, spread = total_least_squares_slope(sorted_x, sorted_y), float(np.std(slopes, ddof=1))
    return Quantiles(
        slope=slope,
        slope_sd=spread,
        x=sorted_x[ranks].tolist(),
        y=sorted_y[ranks].tolist(),
        low=low,
        high=high,
    )
