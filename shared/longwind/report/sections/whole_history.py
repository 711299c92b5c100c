"""The long-term period within a reference's whole history."""

from collections.abc import Iterator

import numpy as np

from longwind.documents.climate_studies import WindHistory
from longwind.report.charts import BLACK, GREY, LONG_TERM, SITE
from longwind.report.charts.axis import Axis
from longwind.report.charts.chart import WIDE, Chart
from longwind.report.sections.parts import column
from longwind.report.text import future, number
from longwind.wind.period import Period


def paragraphs(history: WindHistory) -> Iterator[str]:
    yield (
        f"The variability is computed from {history.years} years of {history.record}, "
        f"{history.period}. {history.reason}"
    )
    if history.period == history.long_term_period or history.long_term_percent is None:
        return
    comparison = (
        f"The long-term period, {history.long_term_period}, has a mean of "
        f"{number(history.long_term_mean_speed, 2)} m/s there, which differs by "
        f"{history.long_term_percent:+.1f}% from the mean of all those years."
    )
    past, coming = Period.parse(history.long_term_period).years, future(history.future_years)
    if history.windows:
        yield (
            f"{comparison} In a backtest, the mean of {past} years missed that of {coming} by "
            f"more than its stated σ of {history.stated_percent:.1f}% in {history.missed} of "
            f"{history.windows} windows, and by {number(history.worst_percent, 1)}% at worst. A "
            "correct σ is exceeded once in three, but these windows overlap and amount to only "
            "one or two independent tests."
        )
    else:
        yield f"{comparison} There are too few years to backtest {past} years against {coming}."


def draw(history: WindHistory) -> Iterator[Chart]:
    years, index = column(history.yearly, "year"), column(history.yearly, "wind_index")
    used, in_period = (column(history.yearly, key) > 0 for key in ("used", "in_period"))
    if used.all() and in_period.all():
        return
    title = "The long-term period within the whole history"
    chart = Chart(
        title=title, x=Axis(is_whole=True), y=Axis("% of the mean"), width=WIDE, height=240
    )
    period = years[in_period]
    chart.boxes((period[:1] - 0.5, period[-1:] + 0.5), None, SITE, "long-term period", opacity=0.15)
    for rows, colour, name in ((used, LONG_TERM, "in use"), (~used, GREY, "left out")):
        if rows.any():
            chart.boxes((years[rows] - 0.4, years[rows] + 0.4), (100, index[rows]), colour, name)
    if history.long_term_percent is not None:
        level = np.full(2, 100 + history.long_term_percent)
        chart.line(period[[0, -1]] + [-0.5, 0.5], level, BLACK, "its mean", dashed=True, width=1.2)
    yield chart
