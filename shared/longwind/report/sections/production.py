from collections.abc import Iterator

import numpy as np

from longwind.documents.climate_studies import ProductionStudy
from longwind.report.charts import colour_of
from longwind.report.charts.axis import Axis
from longwind.report.charts.chart import WIDE, Chart
from longwind.report.sections.parts import (
    TextTable,
    column,
    index_chart,
    length_advice,
    lengths_chart,
    lengths_table,
    means_charts,
    record_of,
)
from longwind.report.text import number


def paragraphs(study: ProductionStudy) -> Iterator[str]:
    turbine = f" of one {study.power_curve}" if study.power_curve else ""
    ratios = [ratio for row in study.ratios.values() for ratio in row.values() if ratio]
    yield (
        f"For {record_of(study)}, the yearly production index{turbine} varies by "
        f"{study.iav_percent:.1f}%. These base periods differ by up to {max(ratios) - 1:.1%}."
    )
    yield length_advice(study)


def tables(study: ProductionStudy) -> Iterator[TextTable]:
    rows = [
        (name, *(number(each, 3) for each in row.values())) for name, row in study.ratios.items()
    ]
    yield TextTable(
        "Each period's mean index, on each base period", ("Period", *study.ratios), rows
    )
    yield lengths_table(study, "production")


def draw(study: ProductionStudy) -> Iterator[Chart]:
    yearly = study.yearly
    yield index_chart("The production index", column(yearly, "year"), column(yearly, "index"))
    yield lengths_chart(study)
    yield from means_charts(study)
    if len(study.rose_shifts) > 1:
        compass = Axis(names={0: "N", 90: "E", 180: "S", 270: "W"})
        chart = Chart(
            title="Changes in the wind rose",
            x=compass,
            y=Axis("Frequency, % points"),
            width=WIDE,
            height=240,
        )
        for index, each in enumerate(study.rose_shifts):
            chart.line(
                np.arange(0, 360, 30), np.array(each.shift, float), colour_of(index), each.years
            )
        yield chart
