from collections.abc import Iterator

import numpy as np

from longwind.documents.climate_studies import Bootstrap, Ensemble
from longwind.report.charts import colour_of
from longwind.report.charts.axis import Axis
from longwind.report.charts.chart import WIDE, Chart
from longwind.report.sections.parts import (
    TextTable,
    record_of,
    with_sd,
)
from longwind.report.text import number


def _schemes(study: Bootstrap) -> dict[str, Ensemble]:
    runs = {"blocks of years": study.dependent} if study.dependent else {}
    return {"independent years": study.independent} | runs


def paragraphs(study: Bootstrap) -> Iterator[str]:
    yield (
        f"{study.samples} samples of {study.sample_years} years were drawn from "
        f"{record_of(study)}. Power is that of one {study.power_curve}."
    )


def tables(study: Bootstrap) -> Iterator[TextTable]:
    digits = {"w50": 2, "w90": 2, "w90_over_w50": 3, "p50": 0, "p90": 0, "p90_over_p50": 3}
    rows = [
        (scheme, *(number(getattr(ensemble, key), decimals) for key, decimals in digits.items()))
        for scheme, ensemble in _schemes(study).items()
    ]
    header = ("Drawn as", "W50, m/s", "W90", "W90/W50", "P50, kW", "P90", "P90/P50")
    yield TextTable("The values that 50% and 90% of the samples exceed", header, rows)
    keys = {"frequency": 3, "above_threshold": 3, "weibull_a": 2, "weibull_k": 2}
    sectors = [
        (
            "none" if each.centre_deg is None else f"{each.centre_deg:.0f}°",
            *(
                with_sd(getattr(each, key), getattr(each, f"{key}_sd"), decimals)
                for key, decimals in keys.items()
            ),
        )
        for each in (study.dependent or study.independent).sectors
    ]
    above = f"Above {study.threshold_m_s:g} m/s"
    yield TextTable(
        "The censored Weibull fits", ("Sector", "Frequency", above, "A, m/s", "k"), sectors
    )


def draw(study: Bootstrap) -> Iterator[Chart]:
    speed = Axis(f"Mean speed of {study.sample_years} years, m/s")
    chart = Chart(
        title="The samples' means",
        x=speed,
        y=Axis("Exceeded by, %", 0, 100),
        width=WIDE,
        height=260,
    )
    for index, (scheme, ensemble) in enumerate(_schemes(study).items()):
        chart.line(np.array(ensemble.speeds, float), np.arange(99, 0, -1), colour_of(index), scheme)
    yield chart
