"""The methods run over the long-term period, and the uncertainty of the chosen one's answer."""

import calendar
import math
from dataclasses import astuple, dataclass, replace

import numpy as np

from longwind.correction.alternatives import datasets_alone, last_years
from longwind.correction.campaign import Campaign
from longwind.documents.climate_studies import Persistence
from longwind.documents.correction import Alternatives, OneDataset, Residuals
from longwind.errors import InputError
from longwind.methods import REGISTRY, options_for
from longwind.methods.auto import model
from longwind.methods.protocol import Estimate, Fit, NotApplicableError, Settings
from longwind.options import VIA
from longwind.uncertainty.budget import Budget, budget
from longwind.uncertainty.correction_error import Months, Parts, error_parts
from longwind.uncertainty.evidence import gather_evidence
from longwind.uncertainty.persistence import fit_persistence
from longwind.uncertainty.variability import site_iav_percent
from longwind.wind.arrays import Floats
from longwind.wind.climate import Climate, climate_of_series
from longwind.wind.concurrent import Pairs, References, Stretch
from longwind.wind.disaggregation import climate_within
from longwind.wind.period import Period
from longwind.wind.seasons import against_usual, seasonal_weights, yearly_means
from longwind.wind.sectors import ROSE_SECTORS
from longwind.wind.series import WindSeries
from longwind.wind.steps import HOUR

FURTHER_MONTHS = (6, 12)


@dataclass(frozen=True)
class LongTerm:
    method: str
    period: Period
    target: Stretch
    fit: Fit
    estimate: Estimate
    climate: Climate  # the estimate's, unless its step is too long to show the distribution
    basis: str | None  # of the climate's distribution
    by_method: dict[str, Estimate]  # without their series
    contributions: dict[str, float] | None
    yearly_means: Floats
    persistence: Persistence
    evidence: Residuals
    parts: Parts
    method_percent: float
    via_percent: float
    alternatives: Alternatives
    uncertainty: Budget
    further: dict[int, Budget]  # after so many more months of measuring


def fit_method(name: str, pairs: Pairs, settings: Settings) -> Fit:
    """Fit one method, with those of the options that it reads."""
    return REGISTRY[name].fit(pairs, replace(settings, options=options_for(name, settings.options)))


def correction_percent(parts: Parts, method_percent: float) -> float:
    """`auto`'s error, and for another method its distance from `auto` too.

    If `auto` is the best estimate that the data allows, its error is independent of that distance.
    """
    return math.hypot(*astuple(parts), method_percent)


def scaled_campaign(site: WindSeries, mean_speed: float, sectors: int = ROSE_SECTORS) -> Climate:
    """The measured climate, with every speed scaled to another mean."""
    weights = seasonal_weights(site.time, site.step)
    scale = mean_speed / float(weights @ site.speed)
    return climate_of_series(site.speed * scale, site.direction, weights, sectors)


def _climate(
    estimate: Estimate, target: Stretch, site: WindSeries, sectors: int
) -> tuple[Climate, str | None]:
    """The climate to report, which is of means no longer than an hour if the site's allow it."""
    step, climate = target.references.step, estimate.climate
    if site.step.monthly:
        return Climate(climate.mean_speed), None
    if sectors != ROSE_SECTORS:
        if estimate.speed is None or estimate.direction is None:
            raise InputError(
                f"--rose-sectors {sectors} needs a series, and this method gives none. Use another "
                "--method."
            )
        climate = climate_of_series(estimate.speed, estimate.direction, target.weights, sectors)
        climate = replace(climate, mean_speed=estimate.climate.mean_speed)
    if climate.distribution is None:
        return climate, None
    if step.seconds <= max(HOUR, site.step.seconds):
        return climate, f"the long-term means of {step.label}"
    if estimate.speed is None or estimate.direction is None:
        finer = scaled_campaign(site, climate.mean_speed)
        basis = f"the measured means of {site.step.label}, scaled to the long-term mean"
    else:
        means = WindSeries(target.time, estimate.speed, estimate.direction, step)
        finer = climate_within(means, target.weights, site, sectors)
        basis = f"the long-term means of {step.label}, spread as the mast's {site.step.label} are"
    return replace(finer, mean_speed=climate.mean_speed), basis


def _other_methods(
    pairs: Pairs, target: Stretch, settings: Settings, done: dict[str, Estimate]
) -> dict[str, Estimate]:
    plain = replace(settings, options=options_for("auto", settings.options))
    estimates = {}
    for name in REGISTRY:
        try:
            estimate = done.get(name) or fit_method(name, pairs, plain).predict(target)
        except NotApplicableError:
            continue
        estimates[name] = estimate.without_series()
    return estimates


def _persistence(references: References, consensus: Floats) -> Persistence:
    """From all the references' years, which may be more than the period."""
    first, last = (int(month) for month in references.month[[0, -1]])
    years = max((last + 1 - first) // 12, 1)
    return fit_persistence(yearly_means(references.time, consensus, references.step, first, years))


def run_long_term(
    campaign: Campaign,
    method: str,
    settings: Settings,
    sectors: int = ROSE_SECTORS,
    compares: bool = True,
) -> LongTerm:
    """Correct with one method. If it `compares`, the other methods and datasets stand beside it."""
    pairs, period = campaign.pairs, campaign.selection.period
    assert period is not None
    references = pairs.reference.references
    target = Stretch(references, np.flatnonzero(period.holds(references.time)))
    if missing := sorted(set(range(12)) - set((target.month % 12).tolist())):
        names = ", ".join(calendar.month_name[month + 1] for month in missing)
        raise InputError(
            f"The reference has no record of any {names} in {period}, so it cannot give the mean "
            "of a whole year. Give one that covers every season."
        )

    def answer(pairs: Pairs, target: Stretch) -> float:
        if method == "auto":
            return float(target.weights @ model.fit(pairs, settings).expected_speed(target))
        return fit_method(method, pairs, settings).predict(target).climate.mean_speed

    # First, so that their terms are gone before those of all the references are built.
    alone = (
        dict(datasets_alone(pairs, target, campaign.inputs.source_of, answer)) if compares else {}
    )
    auto = model.fit(pairs, settings)
    expected = auto.expected_speed(target)
    done = {"auto": auto.estimate(expected, target)}
    fit: Fit = auto
    if method != "auto":
        fit = fit_method(method, pairs, settings)
        done[method] = fit.predict(target)
    estimate, auto_mean = done[method], done["auto"].climate.mean_speed

    def yearly(speed: Floats) -> Floats:
        return yearly_means(target.time, speed, references.step, period.first_month, period.years)

    evidence = gather_evidence(pairs, auto, target, auto_mean)
    if campaign.via_percent:  # the mast is meant to differ from them, and its σ holds their quarrel
        evidence = replace(evidence, disagreement_percent=0.0)
    predicted = yearly(expected)
    iav = site_iav_percent(predicted, yearly(auto.terms.consensus[target.rows]), evidence.explained)
    persistence = _persistence(references, auto.terms.consensus)
    measured, covered = Months.of(pairs.reference), Months.of(target)
    distance = 100 * abs(estimate.climate.mean_speed - auto_mean) / max(auto_mean, 1e-6)

    # `auto` follows the second mast by its weight, and the other methods by their lead.
    weight = auto.reference_weights.get(VIA, 0) if method == "auto" else references.names[0] == VIA
    via = campaign.via_percent * float(np.clip(weight, 0, 1))

    def uncertainty(more_months: int) -> Budget:
        """The reference grows as the measuring goes on."""
        years = covered.extended(more_months)
        parts = error_parts(evidence, measured.extended(more_months), years)
        return budget(
            iav,
            math.hypot(correction_percent(parts, distance), via),
            float(against_usual(years.coverage).sum()) / 12,
            persistence.value,
        )

    climate, basis = _climate(estimate, target, campaign.site, sectors)
    mean, own = (
        climate.mean_speed,
        expected if method == "auto" or estimate.speed is None else estimate.speed,
    )
    scale = estimate.climate.mean_speed / max(auto_mean, 1e-6)
    return LongTerm(
        method=method,
        period=period,
        target=target,
        fit=fit,
        estimate=estimate,
        climate=climate,
        basis=basis,
        by_method=_other_methods(pairs, target, settings, done) if compares else {},
        contributions=auto.contributions(target) if method == "auto" else None,
        yearly_means=predicted * scale if estimate.speed is None else yearly(estimate.speed),
        persistence=persistence,
        evidence=evidence,
        parts=error_parts(evidence, measured, covered),
        method_percent=distance,
        via_percent=via,
        alternatives=Alternatives(
            periods=list(last_years(own, target, period, mean)),
            datasets=[
                OneDataset(
                    dataset=name,
                    mean_speed=speed,
                    difference_percent=100 * (speed / max(mean, 1e-6) - 1),
                )
                for name, speed in alone.items()
            ],
        ),
        uncertainty=uncertainty(0),
        further={months: uncertainty(months) for months in FURTHER_MONTHS},
    )
