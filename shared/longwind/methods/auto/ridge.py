"""Weighted ridge regression, with its penalty chosen by blocked cross-validation."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from longwind.wind.arrays import Floats

# Residuals stay alike for days, so whole stretches are held out: a month each, in a year.
BLOCKS = 12


@dataclass(frozen=True)
class Ridge:
    coefficients: Floats
    chosen: int  # which of the penalties
    held_out_residuals: Floats  # each from the fit that did not see its block


def _solve(sums: Floats, penalty: Floats) -> Floats:
    """Coefficients for the intercept and each term, from the cross products of [1, terms, y]."""
    matrix = sums[..., :-1, :-1].copy()
    matrix[..., 1:, 1:] += penalty
    return np.asarray(np.linalg.solve(matrix, sums[..., :-1, -1:])[..., 0], dtype=float)


def fit_ridge(design: Floats, y: Floats, weights: Floats, penalties: Sequence[Floats]) -> Ridge:
    """Minimise Σ weight·residual² + βᵀ·penalty·β, with the penalty that predicts held-out blocks
    best. The first penalty is the prior's, and another must beat it by a standard error.
    """
    table = np.column_stack([np.ones(len(y)), design - design.mean(axis=0), y])
    blocks = np.array_split(np.arange(len(y)), min(BLOCKS, len(y)))
    sums = np.array([(table[rows].T * weights[rows]) @ table[rows] for rows in blocks])
    total = sums.sum(axis=0)
    folds = np.array([_solve(total - sums, penalty) for penalty in penalties])
    misfit = np.concatenate([-folds, np.ones((*folds.shape[:2], 1))], axis=2)
    errors = (misfit[:, :, None, :] @ sums @ misfit[:, :, :, None])[:, :, 0, 0]
    gain = errors[0] - errors
    chosen = int(np.argmax(gain.mean(axis=1) - gain.std(axis=1, ddof=1) / len(blocks) ** 0.5))
    residuals = np.concatenate([table[rows] @ misfit[chosen, i] for i, rows in enumerate(blocks)])
    return Ridge(_solve(total, penalties[chosen])[1:], chosen, residuals - residuals.mean())
