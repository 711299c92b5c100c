from collections.abc import Iterator

from longwind.documents.reference_studies import Ranking
from longwind.report.charts import GREY, LONG_TERM, SITE
from longwind.report.charts.axis import Axis, rows_axis
from longwind.report.charts.chart import WIDE, Chart
from longwind.report.sections.parts import (
    TextTable,
    column,
    label,
)
from longwind.wind.steps import step_adjective

_MEASURES = {"r": "Each record", "monthly_r": "Monthly", "deseasonalised_r": "Deseasonalised"}


def paragraphs(study: Ranking) -> Iterator[str]:
    for best in study.references[:1]:
        yield (
            f"{best.name} correlates best with the site, with an R of {best.r:.3f} on "
            f"{step_adjective(best.step)} means."
        )
    yield (
        "Monthly means say more about the long term than hourly ones, but a campaign has few of "
        "them."
    )


def _with_rank(r: float | None, rank: int | None) -> str:
    return "–" if r is None else f"{r:.3f} ({rank})"


def tables(study: Ranking) -> Iterator[TextTable]:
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
    yield TextTable("R, and its rank", ("Reference", "Step", "Months", *_MEASURES.values()), rows)


def draw(study: Ranking) -> Iterator[Chart]:
    rows = study.references
    positions, names = rows_axis([label(each.name) for each in rows])
    chart = Chart(
        title="Each reference's correlation",
        x=Axis("R"),
        y=names,
        width=WIDE,
        height=60 + 24 * len(rows),
    )
    for (key, legend), colour in zip(_MEASURES.items(), (LONG_TERM, SITE, GREY), strict=True):
        chart.dots(column(rows, key), positions, colour, legend, size=8)
    yield chart
