"""How slowly the mean of many years settles.

    σ(n years) = IAV · ((1 − c)/√n + c)

With c = 0 the years are independent, as in Liléo's Table 5. Albers's formula (1) has c = 1/4.
That is the least that longwind states: even it was too narrow on the long records that we have.
"""

import numpy as np

from longwind.documents.climate_studies import Persistence
from longwind.uncertainty.backtest import prediction_errors, testable_lengths
from longwind.uncertainty.variability import iav_percent
from longwind.wind.arrays import Floats
from longwind.wind.period import BACKTEST_YEARS

LIFETIME_YEARS = 20
ALBERS = 0.25
# Albers's value counts for as much as this many futures that do not overlap.
_PRIOR_FUTURES = 2
_CANDIDATES = np.linspace(0, 0.7, 71)


def mean_sigma(iav: float, years: float, persistence: float) -> float:
    """The standard deviation of a mean over so many years, in the unit of `iav`."""
    return iav * ((1 - persistence) / years**0.5 + persistence)


def past_and_future(iav: float, past: float, future: float, persistence: float) -> float:
    """The uncertainty of taking one period's mean for another's (Albers 4.2, step iii)."""
    return np.hypot(mean_sigma(iav, past, persistence), mean_sigma(iav, future, persistence))


def _usual(years: int) -> Persistence:
    basis = f"a model (Albers's): a backtest needs {BACKTEST_YEARS} years, and there are {years}"
    return Persistence(value=ALBERS, own=None, years=years, basis=basis)


def fit_persistence(yearly: Floats) -> Persistence:
    """The c whose σ matches the record's own errors in predicting 20 years, pooled with Albers's,
    since even a long record holds few such futures. So few can widen σ, and cannot narrow it.
    """
    years, iav = int(np.isfinite(yearly).sum()), iav_percent(yearly)
    if years < BACKTEST_YEARS or iav == 0:
        return _usual(years)
    scaled, count = np.zeros(len(_CANDIDATES)), 0
    for past in testable_lengths(len(yearly), LIFETIME_YEARS)[4:]:
        errors = prediction_errors(yearly, past, LIFETIME_YEARS)
        sigmas = [past_and_future(iav, past, LIFETIME_YEARS, c) for c in _CANDIDATES]
        scaled += np.nansum(errors**2) / np.square(sigmas)
        count += int(np.isfinite(errors).sum())
    if not count:
        return _usual(years)
    own = float(_CANDIDATES[np.argmin(np.abs(scaled / count - 1))])
    futures = years / LIFETIME_YEARS - 1
    pooled = (futures * max(own, ALBERS) + _PRIOR_FUTURES * ALBERS) / (futures + _PRIOR_FUTURES)
    basis = f"the backtest of {years} years, pooled with Albers's model"
    if own <= ALBERS:
        basis = f"the backtest of {years} years, which gives no cause to widen Albers's model"
    return Persistence(value=pooled, own=own, years=years, basis=basis)
