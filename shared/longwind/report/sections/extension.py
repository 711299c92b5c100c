from collections.abc import Iterator

from longwind.documents.climate_studies import Extension
from longwind.report.charts import GREY, SITE
from longwind.report.charts.axis import Axis
from longwind.report.charts.chart import Chart
from longwind.report.sections.parts import (
    Table,
    breaks_table,
    column,
    record_of,
    times,
)
from longwind.report.text import number


def words(study: Extension) -> Iterator[str]:
    level, unit = study.long_term_level, " a year" * (study.quantity == "production")
    yield (
        f"The long-term level of {study.column} is {number(level, 0 if level >= 1000 else 2)}"
        f"{unit} ± {number(study.level_percent, 1)}%, by {record_of(study)}. What was measured is "
        f"{study.measured_over_long_term:.1%} of that."
    )
    yield (
        f"The regression on {study.pairs} {study.fitted_on} has an R² of "
        f"{study.r_squared:.3f}. The uncertainty is the regression's alone."
    )


def tables(study: Extension) -> Iterator[Table]:
    yield breaks_table("Changes against the index", study.steps)


def draw(study: Extension) -> Iterator[Chart]:
    series = study.series
    time, measured = times([each.start for each in series]), column(series, "measured")
    chart = Chart("The record, extended", Axis(), Axis("% of the long-term level"))
    chart.line(time, column(series, "extended"), GREY, "extended", width=0.8)
    chart.line(time, measured, SITE, "measured", width=1.2)
    yield chart
    chart = Chart("The record against the index", Axis("The longer index, %"), Axis("Measured, %"))
    chart.dots(column(series, "index"), measured, SITE)
    yield chart
