"""Which years of a long record may speak of the climate's own swings.

A false step or trend would pass for variability, and for a climate that settles slowly.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import stdtr

from longwind.diagnostics.consistency import judge
from longwind.wind.arrays import Floats
from longwind.wind.months import Monthly
from longwind.wind.period import FIRST_REANALYSIS_YEAR, FIRST_SATELLITE_YEAR, Period

# A reanalysis's early years are left out only where so many later ones remain.
_FEWEST_LATER_YEARS = 20
_LEVEL = 0.05


@dataclass(frozen=True)
class SoundYears:
    years: Period
    reasons: tuple[str, ...] = ()  # sentences

    def within(self, first_month: int, end_month: int, reason: str) -> "SoundYears":
        """Its years that lie wholly between those months."""
        starts = self.years.months[::12]
        kept = starts[(starts >= first_month) & (starts + 12 <= end_month)]
        if len(kept) in (0, len(starts)):
            return self
        return SoundYears(Period(int(kept[0]), len(kept)), (*self.reasons, reason))

    def noting(self, reason: str) -> "SoundYears":
        return replace(self, reasons=(*self.reasons, reason))


def _january(year: int) -> int:
    return 12 * (year - 1970)


def _apart(early: Floats, later: Floats) -> tuple[float, float]:
    """The early years' mean against the later ones' in percent, and its p by Student's test. That
    takes the years as independent, which makes it eager, as it should be with suspects.
    """
    freedom = len(early) + len(later) - 2
    variance = (len(early) * early.var() + len(later) * later.var()) / freedom
    error = max(float(np.sqrt(variance * (1 / len(early) + 1 / len(later)))), 1e-9)
    difference = early.mean() - later.mean()
    return 100 * difference / later.mean(), float(2 * stdtr(freedom, -abs(difference / error)))


def without_early_years(years: Period, yearly: Floats) -> SoundYears:
    """A reanalysis's years before the radiosondes go. Those before the satellites stay only if
    their level is that of the later ones.
    """
    sound, starts, known = SoundYears(years), years.months[::12], np.isfinite(yearly)
    sondes, satellites = _january(FIRST_REANALYSIS_YEAR), _january(FIRST_SATELLITE_YEAR)
    early, later = yearly[known & (starts >= sondes) & (starts < satellites)], starts >= satellites
    if (known & later).sum() < _FEWEST_LATER_YEARS:
        return sound
    why = f"Years before {FIRST_REANALYSIS_YEAR} are left out: few observations guide the model."
    sound = sound.within(sondes, years.end_month, why)
    if not len(early):
        return sound
    percent, p = _apart(early, yearly[known & later])
    found = (
        f"Years before the satellites of {FIRST_SATELLITE_YEAR} lie {percent:+.1f}% from the rest"
    )
    if p < _LEVEL:
        why = f"{found}, which may be a false trend, so they are left out."
        return sound.within(satellites, years.end_month, why)
    return sound.noting(f"{found}, which is within chance, so they count.")


def without_breaks(
    sound: SoundYears, name: str, sources: dict[str, Monthly], period: Period
) -> SoundYears:
    """Cut at the named source's breaks, as far as they lie outside the long-term period."""
    months = sound.years.months
    if np.isin(months, period.months).all():
        return sound
    within = {n: each.within(months[0], months[-1] + 1) for n, each in sources.items()}
    findings = [each for each in judge(within, months) if name in each.suspects]
    if not findings:
        return sound.noting("No break or spurious trend was found.")
    for finding in findings:
        found = f"{finding.source} has {finding.words}"
        if not finding.is_blamed:
            sound = sound.noting(f"{found}. Those years count, which errs toward a wider σ.")
            continue
        # A drift has no date to cut at, so only the period is left.
        ends = [period.first_month, period.end_month]
        dates = [
            m for each in finding.breaks for m in ([each.month] if each.kind == "step" else ends)
        ]
        first = max((m for m in dates if m <= period.first_month), default=months[0])
        end = min((m for m in dates if m >= period.end_month), default=months[-1] + 1)
        cut = sound.within(first, end, f"{found}, so the years beyond are left out.")
        sound = sound.noting(f"{found}, within the long-term period.") if cut is sound else cut
    return sound
