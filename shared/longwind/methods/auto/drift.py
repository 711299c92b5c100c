"""How far each reference wanders from the others over the years."""

import numpy as np

from longwind.wind.arrays import Floats, group_mean
from longwind.wind.concurrent import References

# No reference is taken to be steadier than 0.2% a year, so that near twins weigh alike.
_LEAST = 0.002**2


def drift_variances(references: References) -> Floats | None:
    """The variance of each reference's own yearly wander, relative to its mean speed.

    By the three-cornered hat: var(a − b) = own(a) + own(b). Two references share their difference
    equally. The hat is noisy, so each variance gets a share of the typical one on top. None for one
    reference, or under three years.
    """
    year = (references.month - references.month[0]) // 12
    whole = np.bincount(year) >= 0.75 * np.bincount(year).max()
    count = len(references.series)
    if count < 2 or whole.sum() < 3:
        return None
    yearly = np.array([group_mean(year, each.speed)[0][whole] for each in references.series])
    yearly /= yearly.mean(axis=1, keepdims=True)
    apart = (yearly[:, None] - yearly[None, :]).var(axis=2)
    if count == 2:
        return np.full(2, apart[0, 1] / 2 + _LEAST)
    own = np.maximum((apart.sum(axis=1) - apart.sum() / 2 / (count - 1)) / (count - 2), 0.0)
    return own + 0.3 * float(np.median(own)) + 0.1 * own.mean() + _LEAST
