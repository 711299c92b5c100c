"""What a campaign's own residuals, and the winds that it missed, say of the correction's error."""

from dataclasses import dataclass

import numpy as np

from longwind.documents.correction import Residuals
from longwind.methods.auto.daily_scatter import USUAL_HURST, block_means, pooled_scatter
from longwind.methods.auto.model import Auto
from longwind.methods.auto.seen import NO_DIRECTION
from longwind.uncertainty.unseen import Unseen
from longwind.wind.arrays import Floats, group_sum, ratio
from longwind.wind.concurrent import Pairs, Stretch
from longwind.wind.lines import least_squares_line
from longwind.wind.sectors import ROSE_SECTORS, sector_of
from longwind.wind.steps import DAY, MONTH


@dataclass(frozen=True)
class Evidence:
    residuals: Residuals
    unseen: Unseen
    winds_by_month: Floats  # each sector's part of each calendar month's mean, over the year's mean


def _block_variance(values: Floats, stretch: Stretch, seconds: int) -> float:
    means, shares = block_means(values, stretch, seconds)
    return float(np.average(means**2, weights=shares)) + 1e-12


def _hurst(residuals: Floats, stretch: Stretch) -> float:
    """The variance of means over n days goes as n^(2H − 2). Even a year fixes H poorly, so it is
    averaged with the usual one.
    """
    step = stretch.references.step.seconds
    sizes = [d * DAY for d in (1, 3, 7, 15, 30) if step <= d * DAY <= len(stretch) * step / 2.5]
    if len(sizes) < 3:
        return USUAL_HURST
    variances = [_block_variance(residuals, stretch, size) for size in sizes]
    own = 1 + least_squares_line(np.log(sizes), np.log(variances)).slope / 2
    return float(np.clip((own + USUAL_HURST) / 2, 0.5, 0.9))


def _disagreement(fit: Auto, pairs: Pairs, target: Stretch) -> float:
    """The spread of the answers, in m/s, if the site were in proportion to one reference."""
    series = target.references.series
    long_term = np.array([target.weights @ each.speed[target.rows] for each in series])
    concurrent = np.array([each.speed[pairs.reference.rows].mean() for each in series])
    answers = fit.mean_speed * ratio(long_term, concurrent, 1.0)
    weights = np.maximum(list(fit.reference_weights.values()), 1e-9)
    apart = answers - np.average(answers, weights=weights)
    return float(np.average(apart**2, weights=weights) ** 0.5)


def _winds_by_month(fit: Auto, target: Stretch) -> Floats:
    degree, month, columns = fit.terms.degree[target.rows], target.month % 12, ROSE_SECTORS + 1
    sector = sector_of(np.where(degree == NO_DIRECTION, np.nan, degree))
    wind = target.weights * fit.terms.consensus[target.rows]
    table = group_sum(month * columns + sector, wind / wind.sum(), 12 * columns)
    return ratio(table.reshape(12, columns), group_sum(month, target.weights, 12)[:, None], 0.0)


def gather_evidence(pairs: Pairs, fit: Auto, target: Stretch, mean_speed: float) -> Evidence:
    """The evidence, from `auto`'s fit and the mean that it gives over the target."""
    stretch, percent = pairs.reference, 100 / max(mean_speed, 1e-6)
    span, held_out = max(DAY, stretch.references.step.seconds), fit.scatter.residuals
    scatter = 100 * pooled_scatter(held_out / fit.mean_speed, stretch, span)
    hurst = _hurst(held_out, stretch)
    left = _block_variance(held_out, stretch, span) / _block_variance(pairs.speed, stretch, span)
    unexplained = float(np.clip(1 - fit.held_out_r_squared, 0, 1))
    residuals = Residuals(
        daily_percent=scatter * (DAY / span) ** (hurst - 1),
        monthly_percent=scatter * (MONTH / span) ** (hurst - 1),
        hurst=hurst,
        explained=max(1 - left, 0.0),
        reach_percent=abs(mean_speed - fit.mean_speed) * percent * unexplained**0.5,
        disagreement_percent=_disagreement(fit, pairs, target) * percent,
    )
    return Evidence(residuals, Unseen.of(fit, target), _winds_by_month(fit, target))
