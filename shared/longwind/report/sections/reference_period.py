from collections.abc import Iterator

from longwind.documents.climate_studies import ReferencePeriod
from longwind.report.charts import GREY, LONG_TERM, SITE
from longwind.report.charts.axis import Axis
from longwind.report.charts.chart import HALF, WIDE, Chart
from longwind.report.sections.parts import (
    TextTable,
    column,
    length_advice,
    lengths_chart,
    lengths_table,
    means_charts,
    record_of,
)
from longwind.report.text import number


def paragraphs(study: ReferencePeriod) -> Iterator[str]:
    yield (
        f"For {record_of(study)}, the best reference period is {study.best_years} years. "
        f"{study.best_because}"
    )
    yield f"The stated uncertainty is from {study.persistence.basis}."
    yield length_advice(study)
    if study.backtested:
        yield (
            "Within one record, a high past mean implies a low future mean, so a negative "
            "correlation between them is not a forecast."
        )


def tables(study: ReferencePeriod) -> Iterator[TextTable]:
    yield lengths_table(study, "speed")
    tested = (each.backtest for each in study.lengths if each.years in (5, 10, 15, 20, 30))
    rows = [
        (str(each.years), number(each.near_past_error, 2), number(each.far_past_error, 2))
        for each in tested
        if each and each.far_past_error is not None
    ]
    title = f"The error for the record's last {study.future_years} years, in %"
    yield TextTable(title, ("Past years", "The near past", "The far past, on average"), rows)


def draw(study: ReferencePeriod) -> Iterator[Chart]:
    tested = [each.backtest for each in study.lengths if each.backtest]
    if len(tested) > 1:
        years, mean, error = (
            column(tested, key) for key in ("years", "mean_error", "standard_error")
        )
        chart = Chart(
            "The backtest",
            Axis("Past years", is_whole=True),
            Axis("Absolute error, %", low=0),
            height=240,
        )
        chart.band(years, mean - error, mean + error, SITE)
        chart.line(years, mean, SITE, "mean")
        chart.line(years, column(tested, "random_mean_error"), LONG_TERM, "mean, random years")
        chart.line(years, column(tested, "worst_error"), GREY, "worst")
        yield chart
    yield lengths_chart(study, HALF if len(tested) > 1 else WIDE)
    yield from means_charts(study)
