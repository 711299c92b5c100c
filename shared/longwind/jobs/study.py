"""`study`: one of the studies, on a record, a lake's point, or a site with its references."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Unpack

from longwind.correction.campaign import Campaign, prepare
from longwind.correction.selection import Selection
from longwind.documents.base import Json
from longwind.documents.notices import distinct, parts_of
from longwind.documents.studies import (
    SiteLocation,
    Skipped,
    Studies,
    StudyDocument,
    StudyHeading,
    StudyProvenance,
)
from longwind.errors import InputError
from longwind.inputs.air import air_over
from longwind.inputs.loaded import Inputs, power_curve_in
from longwind.jobs.commands import job_for, study_command
from longwind.jobs.loading import load_inputs, period_of
from longwind.jobs.signatures import showing_keywords
from longwind.jobs.typed_keywords import Data, ReferenceData, StudyKeywords
from longwind.measurements.measurement import Mast
from longwind.messages import Message
from longwind.spec.job import Job
from longwind.spec.options import Options, ReadOptions
from longwind.studies import REGISTRY, in_correction
from longwind.studies.inputs import MIN_YEARS, StudyInputs
from longwind.studies.whole_history import history_of
from longwind.system.blas import one_thread
from longwind.wind.period import Period
from longwind.wind.power_curve import PowerCurve


def _power_curve(inputs: Inputs, campaign: Campaign | None, options: Options) -> PowerCurve | None:
    if campaign:
        return campaign.power_curve
    site, record = inputs.site, inputs.site or next(iter(inputs.references.values()), None)
    if record is None or not options.power_curve:
        return None
    mast = (site.series, site.reading) if site else None
    air = air_over(record.series, mast, inputs.references, inputs.lat, options)
    return power_curve_in(air, options)


def _subject(
    inputs: Inputs,
    campaign: Campaign | None,
    period: Period | None,
    options: Options,
    site_options: ReadOptions,
    curve: PowerCurve | None,
) -> StudyInputs:
    inputs = campaign.inputs if campaign else inputs
    site, references = inputs.site, inputs.references
    order = list(references)
    if campaign and site:
        site = replace(site, records=campaign.site, reading=campaign.reading)
        order = [each.name for each in campaign.selection.ranked]
    best = inputs.one_of_each_source(order)
    return StudyInputs(
        site=site,
        production=inputs.production,
        nodes=references,
        references={name: each for name, each in references.items() if name in best},
        lead=order[0] if order else None,
        period=period,
        options=options,
        site_options=site_options,
        power_curve=curve,
        climate_index=inputs.climate_index,
    )


def _records_only(campaign: Campaign) -> Campaign:
    """Without any reference that was itself corrected, since its years are no record."""
    references = campaign.inputs.references
    records = {name: each for name, each in references.items() if not each.uncertainty_percent}
    ranked = [each for each in campaign.selection.ranked if each.name in records]
    inputs = replace(campaign.inputs, references=records)
    return replace(campaign, inputs=inputs, selection=Selection(ranked, [], None))


def studies_beside(campaign: Campaign) -> Studies:
    """A correction's further sections. Those of the climate are of the lead reference, over all of
    its record that passed the screening.
    """
    curve, history, campaign = campaign.power_curve, campaign.history, _records_only(campaign)
    lead, options = campaign.selection.used[0], campaign.options
    subject = _subject(campaign.inputs, campaign, None, options, ReadOptions(), curve)
    subject = replace(subject, screened=replace(subject.record, records=lead.series))
    whole = subject.with_history(history)
    documents: dict[str, Any] = {}
    for name in in_correction(options.study):
        try:
            documents[name] = REGISTRY[name].run(whole if REGISTRY[name].takes_history else subject)
        except InputError as error:
            documents[name] = Skipped(skipped=str(error), parts=parts_of(error.message))
    return Studies(**{name.replace("-", "_"): found for name, found in documents.items()})


@showing_keywords
def study(
    name: str,
    site: Data | None = None,
    reference: ReferenceData | None = None,
    period: str | Sequence[int] | None = None,
    *,
    site_name: str | None = None,
    **options: Unpack[StudyKeywords],
) -> Json:
    """One study of the wind climate or of the references. `name` is one of `STUDIES`.

    The arguments are those of `correct`, but a study of the climate needs only one record: a
    reference, a position (`lat=`, `lon=`), or else the site's own. Beside a site, `fetch=True`
    studies the position. The option `name` is `site_name` here. Returns the JSON document that
    `longwind study --json` prints, which `write_results` makes a report of.
    """
    arguments = {"mast": site, "reference": reference, "period": period, "name": site_name}
    return run_study(name, job_for(study_command(name), {**options, **arguments})).to_dict()


@one_thread()
def run_study(name: str, job: Job, site: Mast | None = None) -> StudyDocument:
    """Run one study. `site` is the job's mast, if that has been read already."""
    checked, years = job.options, period_of(job)
    has_site = site is not None or not job.site.is_empty
    if not (has_site or job.references or checked.lat is not None or checked.asks_for_lake):
        raise InputError(
            Message("Give a record to study: a file, {reference}, or {lat} and {lon}.")
        )
    takes_history = REGISTRY[name].takes_history and years is None
    inputs = load_inputs(
        job,
        site,
        by_node=name == "ranking",
        for_study=True,
        needs_reference=not has_site or (REGISTRY[name].compares and checked.lat is not None),
        with_history=takes_history or name == "extension",
    )
    campaign = None
    if inputs.site and inputs.references and not checked.same_place:
        unscreened = checked.model_copy(update={"screen": False})
        campaign = prepare(inputs, unscreened, needs_period=False)
    curve = _power_curve(inputs, campaign, checked)
    subject, history = _subject(inputs, campaign, years, checked, job.site.options, curve), None
    if takes_history and subject.record.origin.archive and subject.years.years >= MIN_YEARS:
        assert subject.lead is not None
        references = {subject.lead: subject.record} | subject.references
        history = history_of(references, subject.years, checked.screen)
    found = REGISTRY[name].run(subject.with_history(history) if history else subject)
    read = [inputs.site, *inputs.references.values()]
    notices = [
        *found.notices,
        *inputs.notices,
        *(history.notices if history else ()),
        *(own for each in read if each for own in each.notices),
    ]
    if campaign:  # a study leaves no reference out
        notices += [each for each in campaign.notices if each.code != "reference-left-out"]
    heading = StudyHeading(
        study=name,
        site=SiteLocation(name=checked.name, lat=inputs.lat, lon=inputs.lon),
        notices=distinct(notices),
        wind_history=history.document(checked.future_years) if history else None,
        provenance=StudyProvenance(
            **vars(inputs.provenance(job)), period=str(years) if years else None
        ),
    )
    return StudyDocument(heading, found)
