"""One turbine's gross energy, and how the speed's uncertainty carries into it."""

import math

from longwind.documents.correction import Energy, Exceedance
from longwind.uncertainty.budget import (
    HORIZONS_YEARS,
    Budget,
    exceedance_factors,
    horizon_percent,
)
from longwind.wind.climate import Distribution
from longwind.wind.power_curve import PowerCurve
from longwind.wind.steps import HOUR, YEAR

_MWH_A_YEAR_PER_KW = YEAR / HOUR / 1000


def energy_budget(
    distribution: Distribution,
    curve: PowerCurve,
    mean_power_kw: float,
    uncertainty: Budget,
    basis: str | None,
    more_percent: float = 0.0,
) -> Energy:
    """The yearly energy, its sensitivity to the speed, and its exceedance levels.

    Each level scales every speed and goes through the curve again, since the sensitivity is not
    constant. `distribution` gives the shape, and `mean_power_kw` the level. `more_percent` is
    what the overall σ holds beyond the total.
    """
    own = distribution.mean_power_kw(curve) or 1.0

    def mwh(scale: float) -> float:
        return distribution.mean_power_kw(curve, scale) / own * mean_power_kw * _MWH_A_YEAR_PER_KW

    sensitivity = (mwh(1.02) - mwh(0.98)) / 0.04 / (mwh(1) or 1.0)

    def exceedance(years: int, more: float) -> Exceedance:
        sigma = horizon_percent(uncertainty, years, more)
        # Where storms cut the turbine out, it is the windier future that yields less.
        levels = {p: min(mwh(f), mwh(2 - f)) for p, f in exceedance_factors(sigma).items()}
        return Exceedance(years=years, sigma_percent=abs(sensitivity) * sigma, **levels)

    return Energy(
        power_curve=curve.name,
        mean_power_kw=mean_power_kw,
        gross_mwh_per_year=mean_power_kw * _MWH_A_YEAR_PER_KW,
        capacity_factor=mean_power_kw / curve.rated_kw,
        sensitivity=sensitivity,
        total_percent=abs(sensitivity) * uncertainty.total_percent,
        exceedance=[exceedance(years, 0) for years in HORIZONS_YEARS],
        overall_percent=abs(sensitivity) * math.hypot(uncertainty.total_percent, more_percent),
        overall_exceedance=[exceedance(years, more_percent) for years in HORIZONS_YEARS],
        basis=basis,
    )
