"""Giving a regression's prediction the site's variance back.

A regression predicts the mean for each record, so its series is too even and its energy is wrong.
The right distribution is the prediction plus the residuals. Each record draws the residual of a
pair with a like prediction. Then, within each month and sector, the sums are dealt out again in the
order of the predictions: that keeps the distribution, the monthly means and the sector means, and
takes most of the noise out of the series.
"""

import numpy as np

from longwind.wind.arrays import Floats, Ints

# A residual comes from this share of the pairs, around the record's own prediction.
_NEIGHBOURHOOD = 0.1
_GOLDEN = (5**0.5 - 1) / 2


def restore_variance(
    expected: Floats, cell: Ints, fitted: Floats, residuals: Floats, random: np.random.Generator
) -> Floats:
    """`fitted` is the campaign's prediction, sorted, with its `residuals` in the same order."""
    order = np.argsort(expected, kind="stable")
    ranked = expected[order]
    width = min(len(fitted), max(20, int(_NEIGHBOURHOOD * len(fitted))))
    first = np.clip(np.searchsorted(fitted, ranked) - width // 2, 0, len(fitted) - width)
    # Steps of the golden ratio spread the draws evenly, where random ones would clump.
    draw = (random.random() + _GOLDEN * np.arange(len(ranked))) % 1
    sums = np.concatenate([[0.0], np.cumsum(residuals)])
    local_mean = (sums[first + width] - sums[first]) / width
    drawn = np.maximum(ranked + residuals[first + (draw * width).astype(np.int64)] - local_mean, 0)

    ranked_cell = cell[order]
    by_cell = np.argsort(ranked_cell, kind="stable")
    restored = np.empty(len(expected))
    restored[order[by_cell]] = drawn[np.argsort(ranked_cell * (drawn.max() + 1) + drawn)]
    return restored
