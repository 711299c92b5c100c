"""Trends and correlations of autocorrelated yearly means (Liléo et al. 2013, 3.1.1 and 5)."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri, stdtr, stdtrit

from longwind.uncertainty.backtest import window_means
from longwind.wind.arrays import Floats, correlation, ratio
from longwind.wind.lines import least_squares_line

MIN_TREND_YEARS = 8


def lag_one_autocorrelation(values: Floats) -> Floats:
    """Return the lag-1 autocorrelation along the last axis."""
    centred = values - values.mean(axis=-1, keepdims=True)
    products = np.asarray((centred[..., 1:] * centred[..., :-1]).sum(axis=-1))
    return ratio(products, (centred**2).sum(axis=-1), 0.0)


def adjusted_autocorrelation(residuals: Floats, fitted: int) -> Floats:
    """Return the lag-1 autocorrelation, raised for the bias of a short, fitted sample.

    `fitted` is the number of parameters that were fitted to give the residuals.
    """
    autocorrelation, count = lag_one_autocorrelation(residuals), residuals.shape[-1]
    return np.clip(
        autocorrelation + (fitted * (1 + autocorrelation) + 4 * autocorrelation + 2) / count,
        0.0,
        0.95,
    )


def rate_of_change(monthly: Floats) -> float:
    """Return the slope of the 12-month moving mean, in percent of the mean per decade.

    `monthly` holds consecutive monthly means in any unit (Liléo et al. 2013, 3.1.1).
    """
    moving = window_means(monthly, 12)
    known = np.flatnonzero(np.isfinite(moving))
    if len(known) < 12:
        return np.nan
    return 100 * least_squares_line(known / 120, moving[known]).slope / float(np.nanmean(monthly))


@dataclass(frozen=True)
class TrendFit:
    """A linear trend, in percent of the mean per decade."""

    slope: Floats
    margin: Floats  # half the width of its 95% confidence interval
    # the two-sided p-value
    p: Floats
    autocorrelation: Floats


def trend_of(years: Floats, yearly: Floats) -> TrendFit:
    """Fit a least-squares trend to yearly means in any unit, along the last axis.

    Its test assumes n·(1 − ρ)/(1 + ρ) independent years, where ρ is the lag-1 autocorrelation.

    References
    ----------
    Santer et al. (2000), J. Geophys. Res. 105.

    Examples
    --------
    >>> years = np.arange(2001.0, 2021.0)
    >>> float(trend_of(years, 8 + 0.016 * (years - years.mean())).slope.round(2))
    2.0
    """
    decades = (years - years.mean()) / 10
    mean = yearly.mean(axis=-1, keepdims=True)
    percent = 100 * (ratio(yearly, mean) - 1)
    slope = percent @ decades / (decades @ decades)
    residuals = percent - slope[..., None] * decades
    # The last term keeps false alarms under 6% in simulated series of 15 years. It fades quickly.
    autocorrelation = np.minimum(
        adjusted_autocorrelation(np.nan_to_num(residuals), 2) + 15 / len(years) ** 2, 0.95
    )
    degrees_of_freedom = np.maximum(
        len(years) * (1 - autocorrelation) / (1 + autocorrelation) - 2, 1.0
    )
    error = np.sqrt((residuals**2).sum(axis=-1) / degrees_of_freedom / (decades @ decades)) + 1e-12
    p = 2 * stdtr(degrees_of_freedom, -np.abs(slope / error))
    return TrendFit(slope, stdtrit(degrees_of_freedom, 0.975) * error, p, autocorrelation)


def correlation_test(x: Floats, y: Floats) -> tuple[float, float, int]:
    """Return R over the years that both have, its two-sided p-value, and their number.

    The test assumes n·(1 − ρₓρᵧ)/(1 + ρₓρᵧ) independent years (Bretherton et al. 1999, J. Climate
    12).
    """
    known = np.isfinite(x) & np.isfinite(y)
    x, y = x[known], y[known]
    if len(x) < MIN_TREND_YEARS:
        return np.nan, np.nan, len(x)
    r, shared = (
        correlation(x, y),
        max(float(lag_one_autocorrelation(x) * lag_one_autocorrelation(y)), 0.0),
    )
    degrees_of_freedom = max(len(x) * (1 - shared) / (1 + shared) - 2, 1.0)
    t = abs(r) * np.sqrt(degrees_of_freedom / max(1 - r**2, 1e-12))
    return r, float(2 * stdtr(degrees_of_freedom, -abs(t))), len(x)


def iav_interval(yearly: Floats) -> tuple[float, float]:
    """Return the 95% confidence interval of a standard deviation, as factors on it.

    It comes from the χ² distribution, with n·(1 − ρ²)/(1 + ρ²) independent years.
    """
    known = yearly[np.isfinite(yearly)]
    autocorrelation = max(float(lag_one_autocorrelation(known)), 0.0)
    degrees_of_freedom = max(
        len(known) * (1 - autocorrelation**2) / (1 + autocorrelation**2) - 1, 1.0
    )
    low, high = (
        (degrees_of_freedom / chdtri(degrees_of_freedom, p)) ** 0.5 for p in (0.025, 0.975)
    )
    return float(low), float(high)
