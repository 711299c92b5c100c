"""The uncertainty budget (Liléo et al. 2013, section 9), and the exceedance levels that follow."""

import math
from dataclasses import dataclass
from statistics import NormalDist

from longwind.uncertainty.persistence import LIFETIME_YEARS, mean_sigma

HORIZONS_YEARS = (1, 10, 20)
EXCEEDANCES = (50, 75, 90, 99)


@dataclass(frozen=True)
class Budget:
    """Each is one standard deviation, in percent of the long-term mean speed."""

    iav_percent: float
    correction_percent: float
    reference_period_percent: float
    future_percent: float
    total_percent: float


def budget(
    iav_percent: float, correction_percent: float, reference_years: float, persistence: float = 0
) -> Budget:
    """The budget for a 20-year future. With no persistence, years are independent (Liléo 9).

    The reference period and the future together are Liléo's "past as a predictor", so the
    variability is not added again.
    """
    past = mean_sigma(iav_percent, reference_years, persistence)
    future = mean_sigma(iav_percent, LIFETIME_YEARS, persistence)
    total = math.hypot(correction_percent, past, future)
    return Budget(iav_percent, correction_percent, past, future, total)


def horizon_percent(uncertainty: Budget, years: int, more_percent: float = 0.0) -> float:
    """The total uncertainty of the mean speed over the next so many years, with one more part."""
    # Whatever the persistence, σ is linear in 1/√years, so one year's and twenty's fix it.
    share = (1 - years**-0.5) / (1 - LIFETIME_YEARS**-0.5)
    future = (1 - share) * uncertainty.iav_percent + share * uncertainty.future_percent
    return math.hypot(
        uncertainty.correction_percent, uncertainty.reference_period_percent, future, more_percent
    )


def exceedance_factors(sigma_percent: float) -> dict[str, float]:
    """For P50 to P99, the share of the mean speed that is exceeded with that probability."""
    return {
        f"p{level}": max(0.0, 1 - NormalDist().inv_cdf(level / 100) * sigma_percent / 100)
        for level in EXCEEDANCES
    }


def lileo_range_percent(campaign_years: float) -> tuple[float, float] | None:
    """The range that Liléo's Table 4 expects of the correction; it has none under a year."""
    rows = ((4.5, (0.5, 1.0)), (2.75, (0.7, 2.0)), (1.75, (1.0, 3.0)), (0.85, (1.5, 4.0)))
    return next((expected for years, expected in rows if campaign_years >= years), None)
