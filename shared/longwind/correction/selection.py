"""Choosing the references, their time step and the long-term period."""

from dataclasses import dataclass

from longwind.errors import InputError
from longwind.messages import Message
from longwind.uncertainty.variability import ENOUGH_YEARS
from longwind.wind.arrays import correlation
from longwind.wind.averaging import average
from longwind.wind.concurrent import concurrent_rows
from longwind.wind.period import Period, covers, shared_period, whole_years
from longwind.wind.series import WindSeries
from longwind.wind.steps import TimeStep, day_label, months_of


@dataclass(frozen=True)
class CandidateReference:
    """A reference at the time step that it has in common with the site."""

    name: str
    series: WindSeries
    site: WindSeries  # the site at the same time step
    pairs: int
    r: float
    period: Period | None  # the longest period that it covers


@dataclass(frozen=True)
class Selection:
    used: list[CandidateReference]  # the lead first
    left_out: list[tuple[CandidateReference, str]]  # each with the reason
    period: Period | None

    @property
    def ranked(self) -> list[CandidateReference]:
        """The references in use, and then the others in order of correlation."""
        return [*self.used, *sorted((each for each, _ in self.left_out), key=lambda c: -c.r)]


def reference_called(name: str, article: str = "the") -> str:
    """Name a reference in a message. A single DataFrame or a file may be called `reference`."""
    return f"{article} reference" if name.lower() == "reference" else f"{article} reference {name}"


def min_concurrent(step: TimeStep) -> int:
    """Return the minimum number of concurrent records for a fit."""
    return 3 if step.monthly else 10


def restricted(
    candidate: CandidateReference, first_month: int, end_month: int
) -> CandidateReference:
    """Return the candidate with only these months of its series."""
    month = months_of(candidate.series.time)
    series = candidate.series.take((month >= first_month) & (month < end_month))
    return candidate_of(candidate.name, series, candidate.site, 0)


def candidate_of(
    name: str, reference: WindSeries, site: WindSeries, coverage: float
) -> CandidateReference:
    """Build a candidate. `site` must already be at the common time step."""
    reference = average(reference, site.step, coverage)
    site_rows, reference_rows = concurrent_rows(site.time, reference.time)
    r = correlation(site.speed[site_rows], reference.speed[reference_rows])
    return CandidateReference(
        name=name,
        series=reference,
        site=site,
        pairs=len(site_rows),
        r=r,
        period=shared_period([reference]) if len(reference) else None,
    )


def _span(series: WindSeries) -> str:
    return (
        f"{day_label(series.time[0])} to {day_label(series.time[-1])}" if len(series) else "nothing"
    )


def _no_overlap_error(
    site: WindSeries, candidates: list[CandidateReference], coverage: float
) -> InputError:
    best = max(candidates, key=lambda each: each.pairs)
    spans = "; ".join(f"{each.name} covers {_span(each.series)}" for each in candidates)
    spans = f"the site covers {_span(site)}; {spans}"
    time, step = best.series.time, best.series.step
    if len(time) and (site.time[0] >= best.series.end or site.time[-1] < time[0]):
        return InputError(
            f"The site and the reference do not overlap in time: {spans}. "
            "Give a reference that covers the campaign, or check the site's dates."
        )
    return InputError(
        f"The site and the reference have {best.pairs} concurrent records at a time step of "
        f"{step.label}, and a fit needs {min_concurrent(step)}: {spans}. "
        + Message(
            "Give a longer campaign or a finer reference or, if the records have gaps, lower "
            "{coverage} from {:g}.",
            coverage,
        )
    )


def complete_years(candidates: list[CandidateReference], period: Period | None) -> int:
    """Count the years of the period that all the candidates have."""
    return int(whole_years([each.series for each in candidates], period).sum()) if period else 0


def _years(candidate: CandidateReference) -> int:
    return complete_years([candidate], candidate.period)


def select(
    site: WindSeries,
    candidates: list[CandidateReference],
    coverage: float,
    period: Period | None,
    needs_period: bool,
) -> Selection:
    """Choose the references. The best correlated leads, and others join unless they cost years."""
    left_out: list[tuple[CandidateReference, str]] = []

    def keep(
        pool: list[CandidateReference], kept: list[CandidateReference], reason: str
    ) -> list[CandidateReference]:
        left_out.extend((each, reason) for each in pool if all(each is not k for k in kept))
        return kept

    pool = [each for each in candidates if each.pairs >= min_concurrent(each.series.step)]
    if not pool:
        raise _no_overlap_error(site, candidates, coverage)
    pool = keep(candidates, pool, "it does not overlap the campaign")
    spans = "; ".join(f"{each.name} covers {_span(each.series)}" for each in pool)
    longest = max(pool, key=_years)
    if period is not None:
        covering = [each for each in pool if covers(each.series, period)]
        covering = covering or [each for each in pool if covers(each.series, period, 0.5)]
        pool = keep(pool, covering, f"it does not cover {period}")
        if not pool:
            fix = (
                f"Choose years within {longest.period}, or" if longest.period else "Remove it, and"
            )
            raise InputError(
                Message("The reference does not cover the {period:{}}: ", period)
                + f"{spans}. {fix} give a longer reference."
            )
    elif needs_period:
        if longest.period is None:
            raise InputError(
                f"No reference holds a whole year: {spans}. Give one of 10 years or more."
            )
        enough = min(ENOUGH_YEARS, _years(longest))
        pool = keep(pool, [c for c in pool if _years(c) >= enough], f"it has under {enough} years")
    longest_overlap = max(each.pairs * each.series.step.seconds for each in pool)
    long_enough = [
        each for each in pool if each.pairs * each.series.step.seconds >= 0.7 * longest_overlap
    ]
    pool = keep(pool, long_enough, "it covers much less of the campaign than another")
    finest = min(each.series.step.seconds for each in pool)
    fine = [each for each in pool if each.series.step.seconds == finest]
    pool = keep(pool, fine, f"its time step is longer than {TimeStep(finest).label}")

    lead, *others = sorted(pool, key=lambda each: (-each.r, each.name))
    used = [lead]
    for other in others:
        shared = shared_period([each.series for each in (*used, other)])
        if other.r < 0.6 * lead.r:
            left_out.append((other, f"it correlates far worse than {lead.name} (R {other.r:.2f})"))
        elif (
            period
            or not needs_period
            or complete_years([*used, other], shared) >= min(ENOUGH_YEARS, _years(lead))
        ):
            used.append(other)
        else:
            left_out.append((other, f"it shares too few years with {lead.name}"))
    return Selection(used, left_out, period or shared_period([each.series for each in used]))
