"""Weighted ridge regression with blocked cross-validation."""

import numpy as np

from longwind.wind.arrays import Floats

# Residuals are correlated for days, so whole blocks are held out: a month each in a year of data.
BLOCKS = 12


def _solve(sums: Floats, penalty: Floats) -> Floats:
    """Solve for the intercept and the coefficients, from the cross products of [1, terms, y]."""
    matrix = sums[..., :-1, :-1].copy()
    matrix[..., 1:, 1:] += penalty
    return np.asarray(np.linalg.solve(matrix, sums[..., :-1, -1:])[..., 0], dtype=float)


def fit_ridge(design: Floats, y: Floats, weights: Floats, penalty: Floats) -> tuple[Floats, Floats]:
    """Find the β that minimises Σ weight·residual² + βᵀ·penalty·β, with a free intercept.

    Return β, and each record's residual from a fit without its block.
    """
    table = np.column_stack([np.ones(len(y)), design, y])
    count = min(BLOCKS, len(y))
    blocks = np.array_split(table, count)
    sums = np.array(
        [
            (b.T * block_weights) @ b
            for b, block_weights in zip(blocks, np.array_split(weights, count), strict=True)
        ]
    )
    total = sums.sum(axis=0)
    folds = _solve(total - sums, penalty)
    residuals = np.concatenate(
        [block[:, -1] - block[:, :-1] @ fold for block, fold in zip(blocks, folds, strict=True)]
    )
    return _solve(total, penalty)[1:], residuals - residuals.mean()
