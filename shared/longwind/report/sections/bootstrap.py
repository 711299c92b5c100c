from collections.abc import Iterator

import numpy as np

from longwind.documents.climate_studies import Bootstrap, Ensemble
from longwind.report.charts import colour_of
from longwind.report.charts.axis import Axis
from longwind.report.charts.chart import WIDE, Chart
from longwind.report.sections.parts import (
    Table,
    record_of,
    with_sd,
)
from longwind.report.text import number


def _schemes(study: Bootstrap) -> dict[str, Ensemble]:
    runs = {"runs of years": study.dependent} if study.dependent else {}
    return {"independent years": study.independent} | runs


def words(study: Bootstrap) -> Iterator[str]:
    yield (
        f"{study.samples} samples of {study.sample_years} years were drawn from "
        f"{record_of(study)}. Power is that of one {study.power_curve}."
    )


def tables(study: Bootstrap) -> Iterator[Table]:
    digits = {"w50": 2, "w90": 2, "w90_over_w50": 3, "p50": 0, "p90": 0, "p90_over_p50": 3}
    rows = [
        (words, *(number(getattr(drawn, key), places) for key, places in digits.items()))
        for words, drawn in _schemes(study).items()
    ]
    header = ("Drawn as", "W50, m/s", "W90", "W90/W50", "P50, kW", "P90", "P90/P50")
    yield Table("What half and nine tenths of the samples exceed", header, rows)
    keys = {"frequency": 3, "above_threshold": 3, "weibull_a": 2, "weibull_k": 2}
    sectors = [
        (
            "none" if each.centre_deg is None else f"{each.centre_deg:.0f}°",
            *(
                with_sd(getattr(each, key), getattr(each, f"{key}_sd"), places)
                for key, places in keys.items()
            ),
        )
        for each in (study.dependent or study.independent).sectors
    ]
    above = f"Above {study.threshold_m_s:g} m/s"
    yield Table("The censored Weibull fits", ("Sector", "Frequency", above, "A, m/s", "k"), sectors)


def draw(study: Bootstrap) -> Iterator[Chart]:
    speed = Axis(f"Mean speed of {study.sample_years} years, m/s")
    chart = Chart("The samples' means", speed, Axis("Exceeded by, %", 0, 100), WIDE, 260)
    for place, (words, drawn) in enumerate(_schemes(study).items()):
        chart.line(np.array(drawn.speeds, float), np.arange(99, 0, -1), colour_of(place), words)
    yield chart
