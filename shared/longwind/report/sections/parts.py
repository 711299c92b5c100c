"""What the sections share."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from longwind.documents.climate_studies import Production, ReferencePeriod, StudiedRecord
from longwind.documents.reference_studies import Break
from longwind.report.drawing import GREY, LONG_TERM, SITE
from longwind.report.text import number
from longwind.wind.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SHOWN_LENGTHS = (1, 2, 3, 5, 10, 15, 20, 25, 30)


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


def column(rows: Iterable[object], key: str) -> Floats:
    return np.array([getattr(row, key) for row in rows], dtype=float)


def panels(figure: "Figure", count: int, height: float = 3.1) -> Any:
    figure.set_size_inches(9, height)
    return figure.subplots(1, count, squeeze=False)[0]


def record_of(study: StudiedRecord) -> str:
    height = f" at {study.height_m:g} m" if study.height_m else ""
    return f"{study.record}{height}, over {study.period}"


def with_sd(value: float | None, sd: float | None, digits: int) -> str:
    return "–" if value is None else f"{number(value, digits)} ± {number(sd, digits)}"


def chance(p: float | None) -> str:
    return "–" if p is None else "< 0.001" if p < 0.001 else f"{p:.3f}"


def breaks_table(title: str, breaks: Iterable[Break]) -> Table:
    rows = [(b.kind, b.month, f"{b.percent:+.1f}", chance(b.p)) for b in breaks]
    return Table(title, ("Kind", "From", "Size, %", "p"), rows)


def index_bars(axes: Any, years: Floats, index: Floats, words: str) -> None:
    """Each year above or below 100."""
    axes.bar(years, index - 100, bottom=100, color=np.where(index >= 100, LONG_TERM, GREY))
    axes.set_ylabel(words)
    axes.xaxis.get_major_locator().set_params(integer=True)


def lengths_table(study: ReferencePeriod | Production, of: str) -> Table:
    """The backtest's columns are there only where the record has room for one."""
    scores = {"Mean": "mean_error", "Worst": "worst_error", "Random years": "random_mean_error"}
    scores = scores | {"RMS": "empirical"} if study.lengths[0].backtest else {}
    models = {"1/√n": "independent_percent", "Albers": "albers_percent", "Stated": "stated_percent"}
    rows = [
        (
            str(each.years),
            *(number(getattr(each.backtest, key, None), 2) for key in scores.values()),
            *(number(getattr(each, key), 2) for key in models.values()),
        )
        for each in study.lengths
        if each.years in _SHOWN_LENGTHS
    ]
    title = f"The error of the past as the next {study.future_years} years' {of}, in %"
    return Table(title, ("Past years", *scores, *models), rows)


def draw_lengths(axes: Any, study: ReferencePeriod | Production) -> None:
    lengths, years = study.lengths, column(study.lengths, "years")
    if tested := [each.backtest for each in lengths if each.backtest]:
        own = column(tested, "years")
        axes.plot(own, column(tested, "empirical"), color=SITE, marker=".", label="backtest, RMS")
    axes.plot(years, column(lengths, "stated_percent"), color=LONG_TERM, label="stated")
    axes.plot(years, column(lengths, "albers_percent"), ":", color=GREY, label="Albers")
    axes.plot(years, column(lengths, "independent_percent"), "--", color=GREY, label="1/√n")
    axes.set(xlabel="Past years", ylabel="Standard uncertainty, %", ylim=(0, None))
    axes.legend()
