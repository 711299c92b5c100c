"""Which reference has a break or a spurious trend.

Against another source the weather cancels, so a change of 2% shows. Whose it is, a third source
says; or, if it is large, each one's own record. Alone, a source can be accused only of what the
climate would hardly do.
"""

from dataclasses import dataclass, replace
from itertools import combinations
from statistics import median

import numpy as np

from longwind.diagnostics.breaks import (
    FEWEST_MONTHS,
    LEVEL,
    ChangePoint,
    difference,
    find_breaks,
    long_run_variance,
    profile,
)
from longwind.wind.arrays import Ints
from longwind.wind.months import Monthly, month_label, shared_months

_LEAST_PERCENT = 2.0
_MARGIN_MONTHS = 60
# What a source must do alone; and where others do the same, which may be nodes of one model.
_ALONE_PERCENT, _TOGETHER_PERCENT, _ALONE_A_DECADE, _ALONE_LEVEL = 6.0, 10.0, 3.0, 0.01
# Of two sources, one is blamed when its own record makes that 20 times the likelier.
_LOG_ODDS = 3.0


@dataclass(frozen=True)
class Inconsistency:
    source: str
    against: tuple[str, ...]
    breaks: tuple[ChangePoint, ...]
    is_blamed: bool  # or else the fault may as well be that of the one it is against

    @property
    def suspects(self) -> set[str]:
        return {self.source} if self.is_blamed else {self.source, *self.against}

    @property
    def words(self) -> str:
        changes = " and ".join(
            f"a step of {each.percent:+.1f}% around {month_label(each.month)}"
            if each.kind == "step"
            else f"a trend of {each.percent:+.1f}% from {month_label(each.month)} on"
            for each in self.breaks
        )
        if not self.against:
            return f"{changes}, which is more than the climate is likely to do"
        doubt = "" if self.is_blamed else ", and either may be at fault"
        return f"{changes} against {' and '.join(self.against)}{doubt}"


def _bearing_on(breaks: list[ChangePoint], span: Ints, least: float) -> list[ChangePoint]:
    return [each for each in breaks if np.ptp(each.at(span)) >= least]


def _own_breaks(source: Monthly, span: Ints, least: float) -> list[ChangePoint]:
    return [
        each
        for each in _bearing_on(find_breaks(source.anomalies()), span, least)
        if each.p < _ALONE_LEVEL
        and (
            each.kind == "step" or abs(each.size) * 120 / (each.end - each.month) > _ALONE_A_DECADE
        )
    ]


def _log_odds(first: Monthly, second: Monthly, breaks: list[ChangePoint]) -> float:
    """That the breaks of first less second are the first's: its own record then shows them whole,
    and otherwise not at all.
    """
    own = shared_months(first, second)[0].anomalies()
    shape = profile(breaks, own.months)
    shape -= shape.mean()
    share = own.values @ shape / (shape @ shape)
    variance = long_run_variance(own.values - share * shape, 1)[0]
    return float((share - 0.5) * (shape @ shape) / variance)


class _Pairs:
    """The breaks between each two sources that overlap, as the first's against the second."""

    def __init__(self, sources: dict[str, Monthly], span: Ints) -> None:
        self.span, self.breaks = span, dict[tuple[str, str], list[ChangePoint]]()
        for first, second in combinations(sources, 2):
            apart = difference(sources[first], sources[second])
            if len(apart):
                found = _bearing_on(find_breaks(apart), span, _LEAST_PERCENT)
                self.breaks[first, second] = found
                self.breaks[second, first] = [replace(each, size=-each.size) for each in found]

    def among(self, pool: list[str]) -> list[tuple[str, str]]:
        return [pair for pair in self.breaks if set(pair) <= set(pool)]

    def severity(self, pair: tuple[str, str]) -> float:
        return float(profile(self.breaks[pair], self.span).std())

    def outvoted(self, pool: list[str]) -> Inconsistency | None:
        """The source that most others are at odds with, while they agree far better."""
        cases = []
        for name in pool:
            own = [pair for pair in self.among(pool) if pair[0] == name]
            at_odds = [pair for pair in own if self.breaks[pair]]
            rest = [self.severity(pair) for pair in self.among(pool) if name not in pair]
            if len(at_odds) >= 2 and 2 * len(at_odds) > len(own) and rest:
                score = min(map(self.severity, at_odds))
                cases += [(score, at_odds)] * (median(rest) < score / 2)
        if not cases:
            return None
        at_odds = max(cases)[1]
        clearest = min(at_odds, key=lambda pair: min(each.p for each in self.breaks[pair]))
        against = tuple(other for _, other in at_odds)
        return Inconsistency(clearest[0], against, tuple(self.breaks[clearest]), True)


def _worst_pair(
    pairs: _Pairs, pool: list[str], sources: dict[str, Monthly]
) -> Inconsistency | None:
    among = pairs.among(pool)
    level = 2 * LEVEL / max(len(among), 1)  # so that more pairs raise no more false alarms
    clear = [pair for pair in among if any(each.p < level for each in pairs.breaks[pair])]
    if not clear:
        return None
    first, second = max(clear, key=pairs.severity)
    odds = _log_odds(sources[first], sources[second], pairs.breaks[first, second])
    if odds < -_LOG_ODDS:
        first, second = second, first
    return Inconsistency(
        first, (second,), tuple(pairs.breaks[first, second]), abs(odds) > _LOG_ODDS
    )


def around(source: Monthly, span: Ints) -> Monthly:
    """A break near a span's end shows better with some years beyond it."""
    return source.within(span[0] - _MARGIN_MONTHS, span[-1] + _MARGIN_MONTHS)


def judge(sources: dict[str, Monthly], span: Ints) -> list[Inconsistency]:
    """What is wrong with the sources' monthly speeds, as far as it bears on these months."""
    pool = [name for name, each in sources.items() if len(each) >= FEWEST_MONTHS]
    pairs, findings = _Pairs({name: sources[name] for name in pool}, span), []
    while found := pairs.outvoted(pool) or _worst_pair(pairs, pool, sources):
        findings.append(found)
        if not found.is_blamed:
            return findings
        pool.remove(found.source)
    for name in pool:
        has_witness = any(name in pair for pair in pairs.among(pool))
        least = _TOGETHER_PERCENT if has_witness else _ALONE_PERCENT
        breaks = _own_breaks(sources[name], span, least)
        if breaks:
            findings.append(Inconsistency(name, (), tuple(breaks), True))
    return findings
