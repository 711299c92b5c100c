"""One turbine's gross energy: that of 10-minute wind, each record in its own air."""

import math
from dataclasses import dataclass

from longwind.correction.campaign import Campaign
from longwind.correction.long_term import LongTermEstimate
from longwind.correction.reported_climate import SCALED_CAMPAIGN, draws_of, scaled_campaign
from longwind.documents.correction import Energy, EnergyBudget
from longwind.documents.levels import Exceedance
from longwind.uncertainty.energy import EnergyResponse
from longwind.wind.arrays import Floats, group_mean
from longwind.wind.climate import Distribution
from longwind.wind.power_curve import PowerCurve
from longwind.wind.steps import HOUR, YEAR

_MWH_A_YEAR_PER_KW = YEAR / HOUR / 1000


@dataclass(frozen=True)
class _Witness:
    """The mean power of `auto`'s series, which shows what a method with no series cannot."""

    of_means_kw: float  # as the series stands
    within_kw: float  # with the wind within its means
    in_air_kw: float  # and with each record's own air
    by_record_kw: Floats  # the last, for each record

    @classmethod
    def of(cls, campaign: Campaign, long_term: LongTermEstimate, curve: PowerCurve) -> "_Witness":
        estimate, target, air = long_term.baseline.estimate, long_term.target, campaign.air
        is_own = estimate is long_term.estimate
        draws = long_term.draws if is_own else draws_of(estimate, target, campaign.site)
        assert draws is not None and estimate.speed is not None
        density = air.columns(estimate.speed)["air_density"][draws.rows]
        in_air = curve.power_in_air_kw(draws.speed, density / air.density)
        return cls(
            float(target.weights @ curve.power_kw(estimate.speed)),
            float(draws.shares @ curve.power_kw(draws.speed)),
            float(draws.shares @ in_air),
            group_mean(draws.rows, in_air)[0],
        )


def _ratio(top: float, bottom: float) -> float:
    return top / bottom if bottom else 1.0


def apart_percent(power_kw: float, other_kw: float) -> float:
    return 100 * (_ratio(power_kw, other_kw) - 1)


def distribution_of(campaign: Campaign, long_term: LongTermEstimate) -> Distribution:
    """A method that gives only a mean speed borrows the campaign's."""
    climate = long_term.climate
    if climate.distribution is None:
        climate = scaled_campaign(campaign.site, climate.mean_speed)
    assert climate.distribution is not None
    return climate.distribution


def _own_power(
    long_term: LongTermEstimate, response: EnergyResponse, witness: _Witness
) -> tuple[float, str]:
    """The method's mean power in the mean air, and what that rests on."""
    estimate, power = long_term.estimate, response.distribution.mean_power_kw(response.curve)
    basis = long_term.basis or SCALED_CAMPAIGN
    if long_term.draws or long_term.target.references.step.seconds > HOUR:
        return power, basis
    if estimate.corrected_power_kw:
        power, basis = estimate.corrected_power_kw, "the wind index"
    if basis == SCALED_CAMPAIGN or witness.within_kw == witness.of_means_kw:
        return power, basis
    within = _ratio(witness.within_kw, witness.of_means_kw)
    return power * within, f"{basis}, with the wind within each mean as the mast saw it"


def energy_of(campaign: Campaign, long_term: LongTermEstimate) -> Energy | None:
    curve, options, baseline = campaign.power_curve, campaign.options, long_term.baseline
    if curve is None or campaign.site.step.monthly:
        return None
    witness = _Witness.of(campaign, long_term, curve)
    response = EnergyResponse(distribution_of(campaign, long_term), curve)
    power_kw, basis = _own_power(long_term, response, witness)
    by_air = _ratio(witness.in_air_kw, witness.within_kw)
    mwh, sensitivity = power_kw * by_air * _MWH_A_YEAR_PER_KW, abs(response.sensitivity)

    speed_percent = baseline.correction_percent(long_term.inherited_percent)
    shape_percent = response.shape_percent(speed_percent)
    is_baseline = long_term.estimate is baseline.estimate
    method_percent = 0.0 if is_baseline else abs(apart_percent(witness.within_kw, power_kw))
    iav = baseline.iav_percent(witness.by_record_kw, long_term.period, sensitivity)
    own = baseline.budget(iav, math.hypot(shape_percent, method_percent), options.future_years)
    more_speed, more_energy = campaign.added_speed_percent, options.added_to_energy

    def exceedance(speed: float, energy: float) -> list[Exceedance]:
        return [
            response.exceedance(mwh, years, speed, math.hypot(sigma, energy))
            for years, sigma in own.totals_by_years().items()
        ]

    total = math.hypot(own.total_percent, sensitivity * speed_percent)
    return Energy(
        power_curve=curve.name,
        mean_power_kw=power_kw * by_air,
        gross_mwh_per_year=mwh,
        capacity_factor=power_kw * by_air / curve.rated_kw,
        sensitivity=response.sensitivity,
        total_percent=total,
        exceedance=exceedance(speed_percent, 0),
        basis=basis,
        overall_percent=math.hypot(total, sensitivity * more_speed, *more_energy.values()),
        overall_exceedance=exceedance(
            math.hypot(speed_percent, more_speed), math.hypot(*more_energy.values())
        ),
        cut_out_m_s=curve.cut_out_m_s,
        air_weighting_percent=100 * (by_air - 1),
        budget=EnergyBudget(
            iav_percent=iav,
            speed_percent=sensitivity * speed_percent,
            shape_percent=shape_percent,
            method_percent=method_percent,
            reference_period_percent=own.reference_period_percent,
            future_percent=own.future_percent,
            added_speed_percent=sensitivity * more_speed,
            added_percent=more_energy,
        ),
    )
