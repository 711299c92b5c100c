"""Choosing the years of a long record that are homogeneous enough to estimate variability.

A spurious step or trend would look like variability, and like persistence.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import stdtr

from longwind.diagnostics.consistency import find_inconsistencies
from longwind.wind.arrays import Floats
from longwind.wind.months import Monthly
from longwind.wind.period import FIRST_REANALYSIS_YEAR, FIRST_SATELLITE_YEAR, Period

# A reanalysis's early years are left out only if this many later ones remain.
_MIN_LATER_YEARS = 20
_SIGNIFICANCE_LEVEL = 0.05


@dataclass(frozen=True)
class UsableYears:
    years: Period
    reasons: tuple[str, ...] = ()  # a sentence for each decision

    def within(self, first_month: int, end_month: int, reason: str) -> "UsableYears":
        """Keep only the years that lie wholly between these months."""
        starts = self.years.months[::12]
        kept = starts[(starts >= first_month) & (starts + 12 <= end_month)]
        if len(kept) in (0, len(starts)):
            return self
        return UsableYears(Period(int(kept[0]), len(kept)), (*self.reasons, reason))

    def with_reason(self, reason: str) -> "UsableYears":
        return replace(self, reasons=(*self.reasons, reason))


def _january(year: int) -> int:
    return 12 * (year - 1970)


def _compare_means(early: Floats, later: Floats) -> tuple[float, float]:
    """Return the early years' difference from the later ones in percent, and its p-value.

    The t-test assumes independent years. That makes it liberal, which suits years that are suspect
    anyway.
    """
    degrees_of_freedom = len(early) + len(later) - 2
    variance = (len(early) * early.var() + len(later) * later.var()) / degrees_of_freedom
    error = max(float(np.sqrt(variance * (1 / len(early) + 1 / len(later)))), 1e-9)
    difference = early.mean() - later.mean()
    return 100 * difference / later.mean(), float(
        2 * stdtr(degrees_of_freedom, -abs(difference / error))
    )


def without_early_years(years: Period, yearly: Floats) -> UsableYears:
    """Remove a reanalysis's years before the radiosondes.

    Those before the satellites are kept only if their mean agrees with that of the later years.
    """
    usable, starts, known = UsableYears(years), years.months[::12], np.isfinite(yearly)
    sondes, satellites = _january(FIRST_REANALYSIS_YEAR), _january(FIRST_SATELLITE_YEAR)
    early, later = yearly[known & (starts >= sondes) & (starts < satellites)], starts >= satellites
    if (known & later).sum() < _MIN_LATER_YEARS:
        return usable
    reason = (
        f"Years before {FIRST_REANALYSIS_YEAR} are left out, since few observations constrain the "
        "model."
    )
    usable = usable.within(sondes, years.end_month, reason)
    if not len(early):
        return usable
    percent, p = _compare_means(early, yearly[known & later])
    found = (
        f"Years before the satellite data of {FIRST_SATELLITE_YEAR} differ by {percent:+.1f}% "
        "from the rest"
    )
    if p < _SIGNIFICANCE_LEVEL:
        reason = f"{found}, which may be a false trend, so they are left out."
        return usable.within(satellites, years.end_month, reason)
    return usable.with_reason(f"{found}, which is not significant, so they are used.")


def without_breaks(
    usable: UsableYears,
    name: str,
    sources: dict[str, Monthly],
    period: Period,
    models: Sequence[set[str]],
) -> UsableYears:
    """Cut the years at the named source's breaks, if those lie outside the long-term period."""
    months = usable.years.months
    if np.isin(months, period.months).all():
        return usable
    within = {n: each.within(months[0], months[-1] + 1) for n, each in sources.items()}
    findings = [
        each for each in find_inconsistencies(within, months, models) if name in each.suspects
    ]
    if not findings:
        return usable.with_reason("No break or spurious trend was found.")
    for finding in findings:
        found = f"{finding.source} has {finding.description}"
        if not finding.is_attributed:
            usable = usable.with_reason(
                f"{found}. Those years are used, which errs toward a wider σ."
            )
            continue
        # A drift has no date to cut at, so only the long-term period remains.
        ends = [period.first_month, period.end_month]
        dates = [
            m for each in finding.breaks for m in ([each.month] if each.kind == "step" else ends)
        ]
        first = max((m for m in dates if m <= period.first_month), default=months[0])
        end = min((m for m in dates if m >= period.end_month), default=months[-1] + 1)
        cut = usable.within(first, end, f"{found}, so the years beyond are left out.")
        usable = (
            usable.with_reason(f"{found}, within the long-term period.") if cut is usable else cut
        )
    return usable
