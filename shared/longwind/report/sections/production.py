from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from longwind.documents.climate_studies import Production
from longwind.report.sections.parts import (
    Table,
    column,
    draw_lengths,
    index_bars,
    lengths_table,
    panels,
    record_of,
)
from longwind.report.text import number

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def words(study: Production) -> Iterator[str]:
    turbine = f" of one {study.power_curve}" if study.power_curve else ""
    ratios = [ratio for row in study.ratios.values() for ratio in row.values() if ratio]
    yield (
        f"For {record_of(study)}, the yearly production index{turbine} varies by "
        f"{study.iav_percent:.1f}%. These base periods differ by up to {max(ratios) - 1:.1%}."
    )


def tables(study: Production) -> Iterator[Table]:
    rows = [
        (name, *(number(each, 3) for each in row.values())) for name, row in study.ratios.items()
    ]
    yield Table("Each period's mean index, on each base period", ("Period", *study.ratios), rows)
    yield lengths_table(study, "production")


def draw(study: Production, figure: "Figure") -> None:
    yearly, shifts = study.yearly, study.rose_shifts
    axes = panels(figure, 2 + (len(shifts) > 1))
    index_bars(axes[0], column(yearly, "year"), column(yearly, "index"), "Production index, %")
    draw_lengths(axes[1], study)
    if len(shifts) > 1:
        for each in shifts:
            axes[2].plot(np.arange(0, 360, 30), each.shift, label=each.years)
        axes[2].set(
            xlabel="Sector, °", ylabel="Shift in frequency, % points", xticks=range(0, 360, 90)
        )
        axes[2].legend(fontsize=7)
