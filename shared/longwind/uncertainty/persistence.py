"""Persistence: how slowly the mean of many years converges.

    σ(n years) = IAV · ((1 − c)/√n + c)

With c = 0 the years are independent, as in Table 5 of Liléo et al. (2013). Albers's formula (1) has
c = 1/4. longwind never uses a lower value, because even that one was too narrow on the long records
of the benchmarks.
"""

import numpy as np

from longwind.documents.climate_studies import Persistence
from longwind.uncertainty.backtest import prediction_errors, testable_lengths
from longwind.uncertainty.variability import iav_percent
from longwind.wind.arrays import Floats
from longwind.wind.period import BACKTEST_YEARS

LIFETIME_YEARS = 20
ALBERS_PERSISTENCE = 0.25
# The weight of Albers's value, as a number of future periods that do not overlap.
_PRIOR_FUTURES = 2
_CANDIDATES = np.linspace(0, 0.7, 71)


def mean_sigma(iav: float, years: float, persistence: float) -> float:
    """Return the standard deviation of a mean over several years.

    Parameters
    ----------
    iav
        The inter-annual variability, in any unit. The result has the same unit.
    years
        The length of the mean, in years.
    persistence
        c in this module's equation, from 0 for independent years to 1.

    References
    ----------
    Liléo et al. (2013), Table 5, for c = 0; Albers, formula (1), for c = 1/4.

    Examples
    --------
    >>> mean_sigma(iav=6.0, years=9, persistence=0.25)
    3.0
    """
    return iav * ((1 - persistence) / years**0.5 + persistence)


def past_and_future(iav: float, past: float, future: float, persistence: float) -> float:
    """Return σ of one period's mean as a prediction of another's, in the unit of `iav`.

    The lengths are in years. This is step iii of Albers, section 4.2.
    """
    return np.hypot(mean_sigma(iav, past, persistence), mean_sigma(iav, future, persistence))


def _default_persistence(years: int) -> Persistence:
    basis = f"a model (Albers's): a backtest needs {BACKTEST_YEARS} years, and there are {years}"
    return Persistence(value=ALBERS_PERSISTENCE, own=None, years=years, basis=basis)


def fit_persistence(yearly: Floats) -> Persistence:
    """Estimate the persistence c from a record's yearly means.

    The record's own c is the one whose σ matches its errors in predicting 20 years. Even a long
    record holds few such periods, so that c is pooled with Albers's. It can widen σ, but never
    narrow it. This extension of Albers's formula (1) is longwind's own.
    """
    years, iav = int(np.isfinite(yearly).sum()), iav_percent(yearly)
    if years < BACKTEST_YEARS or iav == 0:
        return _default_persistence(years)
    scaled, count = np.zeros(len(_CANDIDATES)), 0
    for past in testable_lengths(len(yearly), LIFETIME_YEARS)[4:]:
        errors = prediction_errors(yearly, past, LIFETIME_YEARS)
        sigmas = [past_and_future(iav, past, LIFETIME_YEARS, c) for c in _CANDIDATES]
        scaled += np.nansum(errors**2) / np.square(sigmas)
        count += int(np.isfinite(errors).sum())
    if not count:
        return _default_persistence(years)
    fitted = float(_CANDIDATES[np.argmin(np.abs(scaled / count - 1))])
    futures = years / LIFETIME_YEARS - 1
    pooled = (futures * max(fitted, ALBERS_PERSISTENCE) + _PRIOR_FUTURES * ALBERS_PERSISTENCE) / (
        futures + _PRIOR_FUTURES
    )
    basis = f"the backtest of {years} years, pooled with Albers's model"
    if fitted <= ALBERS_PERSISTENCE:
        basis = f"the backtest of {years} years, which gives no reason to widen Albers's model"
    return Persistence(value=pooled, own=fitted, years=years, basis=basis)
