"""Correcting a short campaign through a longer mast nearby.

That mast is first corrected against the long-term references. Its long-term series, with its
measurements wherever it has them, then becomes one more reference for the site, with that
correction's σ.
"""

from dataclasses import replace

import numpy as np

from longwind.correction.campaign import Campaign, prepare
from longwind.correction.long_term import long_term_target
from longwind.documents.notices import notice_for_input
from longwind.errors import InputError
from longwind.inputs.loaded import Inputs
from longwind.measurements.measurement import Measurement
from longwind.messages import Message
from longwind.methods.protocol import Fit, MethodSettings
from longwind.spec.job import VIA
from longwind.spec.keywords import options_for
from longwind.spec.options import Options
from longwind.uncertainty.baseline import Baseline
from longwind.wind.concurrent import ReferenceSubset
from longwind.wind.period import Period
from longwind.wind.series import WindSeries
from longwind.wind.steps import DAY, day_label

_MIN_DAYS = 14


def _extended(mast: Campaign, fit: Fit, site: WindSeries) -> WindSeries:
    """Extend the mast over all the references' years.

    During the site's campaign, a gap in the mast gets the expected speed, since random scatter
    there would weaken the site's fit.
    """
    pairs, references = mast.pairs, mast.pairs.reference.references
    all_rows = ReferenceSubset(references, np.arange(len(references.time)))
    estimate = fit.predict(all_rows)
    drawn, direction = estimate.speed, estimate.direction
    assert drawn is not None and direction is not None and estimate.expected is not None
    during = (all_rows.time >= site.time[0]) & (all_rows.time < site.end)
    speed = np.where(during, estimate.expected, drawn)
    rows = pairs.reference.rows
    speed[rows] = pairs.speed
    direction[rows] = np.where(np.isnan(pairs.direction), direction[rows], pairs.direction)
    return WindSeries(all_rows.time, speed, direction, references.step)


def _check_overlap(site: WindSeries, mast: Campaign) -> None:
    time, step = mast.pairs.reference.time, mast.pairs.reference.references.step
    days = ((time >= site.time[0]) & (time < site.end)).sum() * step.seconds / DAY
    if days < _MIN_DAYS:
        raise InputError(
            Message("{via}: ")
            + f"the mast shares {days:.0f} days with the site and the references, and "
            f"{_MIN_DAYS} are needed. It covers {day_label(time[0])} to "
            f"{day_label(time[-1])}, and the site {day_label(site.time[0])} to "
            f"{day_label(site.time[-1])}."
        )


def prepare_via(inputs: Inputs, options: Options, period: Period | None) -> Campaign:
    """Pair the site as `prepare` does, with the second mast among the references."""
    assert inputs.site is not None and inputs.via is not None
    mast = inputs.via
    mast_options = Options(coverage=options.coverage, screen=options.screen, seed=options.seed)
    with options_for(VIA):
        first = prepare(replace(inputs, site=mast), mast_options, period)
    _check_overlap(inputs.site.series, first)
    corrected = Baseline(first.pairs, long_term_target(first), MethodSettings(mast_options))
    series = _extended(first, corrected.fit, inputs.site.series)
    references = {each.name: first.inputs.references[each.name] for each in first.selection.used}
    sigma = corrected.correction_percent()
    joined = references | {
        VIA: Measurement(series, first.reading, mast.origin, uncertainty_percent=sigma)
    }
    # The references were already screened against the mast, which has the longer record.
    unscreened = options.model_copy(update={"screen": False})
    campaign = prepare(replace(inputs, references=joined), unscreened, first.period)
    left_out = [*campaign.selection.left_out, *first.selection.left_out]
    mast_notices = [
        notice_for_input(each, VIA, prefix="The second mast: ")
        for each in first.notices
        if each not in campaign.notices
    ]
    return replace(
        campaign,
        inputs=replace(inputs, references=first.inputs.references | campaign.inputs.references),
        selection=replace(campaign.selection, left_out=left_out),
        options=options,
        findings=first.findings,
        period_reason=first.period_reason,
        is_period_cut=first.is_period_cut,
        period_was_given=first.period_was_given,
        notices=campaign.notices + mast_notices,
    )
