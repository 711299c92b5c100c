"""Boosted trees on what the ridge leaves: effects that hold only in some winds and hours together.

Each tree asks every record the same few questions, so it is one small table. Nothing is random.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from longwind.wind.arrays import Floats, Ints

Features = NDArray[np.float32]  # a row for each feature

_TREES, _DEPTH, _BINS = 30, 4, 16
_RATE = 0.2
# A leaf's mean is shrunk as if it had so many more records, all of zero.
_PRIOR_RECORDS = 40
_MOST_RECORDS = 4400


@dataclass(frozen=True)
class Trees:
    questions: list[list[tuple[int, np.float32]]]  # is this feature above this value?
    leaves: list[Floats]

    def at(self, features: Features) -> Floats:
        total = np.zeros(features.shape[1])
        for questions, values in zip(self.questions, self.leaves, strict=True):
            leaf = np.zeros(features.shape[1], np.uint8)
            for feature, threshold in questions:
                leaf += leaf + (features[feature] > threshold)
            total += values.take(leaf)
        return total


def _best_question(cells: Ints, leaf: Ints, leaves: int, residuals: Floats) -> tuple[int, int]:
    """The feature and the last bin below the cut that takes most off the squared error."""
    count = len(cells)
    index, shape = (cells + leaf * (count * _BINS)).ravel(), (leaves, count, _BINS)
    sums, sizes = (
        np.bincount(index, weights, leaves * count * _BINS).reshape(shape).cumsum(axis=2)
        for weights in (np.tile(residuals, count), None)
    )
    gain = sums**2 / (sizes + _PRIOR_RECORDS)
    gain += (sums[..., -1:] - sums) ** 2 / (sizes[..., -1:] - sizes + _PRIOR_RECORDS)
    return divmod(int(gain.sum(axis=0)[:, :-1].argmax()), _BINS - 1)


def fit_trees(features: Features, residuals: Floats) -> Trees:
    # Evenly by the golden ratio, since any whole stride would keep to some hours of the day.
    spread = np.arange(len(residuals)) * (5**0.5 - 1) / 2 % 1
    rows = np.flatnonzero(spread * len(residuals) < _MOST_RECORDS)
    features, left = features[:, rows], residuals[rows]
    edges = np.sort(features, axis=1)[:, np.arange(1, _BINS) * len(rows) // _BINS]
    bins = np.array([np.searchsorted(own, each) for own, each in zip(edges, features, strict=True)])
    cells, trees = bins + _BINS * np.arange(len(bins))[:, None], Trees([], [])
    for _ in range(_TREES):
        leaf, questions = np.zeros(len(rows), np.int64), []
        for depth in range(_DEPTH):
            feature, cut = _best_question(cells, leaf, 2**depth, left)
            leaf = 2 * leaf + (bins[feature] > cut)
            questions.append((feature, edges[feature, cut]))
        sums, sizes = (np.bincount(leaf, weights, 2**_DEPTH) for weights in (left, None))
        values = _RATE * sums / (sizes + _PRIOR_RECORDS)
        left = left - values[leaf]
        trees.questions.append(questions)
        trees.leaves.append(values)
    return trees
