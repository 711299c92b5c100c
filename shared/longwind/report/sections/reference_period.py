from collections.abc import Iterator

from longwind.documents.climate_studies import ReferencePeriod
from longwind.report.charts import GREY, LONG_TERM, SITE
from longwind.report.charts.axis import Axis
from longwind.report.charts.chart import HALF, WIDE, Chart
from longwind.report.sections.parts import (
    Table,
    column,
    lengths_chart,
    lengths_table,
    record_of,
)


def words(study: ReferencePeriod) -> Iterator[str]:
    yield (
        f"For {record_of(study)}, the best reference period is {study.best_years} years. "
        f"{study.best_because}"
    )
    yield f"The stated uncertainty is from {study.persistence.basis}."


def tables(study: ReferencePeriod) -> Iterator[Table]:
    yield lengths_table(study, "speed")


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
