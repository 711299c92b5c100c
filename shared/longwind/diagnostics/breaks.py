"""Breaks in level and in trend of a monthly series, in place of BFAST (Liléo et al. 2013, 3.1.2).

Like BFAST, it fits the seasons and a piecewise trend by least squares. Steps and bends are added
one at a time, and each must pass a sup-F test that allows for the residuals' autocorrelation.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from longwind.diagnostics.trends import cautious_memory
from longwind.uncertainty.backtest import window_means
from longwind.wind.arrays import Floats, Ints, ratio
from longwind.wind.months import Monthly, shared_months

# Under 5%, since the test is a little eager where whole years are alike.
LEVEL = 0.025
FEWEST_MONTHS = 36
_EDGE_MONTHS = 6
_SHORTEST_DRIFT_MONTHS = 48
_MOST_BREAKS = 6
# A further break is sought in residuals that the first has flattered, so it must be clearer.
_FURTHER_LEVEL = 0.001
_PART_MONTHS = 144
# No series is taken to be steadier than this, in percent a month.
_LEAST_NOISE = 0.05


@dataclass(frozen=True)
class ChangePoint:
    """A step at a month, or a drift from that month to the end."""

    kind: Literal["step", "drift"]
    month: int
    end: int  # the series' last month
    size: float  # after against before, in percent, as a logarithm
    p: float

    @property
    def percent(self) -> float:
        return 100 * math.expm1(self.size / 100)

    def at(self, months: Ints) -> Floats:
        """What it adds to each month."""
        if self.kind == "step":
            return np.where(months >= self.month, self.size, 0.0)
        return self.size * np.clip((months - self.month) / (self.end - self.month), 0, None)


def profile(breaks: list[ChangePoint], months: Ints) -> Floats:
    return sum((each.at(months) for each in breaks), np.zeros(len(months)))


def difference(first: Monthly, second: Monthly) -> Monthly:
    """What one series does that the other does not. The second is scaled to the first's swings
    from month to month, which a break hardly changes.
    """
    ours, theirs = (each.anomalies() for each in shared_months(first, second))
    if len(ours) < FEWEST_MONTHS:
        return Monthly(ours.months[:0], ours.values[:0])
    scale = np.diff(ours.values).std() / max(np.diff(theirs.values).std(), 1e-9)
    return Monthly(ours.months, ours.values - scale * theirs.values)


def long_run_variance(residuals: Floats, shapes: int) -> tuple[float, float]:
    """n times the variance of a mean of n residuals, and its degrees of freedom: from the months'
    memory or, where that is more, from the years'.
    """
    count = len(residuals)
    memory = float(cautious_memory(residuals, 1 + 2 * shapes))
    variance = float(residuals @ residuals) / max(count - 12 - 2 * shapes, count / 3)
    estimates = [(variance * (1 + memory) / (1 - memory), count * (1 - memory) / (1 + memory) / 2)]
    years = count // 12
    if years >= 6 + 2 * shapes:
        yearly = window_means(residuals, 12)[count % 12 :: 12]
        memory = float(cautious_memory(yearly, shapes))
        variance = 12 * float(yearly @ yearly) / (years - 1 - shapes)
        estimates.append((variance * (1 + memory) / (1 - memory), float(years)))
    variance, freedom = max(estimates)
    return max(variance, _LEAST_NOISE**2), max(freedom, 3.0)


def _sup_f_probability(statistic: float, freedom: float, count: int) -> float:
    """Of so large an F at the best of all dates: F goes to χ² by Wallace (1959), and the maximum's
    tail is DeLong's (1981), as Andrews (1993, Econometrica 61) uses it.
    """
    x = (freedom - 0.5) * math.log1p(statistic / freedom)
    if x < 3:
        return 1.0
    reach = 2 * math.log((count - _EDGE_MONTHS) / _EDGE_MONTHS)
    return min(1.0, math.sqrt(x / (2 * math.pi)) * math.exp(-x / 2) * ((1 - 1 / x) * reach + 4 / x))


class _Search:
    """Every step and bend, with the seasons taken out of them and of the series."""

    def __init__(self, series: Monthly) -> None:
        months = series.months
        steps = months[_EDGE_MONTHS : len(months) - _EDGE_MONTHS + 1]
        bends = months[: max(len(months) - _SHORTEST_DRIFT_MONTHS, 0) + 1 : 12]
        ramps = np.maximum(months[:, None] - bends, 0) / (months[-1] - bends)
        seasons = 1.0 * (months[:, None] % 12 == np.arange(12))
        seasons = ratio(seasons, np.sqrt(seasons.sum(axis=0)), 0.0)
        table: Floats = np.column_stack([1.0 * (months[:, None] >= steps), ramps, series.values])
        table -= seasons @ (seasons.T @ table)
        self.shapes, self.values = table[:, :-1], table[:, -1]
        self.dates, self.steps = np.append(steps, bends), len(steps)
        self._norms = (self.shapes**2).sum(axis=0)

    def fit(self, chosen: list[int]) -> tuple[Floats, Floats]:
        """The chosen shapes' sizes, and the residuals."""
        sizes = np.linalg.lstsq(self.shapes[:, chosen], self.values)[0].astype(np.float64)
        return sizes, self.values - self.shapes[:, chosen] @ sizes

    def gains(self, chosen: list[int]) -> Floats:
        """How far each further shape would lower the sum of squares."""
        basis = np.linalg.qr(self.shapes[:, chosen])[0]
        residuals = self.values - basis @ (basis.T @ self.values)
        norms = self._norms - ((basis.T @ self.shapes) ** 2).sum(axis=0)
        gains = ratio((residuals @ self.shapes) ** 2, np.where(norms > 1e-6, norms, 0), 0.0)
        for index in chosen:  # one odd month is not two steps
            gains[np.abs(self.dates - self.dates[index]) < 2 * _EDGE_MONTHS] = 0
        return gains

    def settled(self, chosen: list[int]) -> list[int]:
        """Each moved to its best place, given the others."""
        chosen = list(chosen)
        for place in range(len(chosen) if len(chosen) > 1 else 0):
            chosen[place] = int(self.gains(chosen[:place] + chosen[place + 1 :]).argmax())
        return chosen

    def probabilities(self, chosen: list[int]) -> list[float]:
        variance, freedom = long_run_variance(self.fit(chosen)[1], len(chosen))
        return [
            _sup_f_probability(
                self.gains([other for other in chosen if other != each])[each] / variance,
                freedom,
                len(self.values),
            )
            for each in chosen
        ]

    def date_of(self, index: int, chosen: list[int]) -> int:
        """A step's is the median of its likelihood, which is steadier than the top."""
        if index >= self.steps:
            return int(self.dates[index])
        gains = self.gains([other for other in chosen if other != index])[: self.steps]
        variance = max(float(self.fit(chosen)[1].var()), _LEAST_NOISE**2)
        weight = np.cumsum(np.exp((gains - gains.max()) / (2 * variance)))
        return int(self.dates[np.searchsorted(weight, weight[-1] / 2)])


def _breaks_in(anomalies: Monthly, level: float) -> list[ChangePoint]:
    """The most breaks that are all significant."""
    if len(anomalies) < FEWEST_MONTHS:
        return []
    search, chosen, found = _Search(anomalies), list[int](), []
    for count in range(1, min(_MOST_BREAKS, len(anomalies) // FEWEST_MONTHS) + 1):
        gains = search.gains(chosen)
        if gains.max() <= 0:
            break
        chosen = search.settled([*chosen, int(gains.argmax())])
        probabilities = search.probabilities(chosen)
        if max(probabilities) < (level if count == 1 else _FURTHER_LEVEL):
            found = [
                ChangePoint(
                    "step" if index < search.steps else "drift",
                    search.date_of(index, chosen),
                    int(anomalies.months[-1]),
                    float(size),
                    p,
                )
                for index, size, p in zip(chosen, search.fit(chosen)[0], probabilities, strict=True)
            ]
        elif count > len(found) + 2:
            break
    return found


def find_breaks(anomalies: Monthly) -> list[ChangePoint]:
    """By date. A homogeneous series gives any in under 5% of cases.

    Decades of slow wander can hide a sharp step, so a long record is searched in parts too.
    """
    found, months = _breaks_in(anomalies, LEVEL), anomalies.months
    ends = range(len(months), _PART_MONTHS // 2, -_PART_MONTHS // 2)
    for end in ends if len(months) > 1.5 * _PART_MONTHS else ():
        rows = slice(max(end - _PART_MONTHS, 0), end)
        left = anomalies.values[rows] - profile(found, months[rows])
        found += [
            each
            for each in _breaks_in(Monthly(months[rows], left), _FURTHER_LEVEL)
            if each.kind == "step" and all(abs(each.month - old.month) > 12 for old in found)
        ]
    return sorted(found, key=lambda each: each.month)
