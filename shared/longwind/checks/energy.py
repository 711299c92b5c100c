"""What an analyst should know before she trusts the distribution, the energy or the series."""

import math
from collections.abc import Iterator

from longwind.correction.campaign import Campaign
from longwind.correction.energy import apart_percent, distribution_of
from longwind.correction.long_term import LongTermEstimate
from longwind.documents.notices import Notice, notice
from longwind.inputs.power_curves import USUAL_CUT_OUT_M_S
from longwind.messages import Message
from longwind.wind.climate import Distribution, climate_of_series
from longwind.wind.power_curve import PowerCurve, generic_turbine
from longwind.wind.seasons import seasonal_weights
from longwind.wind.series import WindSeries
from longwind.wind.steps import HOUR, TEN_MINUTES

# A spread that is 2% too narrow is about 1% of the energy at a site of 6 m/s.
_LOST_SPREAD = 0.02
_GAINED_SPREAD = 0.05
_NOTABLE_PERCENT = 0.5
# With no turbine given, only a difference that matters to any is worth a notice.
_NOTABLE_FOR_ANY_PERCENT = 2.0


def _air(campaign: Campaign) -> Iterator[Notice]:
    air = campaign.air
    yield from air.notices
    words = f"The air density of {air.density:.3f} kg/m³ is {air.basis}."
    if air.is_assumed and campaign.power_curve:
        mend = (
            Message("{air_density} overrides")
            if air.pressure.place
            else Message("Give {elevation}")
        )
        yield notice("air-density-assumed", Message("{} The energy rests on it. {}.", words, mend))
    elif air.is_modelled and not air.is_assumed:
        yield notice(
            "air-density-modelled", Message("{} {elevation} or {air_density} overrides.", words)
        )


def _cut_out(distribution: Distribution, curve: PowerCurve) -> Iterator[Notice]:
    end_m_s = curve.assumed_from_m_s
    if end_m_s is None:
        return
    other_m_s = USUAL_CUT_OUT_M_S if end_m_s == curve.cut_out_m_s else end_m_s
    other_kw = distribution.mean_power_kw(curve.cut_out_at(other_m_s))
    worth = apart_percent(other_kw, distribution.mean_power_kw(curve))
    if abs(worth) >= 0.1:
        yield notice(
            "cut-out-assumed",
            f"The power curve ends at {end_m_s:g} m/s and states no cut-out, so the turbine is "
            f"assumed to make {curve.powers_kw[-1]:,.0f} kW up to {curve.cut_out_m_s:g} m/s. A "
            f"cut-out at {other_m_s:g} m/s would change the energy by {worth:+.1f}%. "
            + Message("Give the turbine's own with {cut_out}."),
        )


def _variance(
    campaign: Campaign, long_term: LongTermEstimate, curve: PowerCurve
) -> Iterator[Notice]:
    """Judged on the campaign, where the site's own spread is known."""
    pairs, predicted = campaign.pairs, long_term.of_campaign.climate.distribution
    if predicted is None:
        return
    measured = climate_of_series(pairs.speed, pairs.direction, pairs.reference.weights).distribution
    assert measured is not None
    wider = predicted.std_m_s / (measured.std_m_s or 1) - 1
    by_chance = 0.6 / math.sqrt(len(pairs))  # of the methods that draw their scatter
    if not -_LOST_SPREAD - by_chance < wider < _GAINED_SPREAD + by_chance:
        code, verb = ("variance-lost", "loses") if wider < 0 else ("variance-inflated", "inflates")
        apart = apart_percent(predicted.mean_power_kw(curve), measured.mean_power_kw(curve))
        yield notice(
            code,
            f"{long_term.method} {verb} the variance: over the campaign, its speeds' standard "
            f"deviation is {wider:+.0%} from the measured one, and their energy {apart:+.1f}% "
            f"({curve.name}). " + Message("Use only its mean speed, or choose another {method}."),
        )


def _steps(
    campaign: Campaign, series: WindSeries | None, distribution: Distribution, curve: PowerCurve
) -> Iterator[Notice]:
    own = campaign.site.step
    if campaign.power_curve and TEN_MINUTES < own.seconds <= HOUR:
        yield notice(
            "means-too-long",
            f"The energy is that of the site's means of {own.label}. Turbines are rated on "
            "10-minute means, which give up to about 1.5% more at a site of little wind.",
        )
    if series is None or series.step.seconds <= max(own.seconds, TEN_MINUTES):
        return
    power_kw = float(seasonal_weights(series.time, series.step) @ curve.power_kw(series.speed))
    apart = apart_percent(power_kw, distribution.mean_power_kw(curve))
    if abs(apart) > (_NOTABLE_PERCENT if campaign.power_curve else _NOTABLE_FOR_ANY_PERCENT):
        can_refine = TEN_MINUTES % own.seconds == 0 and not series.step.monthly
        mend = (
            Message("{ten_minutes} gives a series that does")
            if can_refine
            else "Use the .tab for that"
        )
        yield notice(
            "series-energy-differs",
            Message(
                "The series holds means of {}, so it does not give the energy: through {} it "
                "yields {:.1f}% {} than the result's climate. {}.",
                series.step.label,
                curve.name,
                abs(apart),
                "more" if apart > 0 else "less",
                mend,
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
        *_variance(campaign, long_term, curve),
        *_cut_out(distribution, curve),
        *_air(campaign),
        *_steps(campaign, series, distribution, curve),
    ]
