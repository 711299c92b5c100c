"""The statistics of a campaign from which the correction's error is estimated."""

from dataclasses import dataclass

import numpy as np

from longwind.documents.correction import Residuals
from longwind.methods.auto.daily_scatter import TYPICAL_HURST, block_means, pooled_scatter
from longwind.methods.auto.model import Auto
from longwind.methods.auto.observed import NO_DIRECTION
from longwind.uncertainty.unseen import UnobservedWinds
from longwind.wind.arrays import Floats, group_sum, ratio
from longwind.wind.concurrent import Pairs, ReferenceSubset
from longwind.wind.lines import least_squares_line
from longwind.wind.sectors import ROSE_SECTORS, sector_of
from longwind.wind.steps import DAY, MONTH


@dataclass(frozen=True)
class Evidence:
    residuals: Residuals
    unseen: UnobservedWinds
    # each sector's term of each calendar month's mean speed, relative to the annual mean
    winds_by_month: Floats


def _block_variance(values: Floats, subset: ReferenceSubset, seconds: int) -> float:
    means, shares = block_means(values, subset, seconds)
    return float(np.average(means**2, weights=shares)) + 1e-12


def _hurst(residuals: Floats, subset: ReferenceSubset) -> float:
    """Estimate the residuals' Hurst exponent H by the aggregated variance method.

    The variance of n-day means is proportional to n^(2H − 2). Even a year of data gives a poor
    estimate, so it is averaged with a typical value.
    """
    step = subset.references.step.seconds
    sizes = [d * DAY for d in (1, 3, 7, 15, 30) if step <= d * DAY <= len(subset) * step / 2.5]
    if len(sizes) < 3:
        return TYPICAL_HURST
    variances = [_block_variance(residuals, subset, size) for size in sizes]
    fitted = 1 + least_squares_line(np.log(sizes), np.log(variances)).slope / 2
    return float(np.clip((fitted + TYPICAL_HURST) / 2, 0.5, 0.9))


def _disagreement(fit: Auto, pairs: Pairs, target: ReferenceSubset) -> float:
    """Return the weighted spread in m/s of the long-term means from each reference alone.

    Each of those assumes that the site is proportional to the reference.
    """
    series = target.references.series
    long_term = np.array([target.weights @ each.speed[target.rows] for each in series])
    concurrent = np.array([each.speed[pairs.reference.rows].mean() for each in series])
    estimates = fit.mean_speed * ratio(long_term, concurrent, 1.0)
    weights = np.maximum(list(fit.reference_weights.values()), 1e-9)
    deviations = estimates - np.average(estimates, weights=weights)
    return float(np.average(deviations**2, weights=weights) ** 0.5)


def _winds_by_month(fit: Auto, target: ReferenceSubset) -> Floats:
    degree, month, columns = fit.terms.degree[target.rows], target.month % 12, ROSE_SECTORS + 1
    sector = sector_of(np.where(degree == NO_DIRECTION, np.nan, degree))
    wind = target.weights * fit.terms.consensus[target.rows]
    table = group_sum(month * columns + sector, wind / wind.sum(), 12 * columns)
    return ratio(table.reshape(12, columns), group_sum(month, target.weights, 12)[:, None], 0.0)


def gather_evidence(
    pairs: Pairs, fit: Auto, target: ReferenceSubset, mean_speed: float
) -> Evidence:
    """Compute the evidence from the fit of `auto` and its long-term mean speed in m/s."""
    subset, percent = pairs.reference, 100 / max(mean_speed, 1e-6)
    span, held_out = max(DAY, subset.references.step.seconds), fit.scatter.residuals
    scatter = 100 * pooled_scatter(held_out / fit.mean_speed, subset, span)
    hurst = _hurst(held_out, subset)
    daily_unexplained = _block_variance(held_out, subset, span) / _block_variance(
        pairs.speed, subset, span
    )
    unexplained = float(np.clip(1 - fit.held_out_r_squared, 0, 1))
    residuals = Residuals(
        daily_percent=scatter * (DAY / span) ** (hurst - 1),
        monthly_percent=scatter * (MONTH / span) ** (hurst - 1),
        hurst=hurst,
        explained=max(1 - daily_unexplained, 0.0),
        reach_percent=abs(mean_speed - fit.mean_speed) * percent * unexplained**0.5,
        disagreement_percent=_disagreement(fit, pairs, target) * percent,
    )
    return Evidence(residuals, UnobservedWinds.of(fit, target), _winds_by_month(fit, target))
