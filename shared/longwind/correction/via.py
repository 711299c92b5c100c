"""A short campaign, corrected through a longer mast nearby.

The mast is corrected against the long references. Its long-term series, with its measurements where
it has any, then joins them as one more reference for the site, with that correction's σ as its own.
"""

from dataclasses import replace

import numpy as np

from longwind.correction.campaign import Campaign, prepare
from longwind.correction.long_term import long_term_target
from longwind.documents.notices import Notice, notice, notice_for_input
from longwind.errors import InputError
from longwind.inputs.loaded import Inputs
from longwind.measurements.measurement import Measurement
from longwind.messages import Message
from longwind.methods.protocol import Fit, MethodSettings
from longwind.spec.job import VIA
from longwind.spec.options import Options
from longwind.uncertainty.baseline import Baseline
from longwind.wind.concurrent import ReferenceSubset
from longwind.wind.period import Period
from longwind.wind.series import WindSeries
from longwind.wind.steps import DAY, day_label

_FEWEST_DAYS = 14


def _extended(mast: Campaign, fit: Fit, site: WindSeries) -> WindSeries:
    """Over all the references' years. Within the site's campaign, a gap in the mast takes the
    expected speed, since made-up scatter there would blur the site's fit.
    """
    pairs, references = mast.pairs, mast.pairs.reference.references
    whole = ReferenceSubset(references, np.arange(len(references.time)))
    estimate = fit.predict(whole)
    drawn, direction = estimate.speed, estimate.direction
    assert drawn is not None and direction is not None and estimate.expected is not None
    during = (whole.time >= site.time[0]) & (whole.time < site.end)
    speed = np.where(during, estimate.expected, drawn)
    rows = pairs.reference.rows
    speed[rows] = pairs.speed
    direction[rows] = np.where(np.isnan(pairs.direction), direction[rows], pairs.direction)
    return WindSeries(whole.time, speed, direction, references.step)


def _check_overlap(site: WindSeries, mast: Campaign) -> None:
    time, step = mast.pairs.reference.time, mast.pairs.reference.references.step
    days = ((time >= site.time[0]) & (time < site.end)).sum() * step.seconds / DAY
    if days < _FEWEST_DAYS:
        raise InputError(
            Message("{via}: ")
            + f"the mast shares {days:.0f} days with the site and the references, and "
            f"{_FEWEST_DAYS} are needed. It covers {day_label(time[0])} to "
            f"{day_label(time[-1])}, and the site {day_label(site.time[0])} to "
            f"{day_label(site.time[-1])}."
        )


def _of_the_mast(each: Notice) -> Notice:
    return notice_for_input(notice(each.code, Message("Of the second mast: {}", each.text)), VIA)


def prepare_via(inputs: Inputs, options: Options, period: Period | None) -> Campaign:
    """Pair the site as `prepare` does, with the second mast among the references."""
    assert inputs.site is not None and inputs.via is not None
    mast = inputs.via
    own = Options(coverage=options.coverage, screen=options.screen, seed=options.seed)
    first = prepare(replace(inputs, site=mast), own, period)
    _check_overlap(inputs.site.series, first)
    corrected = Baseline(first.pairs, long_term_target(first), MethodSettings(own))
    series = _extended(first, corrected.fit, inputs.site.series)
    sound = {each.name: first.inputs.references[each.name] for each in first.selection.used}
    sigma = corrected.correction_percent()
    joined = sound | {
        VIA: Measurement(series, first.reading, mast.origin, uncertainty_percent=sigma)
    }
    # The references were screened against the mast, whose record is the longer witness.
    unscreened = options.model_copy(update={"screen": False})
    campaign = prepare(replace(inputs, references=joined), unscreened, first.period)
    left_out = [*campaign.selection.left_out, *first.selection.left_out]
    told = [_of_the_mast(each) for each in first.notices if each not in campaign.notices]
    return replace(
        campaign,
        inputs=replace(inputs, references=first.inputs.references | campaign.inputs.references),
        selection=replace(campaign.selection, left_out=left_out),
        options=options,
        findings=first.findings,
        period_reason=first.period_reason,
        is_period_cut=first.is_period_cut,
        period_was_given=first.period_was_given,
        notices=campaign.notices + told,
    )
