"""The bootstrap over years, and censored Weibull fits (de Valk and Wijnant 2019, chapter 3)."""

import numpy as np

from longwind.wind.arrays import Floats, ratio

SAMPLES = 500
CENSOR_M_S = 2.0


def year_counts(held: int, years: int, dependent: bool, random: np.random.Generator) -> Floats:
    """How often each of the `held` years is drawn into each sample of `years`.

    Independent years come from the whole record (3.2). Dependent ones come from one run of `years`,
    which starts at random (3.3).
    """
    drawn = random.integers(years if dependent else held, size=(SAMPLES, years))
    if dependent:
        drawn += random.integers(held - years + 1, size=(SAMPLES, 1))
    return (drawn[:, :, None] == np.arange(held)).sum(axis=1).astype(float)


def censored_weibull(speeds: Floats, weights: Floats, censored: Floats) -> tuple[Floats, Floats]:
    """The A and k of greatest likelihood, for each row of `weights`; NaN where it has too little.

    `speeds` are those from `CENSOR_M_S` up. Of the `censored` weight, it is known only that it lies
    below. With z = k·ln(v) − b, the log-likelihood is concave in k and b, so Newton's steps find
    its top.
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
        slope = low / np.expm1(low)  # of ln(1 − exp(−eᶻ)) at the floor, as is the next
        c1, c2 = censored * slope, censored * slope * (1 - low - slope)
        dk, db = total / k + first - p1 + c1 * floor, p0 - total - c1
        kk, kb, bb = total / k**2 + p2 - c2 * floor**2, c2 * floor - p1, p0 - c2
        step_k, step_b = np.array([bb * dk - kb * db, kk * db - kb * dk]) / (kk * bb - kb**2)
        damping = 1 / np.maximum(1, 3 * np.abs(step_k) / k)
        k, b = k + damping * step_k, b + damping * step_b
        if np.abs(step_k).max() < 1e-7:
            break
    return np.where(usable, np.exp(b / k), np.nan), np.where(usable, k, np.nan)
