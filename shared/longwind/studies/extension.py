"""A production record or an index, extended by regression on longer indices (Albers, 6.2)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from longwind.diagnostics.breaks import FEWEST_MONTHS, ChangePoint, find_breaks
from longwind.diagnostics.production_fit import FEWEST, ProductionFit, far_off
from longwind.documents.farm_study import (
    ExtendedMonth,
    Extension,
    LevelBudget,
    ReferenceLevel,
)
from longwind.documents.levels import Exceedance
from longwind.documents.notices import Notice, notice
from longwind.errors import InputError
from longwind.messages import Message
from longwind.studies.consistency import described
from longwind.studies.farm_record import FarmRecord, farm_record
from longwind.studies.subject import Subject
from longwind.studies.whole_history import history_of
from longwind.uncertainty.budget import Budget, exceedance_of
from longwind.uncertainty.persistence import fit_persistence
from longwind.uncertainty.variability import iav_percent
from longwind.wind.arrays import Bools, Floats, ratio
from longwind.wind.months import Monthly, month_label
from longwind.wind.steps import DAY, YEAR

_STEP_NAMES = {1: "months", 3: "quarters", 12: "years"}
# Albers (3.1) finds 0.90 to 0.98 for a farm's months against a reanalysis.
_POOR_R_SQUARED = 0.8
# What a farm would have made is an estimate. Where that is most of a figure, it is no measurement.
_MOST_LOST = 0.5
_LOSS_ERROR = 0.1
# Production goes about as the square of the mean speed.
_USUAL_SENSITIVITY = 2.0


@dataclass(frozen=True)
class _Extended:
    """The gross record where it is in use, and elsewhere the fit. All are rates a day."""

    farm: FarmRecord
    used: Bools

    @cached_property
    def fit(self) -> ProductionFit:
        return ProductionFit.of(self.farm.x[:, self.used], self.farm.y[self.used])

    @cached_property
    def monthly(self) -> Floats:
        residuals = np.zeros(len(self.used))
        residuals[self.used] = self.fit.residuals
        return self.fit.at(self.farm.monthly_indices) + residuals.repeat(self.farm.span)

    @cached_property
    def inside(self) -> Bools:
        return np.isin(self.farm.months, self.farm.period.months) & np.isfinite(self.monthly)

    @cached_property
    def level(self) -> float:
        return float(np.average(self.monthly[self.inside], weights=self.farm.days[self.inside]))

    def regression_percent(self) -> float:
        guessed = self.inside & ~self.used.repeat(self.farm.span)
        if not guessed.any():
            return 0.0
        index = (self.fit.shares @ self.farm.monthly_indices)[guessed].mean()
        error = self.fit.mean_error(index, guessed.sum() / self.farm.span)
        return 100 * error * guessed.sum() / self.inside.sum() / self.level

    def iav_percent(self) -> float:
        """Of the fitted years, with the scatter that the fit leaves in a year."""
        inside = np.isin(self.farm.months, self.farm.period.months)
        fitted, days = (
            each[inside].reshape(-1, 12)
            for each in (self.fit.at(self.farm.monthly_indices), self.farm.days)
        )
        scatter = 100 * self.fit.scatter / self.level * math.sqrt(self.farm.span / 12)
        return math.hypot(iav_percent(np.average(fitted, 1, days)), scatter)

    def share_of_gross(self, figures: Floats) -> float:
        """Over the figures that were measured, those that were left out too."""
        gross, days = self.farm.by_figure(self.monthly), self.farm.days.reshape(-1, self.farm.span)
        rows = np.isfinite(gross + self.farm.figures(self.farm.production.net))
        weights = days.sum(axis=1)[rows]
        return float(np.nan_to_num(figures[rows]) @ weights / (gross[rows] @ weights))

    def steps(self) -> list[ChangePoint]:
        """A step scales the record, so it is sought in the ratio."""
        farm, fitted = self.farm, self.fit.line.at(self.fit.index)
        apart = 100 * self.fit.residuals / np.maximum(fitted, 0.3 * self.level)
        return find_breaks(
            Monthly(farm.months[self.used.repeat(farm.span)], apart.repeat(farm.span))
        )


def _step_name(farm: FarmRecord) -> str:
    return _STEP_NAMES.get(farm.span, f"spells of {farm.span} months")


def _figures_in_use(farm: FarmRecord) -> Bools:
    """All but those that are mostly losses, and those that the wind cannot explain."""
    used = farm.is_paired & (ratio(farm.figures(farm.production.net), farm.y) >= 1 - _MOST_LOST)
    if used.sum() < FEWEST or not np.ptp(farm.x[:, used], axis=1).all():
        raise InputError(
            f"The record and the index share {used.sum()} {_step_name(farm)}, and a regression "
            f"needs {FEWEST} that vary. Give an index that covers the record."
        )
    used[used] = ~far_off(farm.x[:, used], farm.y[used])
    return used


def _by_reference(extended: _Extended) -> Iterator[tuple[str, _Extended]]:
    farm = extended.farm
    for name, index in farm.indices.items():
        yield name, _Extended(replace(farm, indices={name: index}), extended.used)


def _budget(subject: Subject, extended: _Extended, levels: Floats, lost: float) -> LevelBudget:
    """A figure that was left out may have been sound, so half of what that did counts."""
    farm, level = extended.farm, extended.level
    references = {name: subject.references[name] for name in farm.indices}
    years = history_of(references, farm.period, subject.options.screen).years
    iav = years.iav_percent(extended.iav_percent(), _USUAL_SENSITIVITY)
    persistence = fit_persistence(years.history).value
    budget = Budget(iav, 0.0, farm.period.years, persistence, subject.options.future_years)
    return LevelBudget(
        regression_percent=extended.regression_percent(),
        references_percent=100 * math.sqrt(extended.fit.shares @ (levels / level - 1) ** 2),
        left_out_percent=50 * abs(_Extended(farm, farm.is_paired).level / level - 1),
        losses_percent=100 * _LOSS_ERROR * abs(lost),
        iav_percent=iav,
        persistence=persistence,
        reference_period_percent=budget.reference_period_percent,
        future_years=budget.future_years,
        future_percent=budget.future_percent,
    )


def _exceedance(net: float, sigma: float, parts: LevelBudget, years: int) -> list[Exceedance]:
    budget = Budget(parts.iav_percent, sigma, years, parts.persistence, parts.future_years)
    return [exceedance_of(net, future, total) for future, total in budget.totals_by_years().items()]


def _cautions(
    extended: _Extended, left_out: list[str], steps: list[ChangePoint]
) -> Iterator[Notice]:
    farm, r_squared = extended.farm, extended.fit.r_squared
    months = farm.months[extended.used.repeat(farm.span)]
    if r_squared < _POOR_R_SQUARED:
        words = (
            f"The wind explains only {r_squared:.0%} of the record's variance, where 90% is usual. "
            "Check that each stamp is its period's first day, and give the losses or a nearer "
            "reference."
        )
        yield notice("fit-poor", words)
    if len(np.unique(months % 12)) < 10:
        words = f"The record has {len(months)} months, and lacks part of the year. Add the rest."
        yield notice("seasons-missed", words)
    if left_out:
        words = (
            f"The fit goes without {', '.join(left_out)}: mostly lost, or far from what any wind "
            "explains. The net level counts the shortfall as a loss. Blank a wrong figure."
        )
        yield notice("months-left-out", words)
    if len(months) < FEWEST_MONTHS:
        yield notice("record-short", f"Under {FEWEST_MONTHS} months cannot be checked for steps.")
    if steps:
        words = "The record changes its level against the index, so it has no one long-term level."
        yield notice("level-changes", words)


def _series(extended: _Extended) -> list[ExtendedMonth]:
    farm, level = extended.farm, extended.level
    index, rates = extended.fit.shares @ farm.x, np.maximum(farm.by_figure(extended.monthly), 0)
    return [
        ExtendedMonth(
            start=month_label(m), index=i, measured=100 * y / level, extended=100 * e / level
        )
        for m, i, y, e in zip(farm.months[:: farm.span], index, farm.y, rates, strict=True)
        if np.isfinite(e)
    ]


def run(subject: Subject) -> Extension:
    if subject.production is None or not subject.references:
        raise InputError(
            Message(
                "This study extends a production record or an index on a reference. Give one in "
                "the mast's place, with {quantity:production} or {quantity:index}, and "
                "{reference} or {lat} and {lon}."
            )
        )
    farm, notices = farm_record(subject, subject.production)
    extended = _Extended(farm, used := _figures_in_use(farm))
    net, alone = farm.figures(farm.production.net), dict(_by_reference(extended))
    losses = {
        name: extended.share_of_gross(farm.figures(each))
        for name, each in farm.production.losses.items()
    }
    levels = np.array([each.level for each in alone.values()])
    budget = _budget(subject, extended, levels, sum(losses.values()))
    sigma = math.hypot(
        budget.regression_percent,
        budget.references_percent,
        budget.left_out_percent,
        budget.losses_percent,
    )
    is_left_out = np.isfinite(net) & np.isfinite(farm.x).all(axis=0) & ~used
    left_out = list(map(month_label, farm.months[:: farm.span][is_left_out]))
    steps = extended.steps()
    unit = YEAR / DAY if farm.production.net.are_totals else 1
    net_level = unit * extended.level * extended.share_of_gross(net)
    lead = list(alone)[int(extended.fit.shares.argmax())]
    return Extension(
        **vars(replace(subject, lead=lead, sound=None, period=farm.period).heading()),
        column=farm.production.net.column,
        quantity=subject.site_options.quantity,
        fitted_on=_step_name(farm),
        pairs=int(used.sum()),
        **extended.fit.line._asdict(),
        r_squared=extended.fit.r_squared,
        long_term_level=unit * extended.level,
        level_percent=sigma,
        net_level=net_level,
        losses_percent={name: 100 * share for name, share in losses.items()},
        budget=budget,
        exceedance=_exceedance(net_level, sigma, budget, farm.period.years),
        references=[
            ReferenceLevel(
                name=name, weight=share, r_squared=own.fit.r_squared, level=unit * own.level
            )
            for (name, own), share in zip(alone.items(), extended.fit.shares, strict=True)
        ],
        measured_over_long_term=np.average(farm.y[used], weights=farm.by_figure(farm.days)[used])
        / extended.level,
        left_out=left_out,
        steps=described(steps),
        series=_series(extended),
        notices=[*farm.production.notices, *notices, *_cautions(extended, left_out, steps)],
    )
