"""Extending a production record by regression on long-term indices (Albers, section 6.2)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from longwind.diagnostics.breaks import MIN_MONTHS, ChangePoint, find_breaks
from longwind.diagnostics.production_fit import MIN_VALUES, ProductionFit, find_outliers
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
from longwind.studies.consistency import break_documents
from longwind.studies.farm_record import FarmRecord, farm_record
from longwind.studies.inputs import StudyInputs
from longwind.studies.whole_history import history_of
from longwind.uncertainty.budget import Budget, exceedance_of
from longwind.uncertainty.persistence import fit_persistence
from longwind.uncertainty.variability import iav_percent
from longwind.wind.arrays import Bools, Floats, ratio
from longwind.wind.months import Monthly, month_label
from longwind.wind.steps import DAY, YEAR

_STEP_NAMES = {1: "months", 3: "quarters", 12: "years"}
# Albers (3.1) finds an R² of 0.90 to 0.98 between a farm's monthly production and a reanalysis.
_POOR_R_SQUARED = 0.8
# A loss is an estimate. If it is over this fraction of a value, that value is not a measurement.
_MAX_LOSS = 0.5
_LOSS_ERROR = 0.1
# Production is roughly proportional to the square of the mean speed.
_TYPICAL_SENSITIVITY = 2.0


@dataclass(frozen=True)
class _ExtendedRecord:
    """The gross production where it is used, and the fit elsewhere. All values are daily rates."""

    farm: FarmRecord
    used: Bools

    @cached_property
    def fit(self) -> ProductionFit:
        return ProductionFit.of(
            self.farm.indices_by_interval[:, self.used], self.farm.gross_by_interval[self.used]
        )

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
        predicted = self.inside & ~self.used.repeat(self.farm.span)
        if not predicted.any():
            return 0.0
        index = (self.fit.shares @ self.farm.monthly_indices)[predicted].mean()
        error = self.fit.mean_error(index, predicted.sum() / self.farm.span)
        return 100 * error * predicted.sum() / self.inside.sum() / self.level

    def iav_percent(self) -> float:
        """Return the variability of the fitted years, plus the fit's scatter over a year."""
        inside = np.isin(self.farm.months, self.farm.period.months)
        fitted, days = (
            each[inside].reshape(-1, 12)
            for each in (self.fit.at(self.farm.monthly_indices), self.farm.days)
        )
        scatter = 100 * self.fit.scatter / self.level * math.sqrt(self.farm.span / 12)
        return math.hypot(iav_percent(np.average(fitted, 1, days)), scatter)

    def share_of_gross(self, values: Floats) -> float:
        """Return the values' share of the gross production, over all the measured intervals."""
        gross, days = (
            self.farm.by_interval(self.monthly),
            self.farm.days.reshape(-1, self.farm.span),
        )
        rows = np.isfinite(gross + self.farm.interval_values(self.farm.production.net))
        weights = days.sum(axis=1)[rows]
        return float(np.nan_to_num(values[rows]) @ weights / (gross[rows] @ weights))

    def steps(self) -> list[ChangePoint]:
        """Find steps in the relative residuals, since a step scales the production."""
        farm, fitted = self.farm, self.fit.line.at(self.fit.index)
        relative_residuals = 100 * self.fit.residuals / np.maximum(fitted, 0.3 * self.level)
        return find_breaks(
            Monthly(farm.months[self.used.repeat(farm.span)], relative_residuals.repeat(farm.span))
        )


def _step_name(farm: FarmRecord) -> str:
    return _STEP_NAMES.get(farm.span, f"periods of {farm.span} months")


def _select_intervals(farm: FarmRecord) -> Bools:
    """Select all intervals but those that are mostly losses, and the outliers."""
    used = farm.is_paired & (
        ratio(farm.interval_values(farm.production.net), farm.gross_by_interval) >= 1 - _MAX_LOSS
    )
    if used.sum() < MIN_VALUES or not np.ptp(farm.indices_by_interval[:, used], axis=1).all():
        raise InputError(
            f"The record and the index share {used.sum()} {_step_name(farm)}, and a regression "
            f"needs {MIN_VALUES} that vary. Give an index that covers the record."
        )
    used[used] = ~find_outliers(farm.indices_by_interval[:, used], farm.gross_by_interval[used])
    return used


def _by_reference(extended: _ExtendedRecord) -> Iterator[tuple[str, _ExtendedRecord]]:
    farm = extended.farm
    for name, index in farm.indices.items():
        yield name, _ExtendedRecord(replace(farm, indices={name: index}), extended.used)


def _budget(
    inputs: StudyInputs, extended: _ExtendedRecord, levels: Floats, lost: float
) -> LevelBudget:
    """Compute the uncertainty budget. An outlier may have been valid, so half its effect counts."""
    farm, level = extended.farm, extended.level
    references = {name: inputs.references[name] for name in farm.indices}
    years = history_of(references, farm.period, inputs.options.screen).years
    iav = years.iav_percent(extended.iav_percent(), _TYPICAL_SENSITIVITY)
    persistence = fit_persistence(years.history).value
    budget = Budget(
        iav_percent=iav,
        correction_percent=0.0,
        reference_years=farm.period.years,
        persistence=persistence,
        future_years=inputs.options.future_years,
    )
    return LevelBudget(
        regression_percent=extended.regression_percent(),
        references_percent=100 * math.sqrt(extended.fit.shares @ (levels / level - 1) ** 2),
        left_out_percent=50 * abs(_ExtendedRecord(farm, farm.is_paired).level / level - 1),
        losses_percent=100 * _LOSS_ERROR * abs(lost),
        iav_percent=iav,
        persistence=persistence,
        reference_period_percent=budget.reference_period_percent,
        future_years=budget.future_years,
        future_percent=budget.future_percent,
    )


def _exceedance(net: float, sigma: float, parts: LevelBudget, years: int) -> list[Exceedance]:
    budget = Budget(
        iav_percent=parts.iav_percent,
        correction_percent=sigma,
        reference_years=years,
        persistence=parts.persistence,
        future_years=parts.future_years,
    )
    return [exceedance_of(net, future, total) for future, total in budget.totals_by_years().items()]


def _check_fit(
    extended: _ExtendedRecord, left_out: list[str], steps: list[ChangePoint]
) -> Iterator[Notice]:
    farm, r_squared = extended.farm, extended.fit.r_squared
    months = farm.months[extended.used.repeat(farm.span)]
    if r_squared < _POOR_R_SQUARED:
        message = (
            f"The wind explains only {r_squared:.0%} of the record's variance, where 90% is "
            "typical. Check that each timestamp is its period's first day, and give the losses "
            "or a nearer reference."
        )
        yield notice("fit-poor", message)
    if len(np.unique(months % 12)) < 10:
        message = f"The record has {len(months)} months, and lacks part of the year. Add the rest."
        yield notice("seasons-missed", message)
    if left_out:
        message = (
            f"The fit leaves out {', '.join(left_out)}, where most production was lost or no wind "
            "explains the value. The net level counts the shortfall as a loss. If a value is "
            "wrong, leave its cell blank."
        )
        yield notice("months-left-out", message)
    if len(months) < MIN_MONTHS:
        yield notice(
            "record-short", f"A record of under {MIN_MONTHS} months cannot be checked for steps."
        )
    if steps:
        message = (
            "The production has a step relative to the index, so it has no single long-term level."
        )
        yield notice("level-changes", message)


def _series(extended: _ExtendedRecord) -> list[ExtendedMonth]:
    farm, level = extended.farm, extended.level
    index, rates = (
        extended.fit.shares @ farm.indices_by_interval,
        np.maximum(farm.by_interval(extended.monthly), 0),
    )
    return [
        ExtendedMonth(
            start=month_label(m), index=i, measured=100 * y / level, extended=100 * e / level
        )
        for m, i, y, e in zip(
            farm.months[:: farm.span], index, farm.gross_by_interval, rates, strict=True
        )
        if np.isfinite(e)
    ]


def run(inputs: StudyInputs) -> Extension:
    """Estimate a farm's long-term production, in the record's unit, with its uncertainty.

    The gross production is regressed on the references' production indices (Albers, section 6.2).
    docs/farm.md describes the uncertainty budget.
    """
    if inputs.production is None or not inputs.references:
        raise InputError(
            Message(
                "This study extends a production record or an index with a reference. Give one "
                "instead of a mast, with {quantity:production} or {quantity:index}, and "
                "{reference} or {lat} and {lon}."
            )
        )
    farm, notices = farm_record(inputs, inputs.production)
    used = _select_intervals(farm)
    extended = _ExtendedRecord(farm, used)
    net, by_reference = farm.interval_values(farm.production.net), dict(_by_reference(extended))
    losses = {
        name: extended.share_of_gross(farm.interval_values(each))
        for name, each in farm.production.losses.items()
    }
    levels = np.array([each.level for each in by_reference.values()])
    budget = _budget(inputs, extended, levels, sum(losses.values()))
    sigma = math.hypot(
        budget.regression_percent,
        budget.references_percent,
        budget.left_out_percent,
        budget.losses_percent,
    )
    is_left_out = np.isfinite(net) & np.isfinite(farm.indices_by_interval).all(axis=0) & ~used
    left_out = list(map(month_label, farm.months[:: farm.span][is_left_out]))
    steps = extended.steps()
    unit = YEAR / DAY if farm.production.net.are_totals else 1
    net_level = unit * extended.level * extended.share_of_gross(net)
    lead = list(by_reference)[int(extended.fit.shares.argmax())]
    return Extension(
        **vars(replace(inputs, lead=lead, screened=None, period=farm.period).heading()),
        column=farm.production.net.column,
        quantity=inputs.site_options.quantity,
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
                name=name, weight=share, r_squared=single.fit.r_squared, level=unit * single.level
            )
            for (name, single), share in zip(by_reference.items(), extended.fit.shares, strict=True)
        ],
        measured_over_long_term=np.average(
            farm.gross_by_interval[used], weights=farm.by_interval(farm.days)[used]
        )
        / extended.level,
        left_out=left_out,
        steps=break_documents(steps),
        series=_series(extended),
        notices=[*farm.production.notices, *notices, *_check_fit(extended, left_out, steps)],
    )
