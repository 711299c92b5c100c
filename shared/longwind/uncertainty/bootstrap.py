"""The bootstrap over years, and censored Weibull fits (de Valk and Wijnant 2019, chapter 3)."""

import numpy as np

from longwind.wind.arrays import Floats, ratio

SAMPLES = 500
CENSOR_M_S = 2.0


def year_counts(
    record_years: int, years: int, dependent: bool, random: np.random.Generator
) -> Floats:
    """Draw bootstrap samples of years, and count how often each year is in each sample.

    Parameters
    ----------
    record_years
        The number of years in the record.
    years
        The number of years in a sample.
    dependent
        If false, years are drawn from the whole record. If true, they are drawn from one run of
        `years` consecutive years, which starts at random.

    Returns
    -------
    The counts, with one row for each sample and one column for each year.

    References
    ----------
    de Valk and Wijnant (2019), sections 3.2 and 3.3.
    """
    drawn = random.integers(years if dependent else record_years, size=(SAMPLES, years))
    if dependent:
        drawn += random.integers(record_years - years + 1, size=(SAMPLES, 1))
    return (drawn[:, :, None] == np.arange(record_years)).sum(axis=1).astype(float)


def censored_weibull(speeds: Floats, weights: Floats, censored: Floats) -> tuple[Floats, Floats]:
    """Fit a left-censored Weibull distribution by maximum likelihood.

    With z = k·ln(v) − b, the log-likelihood is concave in k and b, so Newton's method finds its
    maximum.

    Parameters
    ----------
    speeds
        Speeds of at least `CENSOR_M_S`, in m/s.
    weights
        The weight of each speed, with one row for each fit.
    censored
        The weight of the speeds below `CENSOR_M_S`, for each fit.

    Returns
    -------
    The scale A in m/s and the shape k of each fit. They are NaN if it has too few data.

    References
    ----------
    de Valk and Wijnant (2019), chapter 3.
    """
    logs, floor = np.log(speeds), np.log(CENSOR_M_S)
    total = weights.sum(axis=-1)
    mean = ratio(weights @ logs, total, 1.0)
    usable = ((weights > 0).sum(axis=-1) >= 5) & (ratio(weights @ logs**2, total) > mean**2 + 1e-4)
    weights = np.where(usable[..., None], weights, 1.0)
    total, first = weights.sum(axis=-1), weights @ logs
    k = np.full(total.shape, 2.0)
    b = np.log(weights @ speeds**2 / (total + censored))
    for _ in range(60):
        power = weights * np.exp(k[..., None] * logs - b[..., None])
        p0, p1, p2 = power.sum(axis=-1), power @ logs, power @ logs**2
        low = np.exp(np.clip(k * floor - b, -30, 5))
        # c1 and c2 are the censored term's derivatives, from ln(1 − exp(−eᶻ)) at the threshold.
        slope = low / np.expm1(low)
        c1, c2 = censored * slope, censored * slope * (1 - low - slope)
        # The gradient, and then the negative Hessian, with respect to k and b.
        dk, db = total / k + first - p1 + c1 * floor, p0 - total - c1
        kk, kb, bb = total / k**2 + p2 - c2 * floor**2, c2 * floor - p1, p0 - c2
        step_k, step_b = np.array([bb * dk - kb * db, kk * db - kb * dk]) / (kk * bb - kb**2)
        damping = 1 / np.maximum(1, 3 * np.abs(step_k) / k)
        k, b = k + damping * step_k, b + damping * step_b
        if np.abs(step_k).max() < 1e-7:
            break
    return np.where(usable, np.exp(b / k), np.nan), np.where(usable, k, np.nan)
