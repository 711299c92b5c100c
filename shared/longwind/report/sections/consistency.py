from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from longwind.documents.reference_studies import Consistency
from longwind.report.drawing import GREY, label
from longwind.report.sections.parts import (
    Table,
    breaks_table,
)
from longwind.report.text import number

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_MOST_DRAWN = 10


def words(study: Consistency) -> Iterator[str]:
    for finding in study.findings:
        yield f"{finding.source} has {finding.words}."
    if not study.findings:
        span = f"{study.first_month} to {study.last_month}"
        yield f"No break or spurious trend was found from {span}."
    if len(study.sources) == 1:
        yield "In one source alone, a change under 6% passes for climate. Another would show 2%."


def tables(study: Consistency) -> Iterator[Table]:
    rows = [
        (each.name, str(each.months), number(each.rate_percent_a_decade, 1))
        for each in study.sources
    ]
    yield Table("The rate of change", ("Source", "Months", "% a decade"), rows)
    for finding in study.findings:
        yield breaks_table(f"The breaks of {finding.source}", finding.breaks)


def draw(study: Consistency, figure: "Figure") -> None:
    sources = study.sources[:_MOST_DRAWN]
    curves = np.array([each.moving_mean_percent for each in sources], float)
    time = np.datetime64(study.first_month) + np.arange(6, 6 + curves.shape[1]).astype("m8[M]")
    figure.set_size_inches(9, 2.8 + 2 * (len(sources) > 1))
    axes = figure.subplots(1 + (len(sources) > 1), sharex=True, squeeze=False)[:, 0]
    known = np.isfinite(curves).sum(axis=0) > 1
    middle = np.full(len(time), np.nan)
    middle[known] = np.nanmedian(curves[:, known], axis=0)
    for source, curve in zip(sources, curves, strict=True):
        axes[0].plot(time, curve, linewidth=1, label=label(source.name))
        for lower in axes[1:]:
            lower.plot(time, curve - middle, linewidth=1)
            lower.set_ylabel("Less their median, %")
    for each in (each for finding in study.findings for each in finding.breaks):
        axes[-1].axvline(np.datetime64(each.month), color=GREY, linestyle="--", linewidth=1)
    axes[0].set_ylabel("12-month mean, %")
    figure.legend(loc="outside upper center", ncols=4)
