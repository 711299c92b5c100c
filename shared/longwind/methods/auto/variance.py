"""Giving a regression's prediction the site's variance back.

A regression predicts the mean for each record, so its series is too even and its energy is wrong.
The right distribution is the prediction plus the residuals. Each record draws the residual of a
pair with a like prediction. Then, within each month and sector, the sums are dealt out again in the
order of the predictions: that keeps the distribution and the sector means, and takes most of the
noise out of the series. Last, each month is scaled to its predicted mean.
"""

import numpy as np

from longwind.wind.arrays import Floats, Ints, group_order, group_sum, ratio, rising_order
from longwind.wind.disaggregation import like_rows
from longwind.wind.sectors import ROSE_SECTORS, sector_of

# A residual comes from this share of the pairs, around the record's own prediction.
_NEIGHBOURHOOD = 0.1


def restore_variance(
    expected: Floats,
    month: Ints,
    direction: Floats,
    fitted: Floats,
    residuals: Floats,
    random: np.random.Generator,
) -> Floats:
    """`fitted` is the campaign's prediction, sorted, with its `residuals` in the same order."""
    order = rising_order(expected)
    ranked = expected[order]
    width = min(len(fitted), max(20, int(_NEIGHBOURHOOD * len(fitted))))
    first, donor = like_rows(fitted, ranked, width, random.random())
    sums = np.concatenate([[0.0], np.cumsum(residuals)])
    local_mean = (sums[first + width] - sums[first]) / width
    drawn = np.maximum(ranked + residuals[donor] - local_mean, 0)

    month = month - month[0]
    ranked_cell = (month * (ROSE_SECTORS + 1) + sector_of(direction))[order]
    by_cell = group_order(ranked_cell)
    restored = np.empty(len(expected))
    restored[order[by_cell]] = drawn[np.argsort(ranked_cell * (drawn.max() + 1) + drawn)]
    return restored * ratio(group_sum(month, expected), group_sum(month, restored), 1.0)[month]
