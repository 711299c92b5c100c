"""Keeping a reanalysis's early years, and a blended download's other model, out of the period."""

from dataclasses import dataclass

import numpy as np

from longwind.correction.selection import CandidateReference, restricted
from longwind.diagnostics.usable_years import without_early_years
from longwind.documents.notices import Notice, notice
from longwind.inputs.file_sources import BLENDED
from longwind.measurements.measurement import Measurement
from longwind.messages import Message
from longwind.wind.arrays import Ints
from longwind.wind.months import month_label
from longwind.wind.period import Period
from longwind.wind.seasons import yearly_means
from longwind.wind.steps import months_of


@dataclass(frozen=True)
class SoundYears:
    candidate: CandidateReference  # with only those years
    reason: str
    notice: Notice


def _without_early_years(candidate: CandidateReference, campaign: Ints) -> SoundYears | None:
    series, years = candidate.series, candidate.period
    assert years is not None
    yearly = yearly_means(series.time, series.speed, series.step, years.first_month, years.years)
    usable = without_early_years(years, yearly)
    first = usable.years.first_month
    if not years.first_month < first <= campaign[0]:
        return None
    effect = 100 * (np.nanmean(yearly) / np.nanmean(yearly[-usable.years.years :]) - 1)
    message = Message(
        "The period leaves out the early years of {}, which would move its mean by {:+.1f}%. {} "
        "{period} overrides.",
        candidate.name,
        effect,
        " ".join(usable.reasons),
    )
    return SoundYears(
        restricted(candidate, first, int(months_of(series.time[-1:])[0]) + 1),
        reason=f"the years of {candidate.name} before {month_label(first)} may have a false trend",
        notice=notice("period-early", message, effect_percent=effect, is_minor=True),
    )


def _with_one_model(
    candidate: CandidateReference, reference: Measurement, change: int, campaign: Ints
) -> SoundYears | None:
    """Keep the model that covers most of the campaign, if it has a whole year."""
    first, last = months_of(candidate.series.time[[0, -1]]).tolist()
    window = (first, change) if np.median(campaign) < change else (change, last + 1)
    kept = restricted(candidate, *window)
    if kept.period is None:
        return None
    blended = next(each for each in reference.notices if each.code == BLENDED)
    message = Message("Only {} of it is used. ", kept.period)
    return SoundYears(
        kept,
        reason=f"{candidate.name} may change its model in {month_label(change)}",
        notice=notice(
            BLENDED, Message("{} {}{period} overrides.", blended.text, message), is_minor=True
        ),
    )


def sound_years(
    candidate: CandidateReference, reference: Measurement, campaign: Ints
) -> SoundYears | None:
    """Cut a reference to the years that may form a default period. Return None if all may."""
    if candidate.period is None or reference.is_measured is not False:
        return None
    change = reference.model_change_month
    blend = None if change is None else _with_one_model(candidate, reference, change, campaign)
    early = _without_early_years(blend.candidate if blend else candidate, campaign)
    if blend and early:
        return SoundYears(early.candidate, f"{blend.reason}, and {early.reason}", blend.notice)
    return blend or early


def notices_of(
    reference: Measurement, candidate: CandidateReference, period: Period | None
) -> list[Notice]:
    """Return a reference's notices. A change of model matters only among the months in use."""
    change = reference.model_change_month
    if change is None or period is None:
        return list(reference.notices)
    site, own = (months_of(each.time[[0, -1]]) for each in (candidate.site, candidate.series))
    months = [*period.months[[0, -1]], *np.clip(site, *own)]
    is_within = min(months) < change <= max(months)
    return [each for each in reference.notices if each.code != BLENDED or is_within]
