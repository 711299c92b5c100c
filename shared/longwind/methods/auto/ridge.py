"""Weighted ridge regression, with residuals that are held out a block at a time."""

import numpy as np

from longwind.wind.arrays import Floats

# Residuals stay alike for days, so whole stretches are held out: a month each, in a year.
BLOCKS = 12


def _solve(sums: Floats, penalty: Floats) -> Floats:
    """Coefficients for the intercept and each term, from the cross products of [1, terms, y]."""
    matrix = sums[..., :-1, :-1].copy()
    matrix[..., 1:, 1:] += penalty
    return np.asarray(np.linalg.solve(matrix, sums[..., :-1, -1:])[..., 0], dtype=float)


def fit_ridge(design: Floats, y: Floats, weights: Floats, penalty: Floats) -> tuple[Floats, Floats]:
    """The β that minimises Σ weight·residual² + βᵀ·penalty·β, with a free intercept; and each
    record's residual from the fit that did not see its block.
    """
    table = np.column_stack([np.ones(len(y)), design, y])
    count = min(BLOCKS, len(y))
    blocks = np.array_split(table, count)
    sums = np.array(
        [(b.T * own) @ b for b, own in zip(blocks, np.array_split(weights, count), strict=True)]
    )
    total = sums.sum(axis=0)
    folds = _solve(total - sums, penalty)
    residuals = np.concatenate(
        [block[:, -1] - block[:, :-1] @ fold for block, fold in zip(blocks, folds, strict=True)]
    )
    return _solve(total, penalty)[1:], residuals - residuals.mean()
