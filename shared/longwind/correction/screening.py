"""Dropping a reference that has a break or a spurious trend, or cutting the period short of it."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from longwind.correction.selection import (
    Candidate,
    Selection,
    reference_called,
    restricted,
    years_held,
)
from longwind.diagnostics.breaks import profile
from longwind.diagnostics.consistency import Inconsistency, around, judge
from longwind.documents.notices import Notice, notice
from longwind.errors import InputError
from longwind.messages import Message
from longwind.uncertainty.variability import ENOUGH_YEARS, TYPICAL_IAV_PERCENT
from longwind.wind.arrays import Floats, Ints
from longwind.wind.months import Monthly
from longwind.wind.period import Period

_FEWEST_YEARS = 3
# A sound reference replaces a broken one unless its R is under this share of that one's.
_NEARLY_AS_GOOD = 0.8
# A smaller effect on the result is not worth a figure: it is well inside any correction's σ.
_NOTABLE_BIAS_PERCENT = 0.3


@dataclass(frozen=True)
class Screened:
    selection: Selection
    findings: list[Inconsistency]
    notices: list[Notice]
    cut_because: str | None = None


def _span(period: Period | None, campaign: Ints) -> Ints:
    months = np.concatenate([campaign, period.months]) if period else campaign
    return np.arange(months.min(), months.max() + 1)


def _sources(
    candidates: list[Candidate], source_of: Mapping[str, str], span: Ints
) -> dict[str, Monthly]:
    """A dataset's best node stands for it, since its nodes share their faults. A source that
    hardly follows the site is no witness.
    """
    best, nodes = max(each.r for each in candidates), defaultdict(list)
    for each in sorted(candidates, key=lambda each: (-each.r, each.name)):
        if each.r >= 0.6 * best:
            nodes[source_of[each.name]].append(each)
    return {name: around(Monthly.of(own[0].series), span) for name, own in nodes.items()}


def _bias(error: Floats, months: Ints, period: Ints, campaign: Ints) -> float:
    """How far a reference with this error in each month moves the long-term mean, in percent."""
    return float(error[period - months[0]].mean() - error[campaign - months[0]].mean())


def _best_window(
    finding: Inconsistency, error: Floats, months: Ints, campaign: Ints
) -> tuple[int, int]:
    """The first month and the end of the run with the least squared error: the bias that the
    breaks leave in it, and the chance error of fewer years.
    """
    start, end, middle = int(months[0]), int(months[-1]) + 1, np.median(campaign)
    steps = [each.month for each in finding.breaks if each.kind == "step"]
    has_drift = len(steps) < len(finding.breaks)
    earlier = range(int(campaign[0]), start, -1) if has_drift else range(0)
    later = range(int(campaign[-1]) + 1, end, 12) if has_drift else range(0)
    firsts = {
        start,
        *(m for m in steps if start < m <= middle),
        *(m for m in earlier if m % 12 == 0),
    }
    ends = {end, *(m for m in steps if middle < m < end), *later}

    def cost(window: tuple[int, int]) -> float:
        inside, years = np.arange(*window), (window[1] - window[0]) // 12
        at_steps = set(window) <= {start, end, *steps}
        fewest = _FEWEST_YEARS if finding.is_blamed and at_steps else ENOUGH_YEARS
        if years < fewest or not len(kept := campaign[np.isin(campaign, inside)]):
            return np.inf if window != (start, end) else 1e9
        # The breaks' sizes are estimates, so two that cancel are not trusted to.
        doubt = 0.1 * error[inside - start].var()
        return _bias(error, months, inside, kept) ** 2 + doubt + TYPICAL_IAV_PERCENT**2 / years

    return min(((first, last) for first in sorted(firsts) for last in sorted(ends)), key=cost)


def screen(
    candidates: list[Candidate],
    source_of: Mapping[str, str],
    select: Callable[[list[Candidate]], Selection],
    campaign: Ints,
    may_cut: bool,
) -> Screened:
    """`campaign` is the months that the site has. A period that the user gave is never cut."""
    selection, findings, dropped = (
        select(candidates),
        list[Inconsistency](),
        list[tuple[Candidate, str]](),
    )
    while True:
        span = _span(selection.period, campaign)
        found = judge(_sources(candidates, source_of, span), span)
        blamed = {each.source: each for each in found if each.is_blamed}
        in_use = {source_of[each.name] for each in selection.used}
        sound = [each for each in candidates if source_of[each.name] not in blamed]
        if not (in_use & blamed.keys() and sound and (other := _if_good(select, sound, selection))):
            break
        findings += blamed.values()
        dropped += [
            (each, f"it has {blamed[source_of[each.name]].words}")
            for each in candidates
            if source_of[each.name] in blamed
        ]
        candidates, selection = sound, other

    notices, reason = [], None
    left = [f for f in found if in_use & f.suspects]
    for finding in left:
        # Of two that disagree, each is as likely to be the wrong one.
        share = 1.0 if finding.is_blamed else 0.5
        error = share * profile(list(finding.breaks), span)
        said = f"{reference_called(finding.source, 'The')} has {finding.words}."
        before = selection.period
        if may_cut and reason is None:
            window = _best_window(finding, error, span, campaign)
            if window != (span[0], span[-1] + 1):
                with suppress(InputError):
                    selection = select([restricted(each, *window) for each in candidates])
                    campaign = campaign[(campaign >= window[0]) & (campaign < window[1])]
                    reason = f"{finding.source} has {finding.words}"
                    said += f" So the period was cut from {before} to {selection.period}."
        period = selection.period
        if period and set(period.months) <= set(span):
            bias = _bias(error, span, period.months, campaign)
            size = f"{bias:+.1f}%" if finding.is_blamed else f"{abs(bias):.1f}% either way"
            if abs(bias) > _NOTABLE_BIAS_PERCENT:
                may = "may still" if reason else "may"
                said += f" That {may} move the result by {size}."
        notices.append(
            notice(
                "reference-break",
                Message("{} Add another reference, or choose a {period} without it.", said),
            )
        )
    left_out = [*dropped, *selection.left_out]
    return Screened(replace(selection, left_out=left_out), findings + left, notices, reason)


def _if_good(
    select: Callable[[list[Candidate]], Selection], sound: list[Candidate], old: Selection
) -> Selection | None:
    """The selection from the sound references, unless they serve far worse than the broken."""
    try:
        new = select(sound)
    except InputError:
        return None
    years = [years_held(each.used, each.period) for each in (new, old)]
    is_long = years[0] >= min(ENOUGH_YEARS, years[1])
    return new if is_long and new.used[0].r >= _NEARLY_AS_GOOD * old.used[0].r else None
