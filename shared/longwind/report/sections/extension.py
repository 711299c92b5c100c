from collections.abc import Iterator
from typing import TYPE_CHECKING

from longwind.documents.climate_studies import Extension
from longwind.report.drawing import GREY, SITE, times
from longwind.report.sections.parts import (
    Table,
    breaks_table,
    column,
    panels,
    record_of,
)
from longwind.report.text import number

if TYPE_CHECKING:
    from matplotlib.figure import Figure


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


def draw(study: Extension, figure: "Figure") -> None:
    series, axes = study.series, panels(figure, 2)
    time, measured = times([each.start for each in series]), column(series, "measured")
    axes[0].plot(time, column(series, "extended"), color=GREY, linewidth=0.7, label="extended")
    axes[0].plot(time, measured, color=SITE, linewidth=1, label="measured")
    axes[0].set_ylabel("% of the long-term level")
    axes[0].legend(ncols=2)
    axes[1].scatter(column(series, "index"), measured, 14, SITE)
    axes[1].set(xlabel="The longer index, %", ylabel="Measured, %")
