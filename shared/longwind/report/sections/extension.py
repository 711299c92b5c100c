from collections.abc import Iterator

from longwind.documents.farm_study import Extension
from longwind.report.charts import GREY, SITE
from longwind.report.charts.axis import Axis
from longwind.report.charts.chart import Chart
from longwind.report.sections.parts import (
    TextTable,
    breaks_table,
    column,
    times,
)
from longwind.report.text import future, number


def _amount(level: float | None) -> str:
    return number(level, 0 if (level or 0) >= 1000 else 2)


def paragraphs(study: Extension) -> Iterator[str]:
    unit = " per year" * (study.quantity == "production")
    names = " and ".join(each.name for each in study.references) or study.record
    which = f"{study.column}, before its losses," if study.losses_percent else study.column
    yield (
        f"The long-term level of {which} is {_amount(study.long_term_level)}{unit} ± "
        f"{number(study.level_percent, 1)}%, over {study.period} according to {names}. The "
        f"measured level is {study.measured_over_long_term:.1%} of that. The regression on "
        f"{study.pairs} {study.fitted_on} has an R² of {study.r_squared:.3f}."
    )
    if study.net_level is None:
        return
    lost = 1 - study.net_level / study.long_term_level
    stated = ", ".join(f"{name} {share:.1f}%" for name, share in study.losses_percent.items())
    if stated or study.left_out:
        yield (
            f"With the record's losses of {lost:.1%}{f' ({stated})' * bool(stated)}, the net level "
            f"is {_amount(study.net_level)}{unit}."
        )
    yield (
        (
            ""
            if stated
            else "The record states no losses, so the level is net of its typical losses. "
        )
        + "The P-levels assume that the losses stay the same. They leave out the meter's error, "
        "ageing and new neighbouring wind farms."
    )


def tables(study: Extension) -> Iterator[TextTable]:
    levels = [
        (
            str(row.years),
            number(row.sigma_percent, 1),
            *map(_amount, (row.p50, row.p75, row.p90, row.p99)),
        )
        for row in study.exceedance
    ]
    yield TextTable("The net level", ("Years", "σ, %", "P50", "P75", "P90", "P99"), levels)
    budget = study.budget
    if budget:
        parts = {
            "the regression": budget.regression_percent,
            "disagreement between references": budget.references_percent,
            "the values left out": budget.left_out_percent,
            "the stated losses": budget.losses_percent,
            "the reference period": budget.reference_period_percent,
            future(budget.future_years): budget.future_percent,
            "(inter-annual variability)": budget.iav_percent,
        }
        rows = [(name, number(sigma, 2)) for name, sigma in parts.items()]
        yield TextTable("The uncertainty", ("Source", "σ, %"), rows)
    alone = [
        (each.name, number(each.weight, 2), number(each.r_squared, 3), _amount(each.level))
        for each in study.references
    ]
    yield TextTable("Each reference alone", ("Reference", "Weight", "R²", "Level"), alone)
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
