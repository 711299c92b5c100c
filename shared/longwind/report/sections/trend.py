from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from longwind.documents.climate_studies import Trend
from longwind.report.drawing import LONG_TERM, SITE, label
from longwind.report.sections.parts import (
    Table,
    chance,
    column,
    index_bars,
    panels,
    record_of,
)
from longwind.report.text import number

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def words(study: Trend) -> Iterator[str]:
    rate, p = number(study.rate_percent_a_decade, 1), chance(study.p)
    verdict = "significant" if study.significant else "not significant"
    yield (
        f"For {record_of(study)}, the trend is {study.trend_percent_a_decade:+.1f} ± "
        f"{study.margin_95:.1f}% a decade (95%), which is {verdict} (p is {p}). "
        f"The 12-month moving mean changes by {rate}% a decade."
    )


def tables(study: Trend) -> Iterator[Table]:
    if index := study.climate_index:
        rows = [
            (each.of, str(each.count), number(each.r, 2), chance(each.p))
            for each in index.correlations
        ]
        yield Table(
            f"The correlation with {index.name}", ("Of the wind's", "Count", "R", "p"), rows
        )


def draw(study: Trend, figure: "Figure") -> None:
    yearly, index = study.yearly, study.climate_index
    axes, years, wind = (
        panels(figure, 1 + bool(index)),
        column(yearly, "year"),
        column(yearly, "wind_index"),
    )
    index_bars(axes[0], years, wind, "Wind index, %")
    axes[0].plot(years, column(yearly, "five_year_mean"), color=SITE, label="five-year mean")
    line = 100 + study.trend_percent_a_decade * (years - years[np.isfinite(wind)].mean()) / 10
    axes[0].plot(years, line, "--", color="black", linewidth=1, label="trend")
    axes[0].legend(ncols=2)
    if index:
        axes[1].scatter(np.array(index.values, float), wind, 14, LONG_TERM)
        axes[1].set(xlabel=label(index.name), ylabel="Wind index, %")
