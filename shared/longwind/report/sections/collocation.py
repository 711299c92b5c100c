from collections.abc import Iterator
from typing import TYPE_CHECKING

from longwind.documents.reference_studies import Collocation, Precision
from longwind.report.drawing import GREY, LONG_TERM, SITE, times
from longwind.report.sections.parts import (
    Table,
    panels,
)
from longwind.report.text import number

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def words(study: Collocation) -> Iterator[str]:
    yield (
        f"These are the standard deviations of each source's random error, in its own m/s, from "
        f"{study.count:,} means of {study.step}. They hold if the sources' errors are "
        "unrelated, which two models' seldom are. “inconsistent” is a variance below zero."
    )
    for each in study.anomalies:
        yield (
            f"From {each.first} to {each.last}, {each.source} is {each.percent:+.0f}% off "
            "the others. That spell was left out."
        )


def _table(title: str, rows: list[Precision]) -> Table:
    cells = [
        (
            f"{row.of}, {row.winds}",
            *(
                each if isinstance(each, str) else number(each, 2)
                for each in row.sigma_m_s.values()
            ),
        )
        for row in rows
    ]
    return Table(title, ("Of the", *(rows[0].sigma_m_s if rows else ())), cells)


def tables(study: Collocation) -> Iterator[Table]:
    for rows in study.triples:
        yield _table("Triple collocation", rows)
    if study.quadruple:
        yield _table("Quadruple collocation, of two measurements and two models", study.quadruple)


def draw(study: Collocation, figure: "Figure") -> None:
    (axes,), minor = panels(figure, 1, 2.6), study.minor_components
    for scores, colour in zip(minor.scores, (LONG_TERM, GREY), strict=True):
        axes.plot(times(minor.time), scores, color=colour, linewidth=1)
    for each in study.anomalies:
        axes.axvspan(*times([each.first, each.last]), color=SITE, alpha=0.2)
    axes.set_ylabel("Minor components, usual spreads")
