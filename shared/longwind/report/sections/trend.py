from collections.abc import Iterator

import numpy as np

from longwind.documents.climate_studies import Trend
from longwind.report.charts import BLACK, SITE
from longwind.report.charts.axis import Axis
from longwind.report.charts.chart import HALF, WIDE, Chart
from longwind.report.sections.parts import (
    TextTable,
    column,
    format_p_value,
    index_chart,
    label,
    record_of,
)
from longwind.report.text import number


def paragraphs(study: Trend) -> Iterator[str]:
    rate, p = number(study.rate_percent_a_decade, 1), format_p_value(study.p)
    verdict = "significant" if study.significant else "not significant"
    yield (
        f"For {record_of(study)}, the trend is {study.trend_percent_a_decade:+.1f} ± "
        f"{study.margin_95:.1f}% per decade (95%), which is {verdict} (p is {p}). The 12-month "
        f"moving mean changes by {rate}% per decade."
    )


def tables(study: Trend) -> Iterator[TextTable]:
    index = study.climate_index
    if index:
        rows = [
            (each.of, str(each.count), number(each.r, 2), format_p_value(each.p))
            for each in index.correlations
        ]
        yield TextTable(
            f"The correlation with {index.name}", ("Wind means", "Count", "R", "p"), rows
        )


def draw(study: Trend) -> Iterator[Chart]:
    yearly, index = study.yearly, study.climate_index
    years, wind = column(yearly, "year"), column(yearly, "wind_index")
    chart = index_chart("The wind index, and its trend", years, wind, HALF if index else WIDE)
    chart.line(years, column(yearly, "five_year_mean"), SITE, "five-year mean")
    line = 100 + study.trend_percent_a_decade * (years - years[np.isfinite(wind)].mean()) / 10
    chart.line(years, line, BLACK, "trend", dashed=True, width=1.2)
    yield chart
    if index:
        chart = Chart(
            "The wind against the climate index",
            Axis(label(index.name)),
            Axis("Wind index, %"),
            height=240,
        )
        chart.dots(np.array(index.values, float), wind)
        yield chart
