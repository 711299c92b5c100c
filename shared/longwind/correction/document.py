"""Building the result document of a finished correction."""

import math
from dataclasses import asdict

import numpy as np

from longwind.correction.campaign import Campaign
from longwind.correction.energy import energy_of
from longwind.correction.exports import by_month_and_hour
from longwind.correction.long_term import LongTermEstimate
from longwind.correction.reported_climate import shows_distribution
from longwind.correction.turbulence import turbulence_document
from longwind.documents import correction as parts
from longwind.documents.base import to_builtin
from longwind.documents.notices import Notice, uncertainties_in
from longwind.documents.readings import FileReading, MastReading
from longwind.documents.studies import Studies
from longwind.inputs.loaded import Inputs
from longwind.spec.job import JobSpec
from longwind.studies.consistency import finding_document
from longwind.uncertainty.budget import Budget, exceedance_of, lileo_range_percent
from longwind.uncertainty.correction_error import MonthlyCoverage
from longwind.uncertainty.height import height_percent
from longwind.uncertainty.sensors import sensors_percent
from longwind.wind.climate import WindClimate
from longwind.wind.lines import least_squares_line
from longwind.wind.months import month_label
from longwind.wind.seasons import monthly_means
from longwind.wind.sectors import sector_centres
from longwind.wind.series import WindSeries
from longwind.wind.steps import iso
from longwind.wind.weibull import Weibull


def _weibull(weibull: Weibull | None) -> dict[str, float | None]:
    return {
        "weibull_a": weibull.a if weibull else None,
        "weibull_k": weibull.k if weibull else None,
    }


def _climate(climate: WindClimate, air_density: float) -> parts.Climate:
    rose, sectors = climate.rose, None
    if rose is not None:
        rows = zip(
            sector_centres(len(rose.frequency)),
            rose.frequency,
            rose.mean_speed,
            rose.weibull,
            strict=True,
        )
        sectors = [
            parts.Sector(centre_deg=centre, frequency=share, mean_speed=mean, **_weibull(weibull))
            for centre, share, mean, weibull in rows
        ]
    return parts.Climate(
        mean_speed=climate.mean_speed,
        power_density_w_m2=climate.power_density(air_density),
        sectors=sectors,
        **_weibull(climate.weibull),
    )


def _long_term(
    campaign: Campaign, long_term: LongTermEstimate, air_density: float, series: WindSeries | None
) -> parts.LongTerm:
    period = long_term.period
    return parts.LongTerm(
        **vars(_climate(long_term.climate, air_density)),
        period=str(period),
        period_reason=campaign.period_reason,
        years=period.years,
        start=iso(period.start),
        end=iso(period.end),
        distribution_basis=long_term.basis,
        by_month_and_hour=to_builtin(by_month_and_hour(series)) if series else None,
        yearly_means=[
            parts.YearlyMean(start=month_label(month), mean_speed=mean)
            for month, mean in zip(period.months[::12], long_term.yearly_means, strict=True)
        ],
    )


def _concurrent(campaign: Campaign) -> parts.Concurrent:
    pairs, lead = campaign.pairs, campaign.selection.used[0]
    time, step = pairs.reference.time, pairs.reference.references.step
    months, site, coverage = monthly_means(time, pairs.speed, step)
    reference = monthly_means(time, pairs.reference.speed, step)[1]
    intervals = campaign.shift.intervals if campaign.shift else ()
    return parts.Concurrent(
        reference=lead.name,
        step=step.label,
        pairs=len(pairs),
        start=iso(time[0]),
        end=iso(time[-1] + np.timedelta64(int(step.lengths(time[-1:])[0]), "s")),
        months=coverage.sum(),
        r=lead.r,
        r_squared=lead.r**2,
        **least_squares_line(pairs.reference.speed, pairs.speed)._asdict(),
        time_shift=[parts.TimeShift(start=iso(each.start), hours=each.hours) for each in intervals],
        monthly_means=[
            parts.ConcurrentMonth(month=month_label(month), site=y, reference=x, coverage=share)
            for month, y, x, share in zip(months, site, reference, coverage, strict=True)
        ],
    )


def _references(inputs: Inputs, campaign: Campaign) -> list[parts.Reference]:
    selection, references = campaign.selection, campaign.pairs.reference.references
    filled = dict(zip(references.names, references.filled, strict=True))
    described = []
    for each, reason in [*((used, None) for used in selection.used), *selection.left_out]:
        reading = inputs.references[each.name].reading
        described.append(
            parts.Reference(
                name=each.name,
                used=reason is None,
                left_out_because=reason,
                r=each.r,
                pairs=each.pairs,
                whole_years=str(each.period) if each.period else None,
                filled_records=filled.get(each.name, 0),
                reading=FileReading(**dict(reading))
                if isinstance(reading, MastReading)
                else reading,
            )
        )
    return described


def further_measuring(budgets: dict[int, Budget]) -> list[parts.FurtherMeasuring]:
    return [
        parts.FurtherMeasuring(
            months=months,
            correction_percent=then.correction_percent,
            total_percent=then.total_percent,
        )
        for months, then in budgets.items()
    ]


def _uncertainty(
    campaign: Campaign, long_term: LongTermEstimate, notices: list[Notice]
) -> parts.Uncertainty:
    budget, mean = long_term.uncertainty, long_term.climate.mean_speed
    baseline = long_term.baseline
    options, added = campaign.options, campaign.added_speed_percent(notices)
    totals = budget.totals_by_years().items()
    expected = lileo_range_percent(MonthlyCoverage.of(campaign.pairs.reference).coverage.sum() / 12)
    return parts.Uncertainty(
        iav_percent=budget.iav_percent,
        correction_percent=budget.correction_percent,
        reference_period_percent=budget.reference_period_percent,
        future_years=budget.future_years,
        future_percent=budget.future_percent,
        total_percent=budget.total_percent,
        correction_parts_percent=parts.CorrectionParts(
            **asdict(baseline.components()),
            method=long_term.method_percent,
            via=long_term.inherited_percent,
        ),
        persistence=baseline.persistence,
        residuals=baseline.evidence.residuals,
        lileo_correction_range_percent=list(expected) if expected else None,
        exceedance=[exceedance_of(mean, years, total) for years, total in totals],
        height_percent=height_percent(campaign.reading),
        sensors_percent=sensors_percent(campaign.reading),
        data_percent=uncertainties_in(notices),
        added_percent=options.added_to_speed,
        overall_percent=math.hypot(budget.total_percent, added),
        overall_exceedance=[
            exceedance_of(mean, years, math.hypot(total, added)) for years, total in totals
        ],
        further_measuring=further_measuring(long_term.further),
    )


def _methods(campaign: Campaign, long_term: LongTermEstimate) -> list[parts.MethodResult]:
    mean = long_term.climate.mean_speed or 1
    shows_shape = shows_distribution(long_term.target, campaign.site)
    return [
        parts.MethodResult(
            method=name,
            mean_speed=each.mean_speed,
            difference_percent=100 * (each.mean_speed / mean - 1),
            **_weibull(each.weibull if shows_shape else None),
        )
        for name, each in long_term.by_method.items()
    ]


def build_document(
    job: JobSpec,
    campaign: Campaign,
    measured: WindClimate,
    long_term: LongTermEstimate,
    series: WindSeries | None,
    notices: list[Notice],
    studies: Studies,
) -> parts.Correction:
    inputs, reading, density = campaign.inputs, campaign.reading, campaign.air.density
    options = campaign.options
    return parts.Correction(
        method=long_term.method,
        site=parts.ResultSite(
            name=options.name or reading.name,
            lat=inputs.lat,
            lon=inputs.lon,
            height_m=reading.height_m,
            air_density=density,
            air_density_basis=campaign.air.basis,
        ),
        long_term=_long_term(campaign, long_term, density, series),
        uncertainty=_uncertainty(campaign, long_term, notices),
        wind_history=campaign.history.document(options.future_years),
        energy=energy_of(campaign, long_term, notices),
        turbulence=turbulence_document(campaign),
        notices=notices,
        measured=parts.Measured(**vars(_climate(measured, density)), **vars(reading)),
        concurrent=_concurrent(campaign),
        references=_references(inputs, campaign),
        screening=[finding_document(each) for each in campaign.findings],
        studies=studies,
        fit=long_term.fit.parameters().replace(contributions_m_s=long_term.estimate.contributions),
        methods=_methods(campaign, long_term),
        alternatives=long_term.alternatives,
        provenance=parts.CorrectionProvenance(
            **vars(inputs.provenance(job)),
            method=long_term.method,
            period=str(long_term.period),
            period_was_given=campaign.period_was_given,
        ),
    )
