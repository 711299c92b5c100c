from collections.abc import Iterator
from typing import TYPE_CHECKING

from longwind.documents.reference_studies import Ranking
from longwind.report.drawing import GREY, LONG_TERM, SITE, label
from longwind.report.sections.parts import (
    Table,
    column,
    panels,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_MEASURES = {"r": "Each record", "monthly_r": "Monthly", "deseasonalised_r": "Deseasonalised"}


def words(study: Ranking) -> Iterator[str]:
    for best in study.references[:1]:
        yield (
            f"{best.name} follows the site best, with an R of {best.r:.3f} on means of {best.step}."
        )
    yield "Months say more of the long term than hours do, but a campaign has few of them."


def _with_rank(r: float | None, rank: int | None) -> str:
    return "–" if r is None else f"{r:.3f} ({rank})"


def tables(study: Ranking) -> Iterator[Table]:
    rows = [
        (
            each.name,
            each.step,
            str(each.months),
            _with_rank(each.r, each.r_rank),
            _with_rank(each.monthly_r, each.monthly_r_rank),
            _with_rank(each.deseasonalised_r, each.deseasonalised_r_rank),
        )
        for each in study.references
    ]
    yield Table("R, and its rank", ("Reference", "Step", "Months", *_MEASURES.values()), rows)


def draw(study: Ranking, figure: "Figure") -> None:
    rows = study.references
    (axes,) = panels(figure, 1, 1.2 + 0.3 * len(rows))
    for (key, words), colour in zip(_MEASURES.items(), (LONG_TERM, SITE, GREY), strict=True):
        axes.scatter(column(rows, key), range(len(rows)), color=colour, label=words)
    axes.set_yticks(range(len(rows)), [label(each.name) for each in rows])
    axes.set(xlabel="R", ylim=(len(rows) - 0.5, -0.5))
    figure.legend(loc="outside upper center", ncols=3)
