from collections.abc import Iterator

from longwind.documents.climate_studies import EnergyVariability, Variability
from longwind.report.charts import SITE
from longwind.report.charts.axis import Axis
from longwind.report.charts.chart import HALF, WIDE, Chart
from longwind.report.sections.parts import (
    TextTable,
    column,
    index_chart,
    record_of,
)
from longwind.report.text import number


def _range(variability: Variability | EnergyVariability) -> str:
    low, high = (number(each, 1) for each in variability.interval_95)
    return f"{variability.iav_percent:.1f}% (95% interval {low} to {high})"


def paragraphs(study: Variability) -> Iterator[str]:
    yield (
        f"For {record_of(study)}, the yearly mean speed varies by {_range(study)}, and the energy "
        f"of one {study.energy.power_curve} by {_range(study.energy)}."
    )
    yield (
        f"The mean of these {study.years} years is {study.mean_speed:.2f} m/s. As an estimate of "
        f"the climate it is uncertain by {study.reference_period_percent:.1f}%, and the mean of "
        f"the next 20 years varies by a further {study.future_percent:.1f}%. These figures are "
        f"from {study.basis}."
    )
    rose = study.rose
    if rose:
        moved = rose.moved_percent
        yield (
            f"In a typical year, {moved:.1f}% of the time falls in other sectors than in the "
            "long-term wind rose."
        )


def tables(study: Variability) -> Iterator[TextTable]:
    spreads = {"Weibull k": study.weibull_k, "Shear exponent": study.shear}
    rows = [
        (name, number(spread.mean, 3), number(spread.sd, 3))
        for name, spread in spreads.items()
        if spread
    ]
    yield TextTable("Between years", ("", "Mean", "Standard deviation"), rows)


def draw(study: Variability) -> Iterator[Chart]:
    years, index = column(study.yearly, "year"), column(study.yearly, "wind_index")
    yield index_chart("The wind index", years, index, HALF if study.rose else WIDE)
    rose = study.rose
    if rose:
        centres, share, spread = (
            column(rose.sectors, key) for key in ("centre_deg", "frequency_percent", "sd_percent")
        )
        compass = Axis(names={0: "N", 90: "E", 180: "S", 270: "W"})
        chart = Chart(
            "The rose, and its spread between years",
            compass,
            Axis("Frequency, %", low=0),
            height=240,
        )
        chart.boxes((centres - 12, centres + 12), (0, share))
        chart.boxes(
            (centres - 1, centres + 1), (share - spread, share + spread), SITE, "±1 σ", opacity=1
        )
        yield chart
