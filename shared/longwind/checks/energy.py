"""Checks of the distribution, the energy and the exported series."""

import math
from collections.abc import Iterator

from longwind.correction.campaign import Campaign
from longwind.correction.energy import difference_percent, distribution_of
from longwind.correction.long_term import LongTermEstimate
from longwind.documents.notices import Notice, notice
from longwind.inputs.power_curves import DEFAULT_CUT_OUT_M_S, LOW_CUT_OUT_M_S
from longwind.messages import Message
from longwind.uncertainty.energy import EnergyResponse
from longwind.wind.climate import Distribution, climate_of_series
from longwind.wind.power_curve import PowerCurve, generic_turbine
from longwind.wind.seasons import seasonal_weights
from longwind.wind.series import WindSeries
from longwind.wind.steps import DAY, HOUR, TEN_MINUTES, step_adjective

# A standard deviation that is 2% too low changes the energy by about 1% at a site with 6 m/s.
_LOST_SPREAD = 0.02
_GAINED_SPREAD = 0.05
_NOTABLE_PERCENT = 0.5
# The demo mast's 10-minute speeds vary by this fraction about their daily mean. It grows with the
# cube root of the averaging time.
_SPREAD_WITHIN_A_DAY = 0.33
# If no turbine is given, only a difference that would matter for any turbine is reported.
_NOTABLE_FOR_ANY_PERCENT = 2.0


def _check_air_density(campaign: Campaign, distribution: Distribution) -> Iterator[Notice]:
    air, curve = campaign.air, campaign.power_curve
    yield from air.notices
    if air.is_measured or not (curve or air.pressure.source):
        return
    message, effect = f"The air density of {air.density:.3f} kg/m³ is {air.basis}.", None
    if curve and air.sigma_percent:
        thinner_kw = distribution.mean_power_kw(curve.in_air(1 - air.sigma_percent / 100, 1))
        effect = abs(difference_percent(thinner_kw, distribution.mean_power_kw(curve)))
        message += f" Its σ of {air.sigma_percent:.1f}% adds {effect:.1f}% to the energy's."
    yield notice(
        "air-density-modelled" if air.temperature.source else "air-density-assumed",
        Message("{} {elevation} or {air_density} overrides.", message),
        effect_percent=effect,
    )


def _check_cut_out(distribution: Distribution, curve: PowerCurve) -> Iterator[Notice]:
    end_m_s = curve.assumed_from_m_s
    if end_m_s is None:
        return
    other_m_s = DEFAULT_CUT_OUT_M_S if end_m_s == curve.cut_out_m_s else LOW_CUT_OUT_M_S
    other_kw = distribution.mean_power_kw(curve.cut_out_at(other_m_s))
    effect = difference_percent(other_kw, distribution.mean_power_kw(curve))
    if abs(effect) >= 0.1:
        yield notice(
            "cut-out-assumed",
            f"The power curve ends at {end_m_s:g} m/s and states no cut-out, so the turbine is "
            f"assumed to make {curve.powers_kw[-1]:,.0f} kW up to {curve.cut_out_m_s:g} m/s. A "
            f"cut-out at {other_m_s:g} m/s would change the energy by {effect:+.1f}%, which its σ "
            "includes. " + Message("Give the turbine's own with {cut_out}."),
            effect_percent=effect,
        )


def _check_variance(
    campaign: Campaign, long_term: LongTermEstimate, curve: PowerCurve
) -> Iterator[Notice]:
    """Compare the predicted and the measured standard deviation in the concurrent period."""
    pairs, predicted = campaign.pairs, long_term.of_campaign.climate.distribution
    if predicted is None:
        return
    measured = climate_of_series(pairs.speed, pairs.direction, pairs.reference.weights).distribution
    assert measured is not None
    wider = predicted.std_m_s / (measured.std_m_s or 1) - 1
    # the sampling error of the methods that draw random scatter
    by_chance = 0.6 / math.sqrt(len(pairs))
    if not -_LOST_SPREAD - by_chance < wider < _GAINED_SPREAD + by_chance:
        code, verb = ("variance-lost", "loses") if wider < 0 else ("variance-inflated", "inflates")
        energy_difference = difference_percent(
            predicted.mean_power_kw(curve), measured.mean_power_kw(curve)
        )
        yield notice(
            code,
            f"{long_term.method} {verb} the variance: over the campaign, its speeds' standard "
            f"deviation is {wider:+.0%} from the measured one, and their energy "
            f"{energy_difference:+.1f}% "
            f"({curve.name}). " + Message("Use only its mean speed, or choose another {method}."),
            effect_percent=energy_difference,
            is_minor=abs(energy_difference) < _NOTABLE_FOR_ANY_PERCENT,
        )


def _check_coarse_step(campaign: Campaign, distribution: Distribution) -> Notice:
    step, curve, effect = campaign.site.step, campaign.power_curve, None
    message = (
        f"The site's records are {step_adjective(step.label)} means, which vary less than the "
        "wind: Weibull k is too high, and power density and energy are biased."
    )
    if curve:
        spread = _SPREAD_WITHIN_A_DAY * (step.seconds / DAY) ** (1 / 3)
        response = EnergyResponse(distribution, curve)
        effect = 50 * (response.energy_ratio(1 - spread) + response.energy_ratio(1 + spread)) - 100
        message += f" A usual variation within each mean would change the energy by {effect:+.1f}%,"
        message += " which its σ includes."
    return notice("step-coarse", message, effect_percent=effect)


def _check_time_steps(
    campaign: Campaign, series: WindSeries | None, distribution: Distribution, curve: PowerCurve
) -> Iterator[Notice]:
    site_step = campaign.site.step
    if site_step.seconds > HOUR:
        yield _check_coarse_step(campaign, distribution)
    if campaign.power_curve and TEN_MINUTES < site_step.seconds <= HOUR:
        yield notice(
            "means-too-long",
            f"The energy is computed from the site's {step_adjective(site_step.label)} means. "
            "Power curves apply to 10-minute means, which give up to about 1.5% more at a "
            "low-wind site.",
        )
    if series is None or series.step.seconds <= max(site_step.seconds, TEN_MINUTES):
        return
    power_kw = float(seasonal_weights(series.time, series.step) @ curve.power_kw(series.speed))
    difference = difference_percent(power_kw, distribution.mean_power_kw(curve))
    if abs(difference) > (_NOTABLE_PERCENT if campaign.power_curve else _NOTABLE_FOR_ANY_PERCENT):
        can_refine = TEN_MINUTES % site_step.seconds == 0 and not series.step.monthly
        fix = (
            Message("{ten_minutes} gives a series that does")
            if can_refine
            else "Use the .tab file for that"
        )
        yield notice(
            "series-energy-differs",
            Message(
                "The series holds {} means, so it does not reproduce the energy: with {} it "
                "yields {:.1f}% {} than the result's wind climate. {}.",
                step_adjective(series.step.label),
                curve.name,
                abs(difference),
                "more" if difference > 0 else "less",
                fix,
            ),
        )


def check_energy(
    campaign: Campaign, long_term: LongTermEstimate, series: WindSeries | None
) -> list[Notice]:
    if campaign.site.step.monthly:
        return []
    curve = campaign.power_curve or generic_turbine(long_term.climate.mean_speed or 1)
    distribution = distribution_of(campaign, long_term)
    return [
        *_check_variance(campaign, long_term, curve),
        *_check_cut_out(distribution, curve),
        *_check_air_density(campaign, distribution),
        *_check_time_steps(campaign, series, distribution, curve),
    ]
