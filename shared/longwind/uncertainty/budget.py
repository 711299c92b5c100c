"""The uncertainty budget (Liléo et al. 2013, section 9), and the exceedance levels that follow."""

import math
from dataclasses import dataclass, replace
from statistics import NormalDist

from longwind.documents.levels import Exceedance
from longwind.uncertainty.persistence import LIFETIME_YEARS, mean_sigma

_USUAL_FUTURES_YEARS = (1, 10, 20)
EXCEEDANCES = (50, 75, 90, 99)


@dataclass(frozen=True)
class Budget:
    """Each percent is one standard deviation, of the long-term mean. With no persistence, years are
    independent (Liléo 9).

    The reference period and the future together are Liléo's "past as a predictor", so the
    variability is not added again.
    """

    iav_percent: float
    correction_percent: float
    reference_years: float
    persistence: float = 0.0
    future_years: int = LIFETIME_YEARS

    @property
    def reference_period_percent(self) -> float:
        return mean_sigma(self.iav_percent, self.reference_years, self.persistence)

    @property
    def future_percent(self) -> float:
        return mean_sigma(self.iav_percent, self.future_years, self.persistence)

    @property
    def total_percent(self) -> float:
        return math.hypot(
            self.correction_percent, self.reference_period_percent, self.future_percent
        )

    def totals_by_years(self) -> dict[int, float]:
        """For the usual futures, and for the budget's own."""
        futures = sorted({*_USUAL_FUTURES_YEARS, self.future_years})
        return {years: replace(self, future_years=years).total_percent for years in futures}


def exceedance_factors(sigma_percent: float) -> dict[str, float]:
    """For P50 to P99, the share of the mean speed that is exceeded with that probability."""
    return {
        f"p{level}": max(0.0, 1 - NormalDist().inv_cdf(level / 100) * sigma_percent / 100)
        for level in EXCEEDANCES
    }


def exceedance_of(mean: float, years: int, sigma_percent: float) -> Exceedance:
    levels = {level: mean * factor for level, factor in exceedance_factors(sigma_percent).items()}
    return Exceedance(years=years, sigma_percent=sigma_percent, **levels)


def lileo_range_percent(campaign_years: float) -> tuple[float, float] | None:
    """The range that Liléo's Table 4 expects of the correction; it has none under a year."""
    rows = ((4.5, (0.5, 1.0)), (2.75, (0.7, 2.0)), (1.75, (1.0, 3.0)), (0.85, (1.5, 4.0)))
    return next((expected for years, expected in rows if campaign_years >= years), None)
