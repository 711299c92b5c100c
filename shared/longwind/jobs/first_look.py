"""What can be told of a record beside its references, before any method is fitted."""

from dataclasses import dataclass, replace

import numpy as np

from longwind.checks.correction import check_pairing
from longwind.correction.campaign import Campaign
from longwind.documents.notices import Notice, sort_notices
from longwind.errors import InputError
from longwind.inputs.loaded import Inputs
from longwind.jobs.correct import paired
from longwind.jobs.loading import load_inputs
from longwind.measurements.measurement import Mast
from longwind.messages import Message
from longwind.report.record_file import Beside
from longwind.spec.job import Job
from longwind.system.blas import one_thread
from longwind.wind.series import WindSeries


@dataclass(frozen=True)
class FirstLook:
    site: WindSeries  # the records that a correction would take
    notices: list[Notice]
    beside: Beside
    problem: Message | None = None  # why the record could not be paired


def _on_the_sites_clock(series: WindSeries, campaign: Campaign) -> WindSeries:
    if campaign.shift is None:
        return series
    time = campaign.shift.undo(series.time)
    order = np.argsort(time, kind="stable")
    return WindSeries(time[order], series.speed[order], series.direction[order], series.step)


def _one_of_each_source(inputs: Inputs, names: list[str]) -> dict[str, WindSeries]:
    first = inputs.one_of_each_source(names)
    return {inputs.source_of[name]: inputs.references[name].series for name in first}


def _beside(campaign: Campaign) -> Beside:
    pairs, lead = campaign.pairs, campaign.pairs.reference
    step, used = lead.references.step, [each.name for each in campaign.selection.used]
    sources = _one_of_each_source(campaign.inputs, used)
    site = WindSeries(lead.time, pairs.speed, pairs.direction, step)
    reference = WindSeries(lead.time, lead.speed, lead.direction, step)
    return Beside(
        {name: _on_the_sites_clock(series, campaign) for name, series in sources.items()},
        used[0],
        (_on_the_sites_clock(site, campaign), _on_the_sites_clock(reference, campaign)),
    )


def alone(mast: Mast, problem: Message) -> FirstLook:
    return FirstLook(mast.series, list(mast.notices), Beside(), problem)


@one_thread()
def first_look(job: Job, mast: Mast) -> FirstLook:
    """Pair the mast as `correct` would. No archive is cited, and no earlier years are fetched."""
    inputs = load_inputs(job, mast, for_study=True)
    if not inputs.references:
        raise InputError(Message("There is no reference. Give {reference}, or a {dataset}."))
    try:
        campaign = paired(inputs, job)
    except InputError as error:
        unpaired = Beside(_one_of_each_source(inputs, list(inputs.references)))
        return replace(alone(mast, error.message), beside=unpaired)
    notices = sort_notices([*campaign.notices, *check_pairing(campaign)])
    return FirstLook(campaign.site, notices, _beside(campaign))
