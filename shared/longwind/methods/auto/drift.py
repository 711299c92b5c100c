"""The drift of each reference relative to the others over the years."""

import numpy as np

from longwind.wind.arrays import Floats, group_mean
from longwind.wind.concurrent import References

# Every reference gets a drift of at least 0.2%, so that nearly identical ones get equal weights.
_MIN_VARIANCE = 0.002**2


def drift_variances(references: References) -> Floats | None:
    """Estimate the variance of each reference's yearly drift, relative to its mean speed.

    This is the three-cornered hat method: var(a − b) = var(a) + var(b). Two references share the
    variance of their difference equally. The method is noisy, so a share of the typical variance is
    added to each. Return None for a single reference or for under three years.
    """
    year = (references.month - references.month[0]) // 12
    is_complete = np.bincount(year) >= 0.75 * np.bincount(year).max()
    count = len(references.series)
    if count < 2 or is_complete.sum() < 3:
        return None
    yearly = np.array([group_mean(year, each.speed)[0][is_complete] for each in references.series])
    yearly /= yearly.mean(axis=1, keepdims=True)
    difference_variance = (yearly[:, None] - yearly[None, :]).var(axis=2)
    if count == 2:
        return np.full(2, difference_variance[0, 1] / 2 + _MIN_VARIANCE)
    variances = np.maximum(
        (difference_variance.sum(axis=1) - difference_variance.sum() / 2 / (count - 1))
        / (count - 2),
        0.0,
    )
    return variances + 0.3 * float(np.median(variances)) + 0.1 * variances.mean() + _MIN_VARIANCE
