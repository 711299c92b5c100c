"""Which references to use, at which step, and over which long-term period."""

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
class Candidate:
    """A reference at the step that it shares with the site."""

    name: str
    series: WindSeries
    site: WindSeries  # at that step too
    pairs: int
    r: float
    period: Period | None  # the longest that it covers


@dataclass(frozen=True)
class Selection:
    used: list[Candidate]  # the lead first
    left_out: list[tuple[Candidate, str]]  # each with the reason
    period: Period | None

    @property
    def ranked(self) -> list[Candidate]:
        """Those in use, and then the others from the best correlated down."""
        return [*self.used, *sorted((each for each, _ in self.left_out), key=lambda c: -c.r)]


def reference_called(name: str, article: str = "the") -> str:
    """A lone frame is named `reference`, and a file may be too."""
    return f"{article} reference" if name.lower() == "reference" else f"{article} reference {name}"


def fewest_concurrent(step: TimeStep) -> int:
    """Under this many pairs there is nothing to fit."""
    return 3 if step.monthly else 10


def restricted(candidate: Candidate, first_month: int, end_month: int) -> Candidate:
    """The candidate with only these months of its record."""
    month = months_of(candidate.series.time)
    series = candidate.series.take((month >= first_month) & (month < end_month))
    return candidate_of(candidate.name, series, candidate.site, 0)


def candidate_of(name: str, reference: WindSeries, site: WindSeries, coverage: float) -> Candidate:
    """`site` is already at the step that the two share."""
    reference = average(reference, site.step, coverage)
    here, there = concurrent_rows(site.time, reference.time)
    r = correlation(site.speed[here], reference.speed[there])
    return Candidate(
        name, reference, site, len(here), r, shared_period([reference]) if len(reference) else None
    )


def _span(series: WindSeries) -> str:
    return (
        f"{day_label(series.time[0])} to {day_label(series.time[-1])}" if len(series) else "nothing"
    )


def _no_overlap(site: WindSeries, candidates: list[Candidate], coverage: float) -> InputError:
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
        f"The overlap with the reference gives {best.pairs} concurrent records of {step.label}, "
        f"and a fit needs {fewest_concurrent(step)}: {spans}. "
        + Message(
            "Give a longer campaign or a finer reference or, if the records have gaps, lower "
            "{coverage} from {:g}.",
            coverage,
        )
    )


def years_held(candidates: list[Candidate], period: Period | None) -> int:
    """The whole years of the period that all of them hold."""
    return int(whole_years([each.series for each in candidates], period).sum()) if period else 0


def _years(candidate: Candidate) -> int:
    return years_held([candidate], candidate.period)


def select(
    site: WindSeries,
    candidates: list[Candidate],
    coverage: float,
    period: Period | None,
    needs_period: bool,
) -> Selection:
    """The best-correlated of the fit references leads; the others join it if they cost little."""
    left_out: list[tuple[Candidate, str]] = []

    def keep(pool: list[Candidate], kept: list[Candidate], reason: str) -> list[Candidate]:
        left_out.extend((each, reason) for each in pool if all(each is not k for k in kept))
        return kept

    pool = [each for each in candidates if each.pairs >= fewest_concurrent(each.series.step)]
    if not pool:
        raise _no_overlap(site, candidates, coverage)
    pool = keep(candidates, pool, "it does not overlap the campaign")
    spans = "; ".join(f"{each.name} covers {_span(each.series)}" for each in pool)
    longest = max(pool, key=_years)
    if period is not None:
        covering = [each for each in pool if covers(each.series, period)]
        covering = covering or [each for each in pool if covers(each.series, period, 0.5)]
        pool = keep(pool, covering, f"it does not cover {period}")
        if not pool:
            mend = f"Choose years within {longest.period}, or" if longest.period else "Drop it, and"
            raise InputError(
                Message("The reference does not cover the {period:{}}: ", period)
                + f"{spans}. {mend} give a longer reference."
            )
    elif needs_period:
        if longest.period is None:
            raise InputError(
                f"No reference holds a whole year: {spans}. Give one of 10 years or more."
            )
        enough = min(ENOUGH_YEARS, _years(longest))
        pool = keep(pool, [c for c in pool if _years(c) >= enough], f"it has under {enough} years")
    held = max(each.pairs * each.series.step.seconds for each in pool)
    whole = [each for each in pool if each.pairs * each.series.step.seconds >= 0.7 * held]
    pool = keep(pool, whole, "it covers much less of the campaign than another")
    finest = min(each.series.step.seconds for each in pool)
    fine = [each for each in pool if each.series.step.seconds == finest]
    pool = keep(pool, fine, f"its step is longer than {TimeStep(finest).label}")

    lead, *others = sorted(pool, key=lambda each: (-each.r, each.name))
    used = [lead]
    for other in others:
        shared = shared_period([each.series for each in (*used, other)])
        if other.r < 0.6 * lead.r:
            left_out.append((other, f"it correlates far worse than {lead.name} (R {other.r:.2f})"))
        elif (
            period
            or not needs_period
            or years_held([*used, other], shared) >= min(ENOUGH_YEARS, _years(lead))
        ):
            used.append(other)
        else:
            left_out.append((other, f"it shares too few years with {lead.name}"))
    return Selection(used, left_out, period or shared_period([each.series for each in used]))
