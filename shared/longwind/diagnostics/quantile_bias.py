"""Bias as the relation of two sources' sorted values (de Valk and Wijnant 2019, 2.4)."""

import numpy as np

from longwind.documents.reference_studies import Quantiles
from longwind.wind.arrays import Floats, Ints

BLOCK_DAYS = 62.5
SAMPLES = 300
LEVELS = np.concatenate([[0.01, 0.025], np.arange(5, 100, 5) / 100, [0.975, 0.99, 0.998]])


def total_least_squares_slope(x: Floats, y: Floats) -> float:
    """Of the line through the origin that is nearest the points, measured square to it."""
    return float(np.tan(np.arctan2(2 * x @ y, x @ x - y @ y) / 2))


def moving_blocks(count: int, block: int, random: np.random.Generator) -> Ints:
    """One resample's rows: runs of `block`, drawn with replacement and strung together."""
    starts = random.integers(count - block + 1, size=-(-count // block))
    return (starts[:, None] + np.arange(block)).ravel()[:count]


def quantile_bias(x: Floats, y: Floats, block: int, random: np.random.Generator) -> Quantiles:
    """Of concurrent values in time order. A short record gets blocks of a quarter of its length."""
    block, ranks = max(1, min(block, len(x) // 4)), (LEVELS * (len(x) - 1)).round().astype(int)
    ours, theirs = np.sort(x), np.sort(y)
    slopes, curves = [], []
    for _ in range(SAMPLES):
        rows = moving_blocks(len(x), block, random)
        again, other = np.sort(x[rows]), np.sort(y[rows])
        slopes.append(total_least_squares_slope(again, other))
        curves.append(np.interp(ours[ranks], again, other))
    low, high = np.quantile(curves, [0.05, 0.95], axis=0)
    slope, spread = total_least_squares_slope(ours, theirs), float(np.std(slopes, ddof=1))
    return Quantiles(
        slope=slope,
        slope_sd=spread,
        x=ours[ranks].tolist(),
        y=theirs[ranks].tolist(),
        low=low,
        high=high,
    )
