"""One turbine's gross energy, from 10-minute wind with each record's own air density."""

import math
from dataclasses import dataclass

from longwind.correction.campaign import Campaign
from longwind.correction.long_term import LongTermEstimate
from longwind.correction.reported_climate import SCALED_CAMPAIGN, draws_of, scaled_campaign
from longwind.documents.correction import Energy, EnergyBudget
from longwind.documents.levels import Exceedance
from longwind.documents.notices import Notice, uncertainties_in
from longwind.uncertainty.energy import EnergyResponse
from longwind.wind.arrays import Floats, group_mean
from longwind.wind.climate import Distribution
from longwind.wind.power_curve import STANDARD_DENSITY, PowerCurve
from longwind.wind.steps import HOUR, YEAR

_MWH_A_YEAR_PER_KW = YEAR / HOUR / 1000


@dataclass(frozen=True)
class _BaselinePower:
    """The mean power of `auto`'s series, which gives the ratios for a method with no series."""

    of_means_kw: float  # from the series as it is
    within_kw: float  # with the variation within each mean
    in_air_kw: float  # with each record's own air density too
    by_record_kw: Floats  # the same as `in_air_kw`, for each record

    @classmethod
    def of(
        cls, campaign: Campaign, long_term: LongTermEstimate, curve: PowerCurve
    ) -> "_BaselinePower":
        estimate, target, air = long_term.baseline.estimate, long_term.target, campaign.air
        is_main_estimate = estimate is long_term.estimate
        draws = long_term.draws if is_main_estimate else draws_of(estimate, target, campaign.site)
        assert draws is not None and estimate.speed is not None
        density = air.columns(estimate.speed)["air_density"][draws.rows]
        in_air = curve.power_in_air_kw(draws.speed, density / air.density)
        return cls(
            float(target.weights @ curve.power_kw(estimate.speed)),
            float(draws.shares @ curve.power_kw(draws.speed)),
            float(draws.shares @ in_air),
            group_mean(draws.rows, in_air)[0],
        )


def _ratio(numerator: float, denominator: float) -> float:
    return numerator / denominator if denominator else 1.0


def difference_percent(power_kw: float, other_kw: float) -> float:
    return 100 * (_ratio(power_kw, other_kw) - 1)


def distribution_of(campaign: Campaign, long_term: LongTermEstimate) -> Distribution:
    """Return the long-term distribution, or the scaled campaign's if the method gives none."""
    climate = long_term.climate
    if climate.distribution is None:
        climate = scaled_campaign(campaign.site, climate.mean_speed)
    assert climate.distribution is not None
    return climate.distribution


def _method_power(
    long_term: LongTermEstimate, response: EnergyResponse, baseline_power: _BaselinePower
) -> tuple[float, str]:
    """Return the method's mean power at the mean air density, and what it is based on."""
    estimate, power = long_term.estimate, response.distribution.mean_power_kw(response.curve)
    basis = long_term.basis or SCALED_CAMPAIGN
    if long_term.draws or long_term.target.references.step.seconds > HOUR:
        return power, basis
    if estimate.corrected_power_kw:
        power, basis = estimate.corrected_power_kw, "the wind index"
    if basis == SCALED_CAMPAIGN or baseline_power.within_kw == baseline_power.of_means_kw:
        return power, basis
    within = _ratio(baseline_power.within_kw, baseline_power.of_means_kw)
    return power * within, f"{basis}, with the measured variation within each mean"


def energy_of(
    campaign: Campaign, long_term: LongTermEstimate, notices: list[Notice]
) -> Energy | None:
    """Compute the gross energy in MWh a year, with its uncertainty in percent.

    docs/energy.md describes the method. Return None without a power curve, or for monthly data.
    """
    curve, options, baseline = campaign.power_curve, campaign.options, long_term.baseline
    if curve is None or campaign.site.step.monthly:
        return None
    baseline_power = _BaselinePower.of(campaign, long_term, curve)
    response = EnergyResponse(distribution_of(campaign, long_term), curve)
    power_kw, basis = _method_power(long_term, response, baseline_power)
    by_air = _ratio(baseline_power.in_air_kw, baseline_power.within_kw)
    mwh, sensitivity = power_kw * by_air * _MWH_A_YEAR_PER_KW, abs(response.sensitivity)

    speed_percent = baseline.correction_percent(long_term.inherited_percent)
    shape_percent = response.shape_percent(speed_percent)
    is_baseline = long_term.estimate is baseline.estimate
    method_percent = (
        0.0 if is_baseline else abs(difference_percent(baseline_power.within_kw, power_kw))
    )
    iav = baseline.iav_percent(baseline_power.by_record_kw, long_term.period, sensitivity)
    budget = baseline.budget(iav, math.hypot(shape_percent, method_percent), options.future_years)
    added_speed = campaign.added_speed_percent(notices)
    assumed = uncertainties_in(notices, of_energy=True)
    added_energy = math.hypot(*assumed.values(), *options.added_to_energy.values())

    def exceedance(speed: float, energy: float) -> list[Exceedance]:
        return [
            response.exceedance(mwh, years, speed, math.hypot(sigma, energy))
            for years, sigma in budget.totals_by_years().items()
        ]

    total = math.hypot(budget.total_percent, sensitivity * speed_percent)
    return Energy(
        power_curve=curve.name,
        mean_power_kw=power_kw * by_air,
        gross_mwh_per_year=mwh,
        capacity_factor=power_kw * by_air / curve.rated_kw,
        sensitivity=response.sensitivity,
        total_percent=total,
        exceedance=exceedance(speed_percent, 0),
        basis=basis,
        overall_percent=math.hypot(total, sensitivity * added_speed, added_energy),
        overall_exceedance=exceedance(math.hypot(speed_percent, added_speed), added_energy),
        curve_air_density=curve.stated_density or STANDARD_DENSITY,
        cut_out_m_s=curve.cut_out_m_s,
        air_weighting_percent=100 * (by_air - 1),
        budget=EnergyBudget(
            iav_percent=iav,
            speed_percent=sensitivity * speed_percent,
            shape_percent=shape_percent,
            method_percent=method_percent,
            reference_period_percent=budget.reference_period_percent,
            future_percent=budget.future_percent,
            added_speed_percent=sensitivity * added_speed,
            assumed_percent=assumed,
            added_percent=options.added_to_energy,
        ),
    )
