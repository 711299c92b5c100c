"""The `study` job: one study of a record, a position, or a site with its references."""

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
from longwind.jobs.signatures import document_keywords
from longwind.jobs.typed_keywords import Data, ReferenceData, StudyKeywords
from longwind.measurements.measurement import Mast
from longwind.messages import Message
from longwind.spec.job import JobSpec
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
    air = air_over(
        record.series,
        mast=mast,
        references=inputs.references,
        position=inputs.position,
        options=options,
    )
    return power_curve_in(air, options)


def _study_inputs(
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
    """Drop any reference that was itself corrected, because its years were not observed."""
    references = campaign.inputs.references
    records = {name: each for name, each in references.items() if not each.uncertainty_percent}
    ranked = [each for each in campaign.selection.ranked if each.name in records]
    inputs = replace(campaign.inputs, references=records)
    return replace(campaign, inputs=inputs, selection=Selection(ranked, [], None))


def studies_for_correction(campaign: Campaign) -> Studies:
    """Run the studies that a correction includes.

    The climate studies use the lead reference, over all of its years that passed the screening.
    """
    curve, history, campaign = campaign.power_curve, campaign.history, _records_only(campaign)
    lead, options = campaign.selection.used[0], campaign.options
    inputs = _study_inputs(
        campaign.inputs,
        campaign,
        period=None,
        options=options,
        site_options=ReadOptions(),
        curve=curve,
    )
    inputs = replace(inputs, screened=replace(inputs.record, records=lead.series))
    with_history = inputs.with_history(history)
    documents: dict[str, Any] = {}
    for name in in_correction(options.study):
        try:
            documents[name] = REGISTRY[name].run(
                with_history if REGISTRY[name].takes_history else inputs
            )
        except InputError as error:
            documents[name] = Skipped(skipped=str(error), parts=parts_of(error.message))
    return Studies(**{name.replace("-", "_"): found for name, found in documents.items()})


@document_keywords
def study(
    name: str,
    site: Data | None = None,
    reference: ReferenceData | None = None,
    period: str | Sequence[int] | None = None,
    *,
    site_name: str | None = None,
    **options: Unpack[StudyKeywords],
) -> Json:
    """Run one study of the wind climate or of the references.

    A climate study needs only one record: a reference, a position (`lat=` and `lon=`), or else the
    site's measurements. If a site is given, `fetch=True` studies its position.

    Parameters
    ----------
    name
        One of `STUDIES`.
    site, reference, period
        The same as for `correct`. Each is optional here.
    site_name
        The site's name in the report. The other functions call this option `name`.
    **options
        The options of `longwind study`, with `_` for `-`.

    Returns
    -------
    The JSON document that `longwind study --json` prints, as a dictionary. `write_results` turns it
    into a report.

    Raises
    ------
    InputError
        If an input or an option cannot be used, or the record is too short for the study.
    StorageError
        If the lake or a provider fails.

    Examples
    --------
    >>> import longwind
    >>> document = longwind.study("variability", reference="era5.csv")
    >>> document["study"]
    'variability'
    """
    arguments = {"mast": site, "reference": reference, "period": period, "name": site_name}
    return run_study(name, job_for(study_command(name), {**options, **arguments})).to_dict()


@one_thread()
def run_study(name: str, job: JobSpec, site: Mast | None = None) -> StudyDocument:
    """Run one study. `site` is the job's mast, if that has already been read."""
    options, years = job.options, period_of(job)
    has_site = site is not None or not job.site.is_empty
    if not (has_site or job.references or options.lat is not None or options.asks_for_lake):
        raise InputError(
            Message("Give a record to study: a file, {reference}, or {lat} and {lon}.")
        )
    takes_history = REGISTRY[name].takes_history and years is None
    inputs = load_inputs(
        job,
        site,
        by_node=name == "ranking",
        for_study=True,
        needs_reference=not has_site or (REGISTRY[name].compares and options.lat is not None),
        with_history=takes_history or name == "extension",
    )
    campaign = None
    if inputs.site and inputs.references and not options.same_place:
        unscreened = options.model_copy(update={"screen": False})
        campaign = prepare(inputs, unscreened, needs_period=False)
    curve = _power_curve(inputs, campaign, options)
    study_inputs, history = (
        _study_inputs(
            inputs,
            campaign,
            period=years,
            options=options,
            site_options=job.site.options,
            curve=curve,
        ),
        None,
    )
    if (
        takes_history
        and study_inputs.record.origin.archive
        and study_inputs.years.years >= MIN_YEARS
    ):
        assert study_inputs.lead is not None
        references = {study_inputs.lead: study_inputs.record} | study_inputs.references
        history = history_of(references, study_inputs.years, options.screen)
    findings = REGISTRY[name].run(study_inputs.with_history(history) if history else study_inputs)
    measurements = [inputs.site, *inputs.references.values()]
    notices = [
        *findings.notices,
        *inputs.notices,
        *(history.notices if history else ()),
        *(notice for each in measurements if each for notice in each.notices),
    ]
    if campaign:  # a study leaves no reference out
        notices += [each for each in campaign.notices if each.code != "reference-left-out"]
    heading = StudyHeading(
        study=name,
        site=SiteLocation(name=options.name, lat=inputs.lat, lon=inputs.lon),
        notices=distinct(notices),
        wind_history=history.document(options.future_years) if history else None,
        provenance=StudyProvenance(
            **vars(inputs.provenance(job)), period=str(years) if years else None
        ),
    )
    return StudyDocument(heading, findings)
