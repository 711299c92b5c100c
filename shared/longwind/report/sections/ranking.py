from collections.abc import Iterator
from typing import TYPE_CHECKING

from longwind.report.drawing import GREY, LONG_TERM, SITE, label
from longwind.report.sections.parts import (
    Table,
    column,
    panels,
)
from longwind.report.text import Document

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_MEASURES = {"r": "Each record", "monthly_r": "Monthly", "deseasonalised_r": "Deseasonalised"}


def words(study: Document) -> Iterator[str]:
    for best in study["references"][:1]:
        yield "{name} follows the site best, with an R of {r:.3f} on means of {step}.".format(
            **best
        )
    yield "Months say more of the long term than hours do, but a campaign has few of them."


def tables(study: Document) -> Iterator[Table]:
    rows = [
        (
            each["name"],
            each["step"],
            str(each["months"]),
            *(
                "–" if each[m] is None else f"{each[m]:.3f} ({each[f'{m}_rank']})"
                for m in _MEASURES
            ),
        )
        for each in study["references"]
    ]
    yield Table("R, and its rank", ("Reference", "Step", "Months", *_MEASURES.values()), rows)


def draw(study: Document, figure: "Figure") -> None:
    rows = study["references"]
    (axes,) = panels(figure, 1, 1.2 + 0.3 * len(rows))
    for (key, words), colour in zip(_MEASURES.items(), (LONG_TERM, SITE, GREY), strict=True):
        axes.scatter(column(rows, key), range(len(rows)), color=colour, label=words)
    axes.set_yticks(range(len(rows)), [label(each["name"]) for each in rows])
    axes.set(xlabel="R", ylim=(len(rows) - 0.5, -0.5))
    figure.legend(loc="outside upper center", ncols=3)
