from collections.abc import Iterator
from typing import TYPE_CHECKING

from longwind.documents.climate_studies import EnergyVariability, Variability
from longwind.report.drawing import LONG_TERM, SITE
from longwind.report.sections.parts import (
    Table,
    column,
    index_bars,
    panels,
    record_of,
)
from longwind.report.text import number

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _range(of: Variability | EnergyVariability) -> str:
    low, high = (number(each, 1) for each in of.interval_95)
    return f"{of.iav_percent:.1f}% (95% interval {low} to {high})"


def words(study: Variability) -> Iterator[str]:
    yield (
        f"For {record_of(study)}, the yearly mean speed varies by {_range(study)}, and the energy "
        f"of one {study.energy.power_curve} by {_range(study.energy)}."
    )
    yield (
        f"The mean of these {study.years} years, {study.mean_speed:.2f} m/s, is uncertain by "
        f"{study.reference_period_percent:.1f}% as the climate's, and the next 20 years' by "
        f"{study.future_percent:.1f}% more. That is from {study.basis}."
    )
    if rose := study.rose:
        moved = rose.moved_percent
        yield f"A year's rose has {moved:.1f}% of its time in other sectors than usual."


def tables(study: Variability) -> Iterator[Table]:
    spreads = {"Weibull k": study.weibull_k, "Shear exponent": study.shear}
    rows = [(name, number(of.mean, 3), number(of.sd, 3)) for name, of in spreads.items() if of]
    yield Table("Between years", ("", "Mean", "Standard deviation"), rows)


def draw(study: Variability, figure: "Figure") -> None:
    yearly, axes = study.yearly, panels(figure, 2 if study.rose else 1)
    index_bars(axes[0], column(yearly, "year"), column(yearly, "wind_index"), "Wind index, %")
    if rose := study.rose:
        centres, share, spread = (
            column(rose.sectors, key) for key in ("centre_deg", "frequency_percent", "sd_percent")
        )
        axes[1].bar(centres, share, 24, yerr=spread, color=LONG_TERM, ecolor=SITE)
        axes[1].set(
            xlabel="Sector, °", ylabel="Frequency ± its yearly spread, %", xticks=centres[::3]
        )
