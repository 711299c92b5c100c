"""Trends, and correlations, among years that may be alike (Liléo et al. 2013, 3.1.1 and 5)."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri, stdtr, stdtrit

from longwind.uncertainty.backtest import window_means
from longwind.wind.arrays import Floats, correlation, ratio
from longwind.wind.lines import least_squares_line

FEWEST_YEARS = 8


def lag_one(values: Floats) -> Floats:
    """The correlation of each value with the next, along the last axis."""
    centred = values - values.mean(axis=-1, keepdims=True)
    products = np.asarray((centred[..., 1:] * centred[..., :-1]).sum(axis=-1))
    return ratio(products, (centred**2).sum(axis=-1), 0.0)


def cautious_memory(residuals: Floats, fitted: int) -> Floats:
    """The residuals' lag-one correlation, raised for what a short sample and so many fitted
    parameters take from it.
    """
    memory, count = lag_one(residuals), residuals.shape[-1]
    return np.clip(memory + (fitted * (1 + memory) + 4 * memory + 2) / count, 0.0, 0.95)


def rate_of_change(monthly: Floats) -> float:
    """The slope of the 12-month moving mean, in percent of the mean a decade (Liléo 3.1.1)."""
    moving = window_means(monthly, 12)
    known = np.flatnonzero(np.isfinite(moving))
    if len(known) < 12:
        return np.nan
    return 100 * least_squares_line(known / 120, moving[known]).slope / float(np.nanmean(monthly))


@dataclass(frozen=True)
class TrendFit:
    """In percent of the mean a decade."""

    slope: Floats
    margin: Floats  # half the width of its 95% interval
    p: Floats
    memory: Floats


def trend_of(years: Floats, yearly: Floats) -> TrendFit:
    """The least-squares trend along the last axis. Its test counts n·(1 − ρ)/(1 + ρ) independent
    years (Santer et al. 2000, J. Geophys. Res. 105).
    """
    decades = (years - years.mean()) / 10
    mean = yearly.mean(axis=-1, keepdims=True)
    percent = 100 * (ratio(yearly, mean) - 1)
    slope = percent @ decades / (decades @ decades)
    residuals = percent - slope[..., None] * decades
    # The last term holds false alarms under 6% on planted series of 15 years; it soon fades.
    memory = np.minimum(cautious_memory(np.nan_to_num(residuals), 2) + 15 / len(years) ** 2, 0.95)
    freedom = np.maximum(len(years) * (1 - memory) / (1 + memory) - 2, 1.0)
    error = np.sqrt((residuals**2).sum(axis=-1) / freedom / (decades @ decades)) + 1e-12
    p = 2 * stdtr(freedom, -np.abs(slope / error))
    return TrendFit(slope, stdtrit(freedom, 0.975) * error, p, memory)


def correlation_test(x: Floats, y: Floats) -> tuple[float, float, int]:
    """R over the years that both have, its p, and their count. The test counts
    n·(1 − ρₓρᵧ)/(1 + ρₓρᵧ) independent years (Bretherton et al. 1999, J. Climate 12).
    """
    known = np.isfinite(x) & np.isfinite(y)
    x, y = x[known], y[known]
    if len(x) < FEWEST_YEARS:
        return np.nan, np.nan, len(x)
    r, shared = correlation(x, y), max(float(lag_one(x) * lag_one(y)), 0.0)
    freedom = max(len(x) * (1 - shared) / (1 + shared) - 2, 1.0)
    t = abs(r) * np.sqrt(freedom / max(1 - r**2, 1e-12))
    return r, float(2 * stdtr(freedom, -abs(t))), len(x)


def iav_interval(yearly: Floats) -> tuple[float, float]:
    """The 95% interval of a standard deviation, as factors on it: χ², on n·(1 − ρ²)/(1 + ρ²)
    independent years.
    """
    known = yearly[np.isfinite(yearly)]
    memory = max(float(lag_one(known)), 0.0)
    freedom = max(len(known) * (1 - memory**2) / (1 + memory**2) - 1, 1.0)
    low, high = ((freedom / chdtri(freedom, p)) ** 0.5 for p in (0.025, 0.975))
    return float(low), float(high)
