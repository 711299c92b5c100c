"""What a campaign's own residuals say of the correction's error."""

import numpy as np

from longwind.documents.correction import Residuals
from longwind.methods.auto.model import Auto
from longwind.wind.arrays import Floats, group_mean
from longwind.wind.concurrent import Pairs, Stretch
from longwind.wind.lines import least_squares_line
from longwind.wind.steps import DAY, MONTH, seconds_of

# A year of residuals fixes their memory poorly, so it is averaged with this Hurst exponent.
# 0.5 is no memory, and 1 is a wander that no averaging removes.
_HURST_PRIOR = 0.75


def _block_variance(pairs: Pairs, values: Floats, seconds: int) -> float:
    time = seconds_of(pairs.reference.time)
    means, counts = group_mean((time - time[0]) // seconds, values - values.mean())
    return float(np.average(means[counts > 0] ** 2, weights=counts[counts > 0])) + 1e-12


def gather_evidence(pairs: Pairs, fit: Auto, target: Stretch, mean_speed: float) -> Residuals:
    """The evidence, from `auto`'s fit and the mean that it gives over the target."""
    references = pairs.reference.references
    step, percent = references.step.seconds, 100 / max(mean_speed, 1e-6)
    residuals = fit.held_out_residuals * percent

    # The variance of means over n days goes as n^(2H − 2).
    sizes = [d * DAY for d in (1, 3, 7, 15, 30) if step <= d * DAY <= len(pairs) * step / 2.5]
    sizes = sizes or [min(step, 28 * DAY)]
    log_size = np.log(sizes)
    log_variance = np.log([_block_variance(pairs, residuals, size) for size in sizes])
    hurst = _HURST_PRIOR
    if len(sizes) >= 3:
        own = 1 + least_squares_line(log_size, log_variance).slope / 2
        hurst = float(np.clip((own + _HURST_PRIOR) / 2, 0.55, 0.92))

    def spread(seconds: int, nearest: slice) -> float:
        carried = log_variance + (2 * hurst - 2) * (np.log(seconds) - log_size)
        return float(np.exp(carried[nearest].mean() / 2))

    alone = [
        least_squares_line(each.speed[pairs.reference.rows], pairs.speed).at(
            target.weights @ each.speed[target.rows]
        )
        for each in references.series
    ]
    site_variance = _block_variance(pairs, pairs.speed * percent, sizes[0])
    unexplained = float(np.clip(1 - fit.held_out_r_squared, 0, 1))
    return Residuals(
        daily_percent=spread(DAY, slice(0, 1)),
        monthly_percent=spread(MONTH, slice(-3, None)),
        hurst=hurst,
        explained=float(np.clip(1 - np.exp(log_variance[0]) / site_variance, 0, 1)),
        reach_percent=abs(mean_speed - fit.mean_speed) * percent * unexplained**0.5,
        disagreement_percent=float(np.std(alone, ddof=1)) * percent if len(alone) > 1 else 0.0,
    )
