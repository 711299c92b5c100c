"""Screening: dropping a reference with a break or a spurious trend, or shortening the period."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from longwind.correction.selection import (
    CandidateReference,
    Selection,
    complete_years,
    reference_called,
    restricted,
)
from longwind.correction.sound_years import sound_years
from longwind.diagnostics.breaks import profile
from longwind.diagnostics.consistency import Inconsistency, find_inconsistencies, with_margin
from longwind.documents.notices import Notice, notice
from longwind.errors import InputError
from longwind.inputs.loaded import Inputs
from longwind.messages import Message
from longwind.uncertainty.variability import ENOUGH_YEARS, TYPICAL_IAV_PERCENT
from longwind.wind.arrays import Floats, Ints
from longwind.wind.months import Monthly
from longwind.wind.period import Period

_MIN_YEARS = 3
# A homogeneous reference replaces one with a break if its R is at least this share of the other's.
_NEARLY_AS_GOOD = 0.8
# A smaller effect on the result is not reported, since it is well inside any correction's σ.
_NOTABLE_BIAS_PERCENT = 0.3
_SERIOUS_BIAS_PERCENT = 1.0


@dataclass(frozen=True)
class Screened:
    selection: Selection
    findings: list[Inconsistency]
    notices: list[Notice]
    cut_because: str | None = None
    unsound_years: tuple[str, ...] = ()  # why years were left out before the search for breaks


def _span(period: Period | None, campaign: Ints) -> Ints:
    months = np.concatenate([campaign, period.months]) if period else campaign
    return np.arange(months.min(), months.max() + 1)


def _sources(
    candidates: list[CandidateReference], source_of: Mapping[str, str], span: Ints
) -> dict[str, Monthly]:
    """Return the monthly means of each dataset's best node, since its nodes share their faults.

    A source that hardly correlates with the site is left out.
    """
    best, nodes = max(each.r for each in candidates), defaultdict(list)
    for each in sorted(candidates, key=lambda each: (-each.r, each.name)):
        if each.r >= 0.6 * best:
            nodes[source_of[each.name]].append(each)
    return {name: with_margin(Monthly.of(ranked[0].series), span) for name, ranked in nodes.items()}


def _bias(error: Floats, months: Ints, period: Ints, campaign: Ints) -> float:
    """Return how much a reference with this monthly error biases the long-term mean, in percent."""
    return float(error[period - months[0]].mean() - error[campaign - months[0]].mean())


def _best_window(
    finding: Inconsistency, error: Floats, months: Ints, campaign: Ints
) -> tuple[int, int]:
    """Return the first month and the end of the window with the smallest squared error.

    The error is the bias that the breaks leave in the window, plus the random error of fewer years.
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
        min_years = _MIN_YEARS if finding.is_attributed and at_steps else ENOUGH_YEARS
        kept = campaign[np.isin(campaign, inside)]
        if years < min_years or not len(kept):
            return np.inf if window != (start, end) else 1e9
        # The breaks' sizes are estimates, so two that seem to cancel may not.
        size_error = 0.1 * error[inside - start].var()
        return _bias(error, months, inside, kept) ** 2 + size_error + TYPICAL_IAV_PERCENT**2 / years

    return min(((first, last) for first in sorted(firsts) for last in sorted(ends)), key=cost)


def screen(
    candidates: list[CandidateReference],
    inputs: Inputs,
    select: Callable[[list[CandidateReference]], Selection],
    campaign: Ints,
    may_cut: bool,
) -> Screened:
    """Screen the references. `campaign` holds the site's months. A user's period is never cut."""
    source_of = inputs.source_of
    sound = {
        each.name: sound_years(each, inputs.references[each.name], campaign) if may_cut else None
        for each in candidates
    }
    cuts = {name: cut for name, cut in sound.items() if cut}
    candidates = [cuts[each.name].candidate if each.name in cuts else each for each in candidates]
    selection, findings, dropped = (
        select(candidates),
        list[Inconsistency](),
        list[tuple[CandidateReference, str]](),
    )
    while True:
        span = _span(selection.period, campaign)
        found = find_inconsistencies(_sources(candidates, source_of, span), span, inputs.models)
        attributed = {name: f for f in found if f.is_attributed for name in f.suspects}
        in_use = {source_of[each.name] for each in selection.used}
        homogeneous = [each for each in candidates if source_of[each.name] not in attributed]
        if not (in_use & attributed.keys() and homogeneous):
            break
        other = _replacement_selection(select, homogeneous, selection)
        if other is None:
            break
        findings += dict.fromkeys(attributed.values())
        dropped += [
            (each, f"it has {attributed[source_of[each.name]].description}")
            for each in candidates
            if source_of[each.name] in attributed
        ]
        candidates, selection = homogeneous, other

    cut_in_use = inputs.one_of_each_source(c.name for c in selection.used if c.name in cuts)
    notices, reason = [cuts[name].notice for name in cut_in_use], None
    remaining = [f for f in found if in_use & f.suspects]
    for finding in remaining:
        # If two sources disagree, each is equally likely to be wrong.
        share = 1.0 if finding.is_attributed else 0.5
        error = share * profile(list(finding.breaks), span)
        text = f"{reference_called(finding.source, 'The')} has {finding.description}."
        before = selection.period
        if may_cut and reason is None:
            window = _best_window(finding, error, span, campaign)
            if window != (span[0], span[-1] + 1):
                with suppress(InputError):
                    selection = select([restricted(each, *window) for each in candidates])
                    campaign = campaign[(campaign >= window[0]) & (campaign < window[1])]
                    reason = f"{finding.source} has {finding.description}"
                    text += f" So the period was cut from {before} to {selection.period}."
        period, bias = selection.period, None
        if period and set(period.months) <= set(span):
            bias = _bias(error, span, period.months, campaign)
            size = f"{bias:+.1f}%" if finding.is_attributed else f"{abs(bias):.1f}% either way"
            if abs(bias) > _NOTABLE_BIAS_PERCENT:
                may = "may still" if reason else "may"
                text += f" That {may} move the result by {size}, which its σ includes."
        notices.append(
            notice(
                "reference-break",
                Message("{} Add another reference, or choose a {period} without it.", text),
                effect_percent=bias,
                is_minor=bias is not None and abs(bias) < _SERIOUS_BIAS_PERCENT,
            )
        )
    left_out = [*dropped, *selection.left_out]
    return Screened(
        selection=replace(selection, left_out=left_out),
        findings=findings + remaining,
        notices=notices,
        cut_because=reason,
        unsound_years=tuple(cuts[name].reason for name in cut_in_use),
    )


def _replacement_selection(
    select: Callable[[list[CandidateReference]], Selection],
    homogeneous: list[CandidateReference],
    old: Selection,
) -> Selection | None:
    """Select from the homogeneous references, unless they are much worse than the old ones."""
    try:
        new = select(homogeneous)
    except InputError:
        return None
    years = [complete_years(each.used, each.period) for each in (new, old)]
    is_long = years[0] >= min(ENOUGH_YEARS, years[1])
    return new if is_long and new.used[0].r >= _NEARLY_AS_GOOD * old.used[0].r else None
