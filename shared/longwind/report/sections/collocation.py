from collections.abc import Iterator

import numpy as np

from longwind.documents.reference_studies import Collocation, Precision
from longwind.report.charts import GREY, LONG_TERM, SITE
from longwind.report.charts.axis import Axis
from longwind.report.charts.chart import WIDE, Chart
from longwind.report.sections.parts import (
    TextTable,
    times,
)
from longwind.report.text import number
from longwind.wind.steps import step_adjective


def paragraphs(study: Collocation) -> Iterator[str]:
    yield (
        "These are the standard deviations of each source's random error, in its own m/s, from "
        f"{study.count:,} {step_adjective(study.step)} means. They assume that the sources' "
        "errors are uncorrelated, which is seldom true of two models. “inconsistent” means that "
        "the estimated variance is negative."
    )
    if len(study.measured) >= 2:
        yield f"The measurements are {' and '.join(study.measured)}."
    elif study.measured:
        yield f"With no second measurement, the figures of {study.measured[0]} are upper bounds."
    for each in study.anomalies:
        yield (
            f"From {each.first} to {each.last}, {each.source} differs by {each.percent:+.0f}% "
            "from the others. That interval was left out."
        )


def _table(title: str, rows: list[Precision]) -> TextTable:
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
    return TextTable(title, ("Quantity", *(rows[0].sigma_m_s if rows else ())), cells)


def tables(study: Collocation) -> Iterator[TextTable]:
    for rows in study.triples:
        yield _table("Triple collocation", rows)
    if study.quadruple:
        yield _table("Quadruple collocation, of two measurements and two models", study.quadruple)


def draw(study: Collocation) -> Iterator[Chart]:
    minor = study.minor_components
    chart = Chart(
        title="The minor components",
        x=Axis(),
        y=Axis("Standard deviations"),
        width=WIDE,
        height=240,
    )
    for scores, colour in zip(minor.scores, (LONG_TERM, GREY), strict=True):
        chart.line(times(minor.time), np.array(scores, float), colour, width=1)
    for each in study.anomalies:
        chart.boxes((times([each.first]), times([each.last])), None, SITE, "anomaly", opacity=0.25)
    yield chart
