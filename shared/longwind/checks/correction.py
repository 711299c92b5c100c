"""Checks of a correction's concurrent period, references and result."""

import calendar
from collections.abc import Iterator, Mapping
from dataclasses import asdict

import numpy as np

from longwind.checks.evidence import check_evidence
from longwind.correction.campaign import Campaign
from longwind.correction.long_term import LongTermEstimate
from longwind.diagnostics import missing
from longwind.documents.notices import Notice, notice
from longwind.messages import Message
from longwind.uncertainty.correction_error import MonthlyCoverage
from longwind.uncertainty.variability import ENOUGH_YEARS
from longwind.wind.arrays import group_sum
from longwind.wind.concurrent import Pairs
from longwind.wind.period import Period, whole_years
from longwind.wind.steps import describe_duration

# Liléo et al. (2013, 7.2) tested the methods down to this R, for hourly means.
WEAK_R = 0.75
# They recommend 15 to 20 years, so a shorter period is not a serious alternative.
_RECOMMENDED_YEARS = 15
_NOTABLE_PERCENT = 1.0
_COMPONENTS = {
    "overlap-short": "weather",
    "seasons-missed": "seasons",
    "directions-unseen": "unseen",
    "speeds-unseen": "unseen",
}


def check_seasons(pairs: Pairs) -> Iterator[Notice]:
    months = MonthlyCoverage.of(pairs.reference)
    total = months.coverage.sum()
    by_calendar = group_sum(months.months % 12, months.coverage, 12)
    if total < 0.85 * 12:  # Liléo's Table 4 takes a year as 85% covered
        yield notice(
            "overlap-short",
            f"The concurrent period is short: {describe_duration(total)}, where 12 months are "
            "advised.",
        )
    missed = np.flatnonzero(by_calendar < 0.3)
    if missed.size:
        names = ", ".join(calendar.month_abbr[month + 1] for month in missed.tolist())
        names = "most of every month" if missed.size == 12 else names
        yield notice(
            "seasons-missed",
            f"The campaign does not cover {names}, so those seasons are extrapolated.",
        )
    elif (by_calendar > by_calendar.min() + 0.7).sum() >= 2 and by_calendar.min() < 2.5:
        yield notice(
            "seasons-uneven",
            f"The concurrent period of {total:.1f} months is not whole years, so some seasons "
            "were measured more than others. auto counts each once, but the other methods do not.",
        )


def _check_concurrent_period(campaign: Campaign) -> Iterator[Notice]:
    yield from check_seasons(campaign.pairs)
    site, references = campaign.site, campaign.pairs.reference.references
    inside = (site.time >= references.time[0]) & (site.time < references.series[0].end)
    paired = len(campaign.pairs) * references.step.seconds / site.step.seconds
    if paired < 0.6 * inside.sum():
        yield notice(
            "pairs-few",
            f"Only {paired / inside.sum():.0%} of the site's records in the concurrent period "
            "were used, because of gaps. " + Message("A lower {coverage} keeps more."),
        )
    if inside.mean() < 0.9:
        yield notice(
            "outside-reference",
            f"{1 - inside.mean():.0%} of the site's records lie outside the reference and were not "
            "used in the fit. A reference that spans the campaign would use them.",
        )


def _check_correlation(campaign: Campaign) -> Iterator[Notice]:
    lead = campaign.selection.used[0]
    if lead.r < WEAK_R:
        yield notice(
            "correlation-weak",
            f"The correlation with the reference is weak: R is {lead.r:.2f}, where {WEAK_R} or "
            "more is advised. Try a nearer reference, and check the time zone and the columns.",
        )
    ratio = campaign.pairs.speed.mean() / campaign.pairs.reference.speed.mean()
    if not 0.4 < ratio < 2.5:
        yield notice(
            "ratio-implausible",
            f"The site's mean is {ratio:.1f} times the reference's. The reference's unit and "
            "height do not affect the result. "
            + Message("If the site's unit is wrong, pass {unit}."),
        )


def _check_long_term(campaign: Campaign, long_term: LongTermEstimate) -> Iterator[Notice]:
    lead, period = campaign.selection.used[0], long_term.period
    is_complete = whole_years([lead.series], period)
    if is_complete.sum() < ENOUGH_YEARS:
        yield notice(
            "period-short",
            f"The reference period is short: {is_complete.sum()} year(s), where at least "
            f"{ENOUGH_YEARS} are advised and 15 to 20 are best.",
        )
    covered = MonthlyCoverage.of(long_term.target).coverage.sum() / 12 / period.years
    if covered < 0.95:
        message = f"{lead.name} has gaps: it covers {covered:.0%} of {period}."
        if not is_complete.all():
            lost = (str(Period(int(month), 1))[:4] for month in period.months[::12][~is_complete])
            message += f" The years that start in {', '.join(lost)} are missing."
        yield notice("reference-gaps", message)
    means = [each.mean_speed for each in long_term.by_method.values()]
    difference = long_term.climate.mean_speed / max(np.median(means), 1e-6) - 1
    if abs(difference) > 0.03:
        yield notice(
            "methods-disagree",
            f"{long_term.method} differs by {difference:+.1%} from the median of all methods.",
            effect_percent=100 * difference,
        )


def _check_missing(campaign: Campaign) -> Iterator[Notice]:
    slots = missing.RecoveryData.of(campaign.site, campaign.selection.used[0].series)
    if slots is None:
        return

    def describe(pattern: missing.Pattern) -> str:
        return (
            f"About {pattern.share:.0%} of the records are missing in {pattern.which}, as after a "
            "filter."
        )

    by_speed = missing.by_speed(slots)
    if by_speed:
        size = "That may bias the result, and its uncertainty is too small."
        effect = by_speed.effect_percent
        if np.isfinite(effect):
            size = (
                f"That makes the result about {abs(effect):.1f}% or more too "
                f"{'high' if effect > 0 else 'low'}, which its σ includes."
            )
        yield notice(
            "missing-by-speed",
            f"{describe(by_speed)} {size} Export the data with all speeds.",
            effect_percent=effect,
        )
        return  # Missing light winds would also show by sector and hour.
    for code, pattern in (
        ("missing-by-sector", missing.by_sector(slots)),
        ("missing-by-hour", missing.by_hour(slots)),
    ):
        if pattern:
            size = f"That may move the result by {pattern.effect_percent:.1f}% either way."
            message = f"{describe(pattern)} {size} Its σ includes that. Export those records too."
            yield notice(code, message, effect_percent=pattern.effect_percent)


def _check_alternatives(long_term: LongTermEstimate) -> Iterator[Notice]:
    periods = [each for each in long_term.alternatives.periods if each.years >= _RECOMMENDED_YEARS]
    farthest = max(periods, key=lambda each: abs(each.difference_percent), default=None)
    if farthest and abs(farthest.difference_percent) > _NOTABLE_PERCENT:
        yield notice(
            "period-matters",
            f"The last {farthest.years} years give {farthest.difference_percent:+.1f}% against all "
            f"of {long_term.period}. " + Message("{period:{}} selects them.", farthest.period),
            effect_percent=farthest.difference_percent,
        )
    results = sorted(long_term.alternatives.datasets, key=lambda each: each.mean_speed)
    difference = results[-1].difference_percent - results[0].difference_percent if results else 0
    if difference > 2 * _NOTABLE_PERCENT:
        yield notice(
            "datasets-differ",
            f"The result from {results[-1].dataset} alone is {difference:.1f}% higher than that "
            f"from {results[0].dataset} alone.",
            effect_percent=difference,
        )


def check_pairing(campaign: Campaign) -> list[Notice]:
    """Run the checks of `check_correction` that need no fit."""
    checks = _check_concurrent_period, _check_correlation, _check_missing
    return [each for check in checks for each in check(campaign)]


def _with_sigma(original: Notice, components: Mapping[str, float]) -> Notice:
    """Give a notice of a thin campaign the component of the correction's σ that it causes."""
    if original.code not in _COMPONENTS:
        return original
    sigma = components[_COMPONENTS[original.code]]
    message = original.text + f" That accounts for a σ of {sigma:.1f}%."
    return notice(original.code, message, effect_percent=sigma)


def check_correction(campaign: Campaign, long_term: LongTermEstimate) -> list[Notice]:
    """Return every notice about the concurrent period and the result."""
    components = asdict(long_term.baseline.components())
    of_campaign = (
        *_check_concurrent_period(campaign),
        *check_evidence(long_term.baseline, campaign.inputs.position is not None),
    )
    return [
        *(_with_sigma(each, components) for each in of_campaign),
        *_check_correlation(campaign),
        *_check_long_term(campaign, long_term),
        *_check_alternatives(long_term),
        *_check_missing(campaign),
        *(notice("method-fallback", f"{long_term.method}: {note}") for note in long_term.fit.notes),
    ]
