from collections.abc import Iterator
from typing import TYPE_CHECKING

from longwind.documents.climate_studies import ReferencePeriod
from longwind.report.drawing import GREY, LONG_TERM, SITE
from longwind.report.sections.parts import (
    Table,
    column,
    draw_lengths,
    lengths_table,
    panels,
    record_of,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def words(study: ReferencePeriod) -> Iterator[str]:
    yield (
        f"For {record_of(study)}, the best reference period is {study.best_years} years. "
        f"{study.best_because}"
    )
    yield f"The stated uncertainty is from {study.persistence.basis}."


def tables(study: ReferencePeriod) -> Iterator[Table]:
    yield lengths_table(study, "speed")


def draw(study: ReferencePeriod, figure: "Figure") -> None:
    tested = [each.backtest for each in study.lengths if each.backtest]
    axes = panels(figure, 2 if len(tested) > 1 else 1)
    draw_lengths(axes[-1], study)
    if len(tested) > 1:
        years, mean, error = (
            column(tested, key) for key in ("years", "mean_error", "standard_error")
        )
        axes[0].fill_between(years, mean - error, mean + error, color=SITE, alpha=0.2, linewidth=0)
        axes[0].plot(years, mean, color=SITE, label="mean")
        axes[0].plot(
            years, column(tested, "random_mean_error"), color=LONG_TERM, label="mean, random years"
        )
        axes[0].plot(years, column(tested, "worst_error"), color=GREY, label="worst")
        axes[0].set(xlabel="Past years", ylabel="Absolute error, %", ylim=(0, None))
        axes[0].legend()
