from collections.abc import Iterator

import numpy as np

from longwind.documents.reference_studies import Consistency
from longwind.report.charts import colour_of
from longwind.report.charts.axis import Axis
from longwind.report.charts.chart import WIDE, Chart
from longwind.report.sections.parts import (
    TextTable,
    breaks_table,
    label,
)
from longwind.report.text import number

_MAX_SOURCES_DRAWN = 10


def paragraphs(study: Consistency) -> Iterator[str]:
    for finding in study.findings:
        yield f"{finding.source} has {finding.words}."
    if not study.findings:
        span = f"{study.first_month} to {study.last_month}"
        yield f"No break or spurious trend was found from {span}."
    if len(study.sources) == 1:
        yield (
            "With only one source, a change under 6% cannot be told from the climate. A second "
            "source would reveal one of 2%."
        )


def tables(study: Consistency) -> Iterator[TextTable]:
    rows = [
        (each.name, str(each.months), number(each.rate_percent_a_decade, 1))
        for each in study.sources
    ]
    yield TextTable("The rate of change", ("Source", "Months", "% per decade"), rows)
    for finding in study.findings:
        yield breaks_table(f"The breaks of {finding.source}", finding.breaks)


def draw(study: Consistency) -> Iterator[Chart]:
    sources = study.sources[:_MAX_SOURCES_DRAWN]
    curves = np.array([each.moving_mean_percent for each in sources], float)
    time = np.datetime64(study.first_month) + np.arange(6, 6 + curves.shape[1]).astype("m8[M]")
    shown = {"Each source's 12-month mean": curves}
    if len(sources) > 1:
        known, middle = np.isfinite(curves).sum(axis=0) > 1, np.full(len(time), np.nan)
        middle[known] = np.nanmedian(curves[:, known], axis=0)
        shown["The same, minus their median"] = curves - middle
    for title, values in shown.items():
        chart = Chart(title=title, x=Axis(), y=Axis("%"), width=WIDE, height=220)
        for index, (source, curve) in enumerate(zip(sources, values, strict=True)):
            chart.line(time, curve, colour_of(index), label(source.name), width=1.2)
        for each in (each for finding in study.findings for each in finding.breaks):
            chart.vertical_line(np.datetime64(each.month))
        yield chart
