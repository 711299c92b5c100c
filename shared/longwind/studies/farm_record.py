"""A production record beside its references' indices, on one axis of months."""

import calendar
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from longwind.diagnostics.consistency import around, judge
from longwind.diagnostics.production_fit import FEWEST
from longwind.documents.notices import Notice, notice
from longwind.inputs.indices import Index
from longwind.inputs.production import Production
from longwind.messages import Message
from longwind.studies.production import production_of
from longwind.studies.subject import Subject
from longwind.uncertainty.variability import ENOUGH_YEARS
from longwind.wind.arrays import Bools, Floats, Ints, correlation
from longwind.wind.months import Monthly
from longwind.wind.period import Period, covers, shared_period
from longwind.wind.steps import DAY, month_lengths, months_of

# Another reading of the stamps must be this much likelier, beyond what trying several allows.
_LOG_ODDS = 2.5
_LEAST_R = 0.75


@dataclass(frozen=True)
class FarmRecord:
    production: Production
    indices: dict[str, Monthly]  # each in percent of its mean over the period
    period: Period
    span: int  # the months of a figure: the record's, or the references' where theirs are more
    phase: int  # a month in which one starts

    @cached_property
    def months(self) -> Ints:
        """Whole figures' months, over the period and the record."""
        held = np.append(self.period.months, self.production.net.monthly.months) - self.phase
        first, last = held.min() // self.span, held.max() // self.span
        return self.phase + np.arange(first * self.span, (last + 1) * self.span)

    @cached_property
    def monthly_indices(self) -> Floats:
        return np.array([each.at(self.months) for each in self.indices.values()])

    @cached_property
    def days(self) -> Floats:
        """Of each month."""
        return month_lengths(self.months) / DAY

    def by_figure(self, monthly: Floats) -> Floats:
        """Means over each figure's months, along the last axis."""
        days = self.days.reshape(-1, self.span)
        table = monthly.reshape(*monthly.shape[:-1], -1, self.span)
        return (table * days).sum(axis=-1) / days.sum(axis=-1)

    def figures(self, index: Index) -> Floats:
        return self.by_figure(index.monthly.at(self.months))

    @cached_property
    def x(self) -> Floats:
        return self.by_figure(self.monthly_indices)

    @cached_property
    def y(self) -> Floats:
        return self.figures(self.production.gross)

    @property
    def is_paired(self) -> Bools:
        return np.isfinite(self.x).all(axis=0) & np.isfinite(self.y)

    def best_r(self) -> float:
        rows = self.is_paired
        return max(0.0, *(correlation(x[rows], self.y[rows]) for x in self.x))

    def shifted(self, months: int) -> "FarmRecord":
        is_own = self.span == self.production.net.span
        phase = self.phase + months if is_own else self.phase
        return replace(self, production=self.production.shifted(months), phase=phase)


def _usable(subject: Subject, production: Production) -> tuple[list[str], list[Notice]]:
    """The references that cover the record and enough years, as finely as any does."""
    references, months = subject.references, production.net.monthly.months
    years = {
        n: own.years if (own := shared_period([r.series])) else 0 for n, r in references.items()
    }
    held = {n: np.isin(months, Monthly.of(r.series).months).sum() for n, r in references.items()}
    pool, notices = list(references), []

    def keep(kept: list[str], reason: str) -> list[str]:
        for name in (name for name in pool if kept and name not in kept):
            notices.append(notice("reference-left-out", f"Left out {name}: {reason}."))
        return kept or pool

    most = max(held.values())
    pool = keep([n for n in pool if held[n] >= 0.7 * most], "it covers much less of the record")
    period = subject.period
    if period:
        covering = [name for name in pool if covers(references[name].series, period)]
        pool = keep(covering, f"it does not cover {period}")
    enough = min(ENOUGH_YEARS, max(years[name] for name in pool))
    pool = keep([name for name in pool if years[name] >= enough], f"it has under {enough} years")
    finest = min(references[name].span_months for name in pool)
    pool = keep([n for n in pool if references[n].span_months == finest], "its step is longer")
    return pool, notices


def _screened(subject: Subject, names: list[str], months: Ints) -> tuple[list[str], list[Notice]]:
    """Without those that another shows to have a break."""
    span = np.arange(months.min(), months.max() + 1)
    sources = {name: around(Monthly.of(subject.references[name].series), span) for name in names}
    findings = judge(sources, span)
    broken = {each.source for each in findings if each.is_blamed and each.against}
    sound = [name for name in names if name not in broken]
    return sound, [
        notice(
            "reference-break",
            Message("{} has {}. Choose a {period} without it.", f.source, f.words),
        )
        if f.source in sound
        else notice("reference-left-out", f"Left out {f.source}: it has {f.words}.")
        for f in findings
    ]


def _index(subject: Subject, name: str, period: Period) -> Monthly:
    own = replace(subject, lead=name, sound=None, period=period)
    whole = own.record.series  # which may reach past the period, to where the record is
    monthly = Monthly.of(whole, production_of(own, whole))
    usual = np.nanmean(own.yearly(production_of(own, own.series)))
    return Monthly(monthly.months, 100 * monthly.values / usual)


def _aligned(farm: FarmRecord) -> tuple[FarmRecord, list[Notice]]:
    """A stamp may mark its period's end, and a year need not be the calendar's. The wind shows."""
    span = farm.production.net.span
    tried = {months: farm.shifted(months) for months in range(-span, span + 1)}
    scores = {n: each.best_r() for n, each in tried.items() if each.is_paired.sum() >= FEWEST}
    best = max(scores, key=lambda months: scores[months], default=0)
    if best == 0 or 0 not in scores or scores[best] < _LEAST_R:
        return farm, []
    before, after = (max(1 - scores[months] ** 2, 1e-9) for months in (0, best))
    log_odds = (tried[best].is_paired.sum() - 2) / 2 * np.log(before / after)
    if log_odds < _LOG_ODDS + np.log(len(tried)):
        return farm, []
    first = int(tried[best].production.net.starts[0])
    words = Message(
        "Took each figure to start {} month(s) {} than its stamp suggests, the first in {} {}: "
        "R² rises from {:.2f} to {:.2f}. {stamps} overrides.",
        abs(best),
        "earlier" if best < 0 else "later",
        calendar.month_name[first % 12 + 1],
        1970 + first // 12,
        scores[0] ** 2,
        scores[best] ** 2,
    )
    return tried[best], [notice("record-moved", words)]


def farm_record(subject: Subject, production: Production) -> tuple[FarmRecord, list[Notice]]:
    names, notices = _usable(subject, production)

    def period_of(names: list[str]) -> Period:
        shared = shared_period([subject.references[name].series for name in names])
        return subject.period or shared or subject.years

    if subject.options.screen:
        months = np.append(period_of(names).months, production.net.monthly.months)
        names, told = _screened(subject, names, months)
        notices += told
    period, reference = period_of(names), subject.references[names[0]]
    span, phase = max(
        (production.net.span, int(production.net.starts[0])),
        (reference.span_months, int(months_of(reference.series.time[:1])[0])),
        key=lambda each: each[0],
    )
    indices = {name: _index(subject, name, period) for name in names}
    farm = FarmRecord(production, indices, period, span, phase)
    if subject.site_options.stamps is None:
        farm, told = _aligned(farm)
        notices += told
    return farm, notices
