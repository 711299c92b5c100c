from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from longwind.documents.climate_studies import Bootstrap, Ensemble
from longwind.report.drawing import LONG_TERM, SITE
from longwind.report.sections.parts import (
    Table,
    panels,
    record_of,
    with_sd,
)
from longwind.report.text import number

if TYPE_CHECKING:
    from matplotlib.figure import Figure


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


def draw(study: Bootstrap, figure: "Figure") -> None:
    (axes,) = panels(figure, 1, 2.8)
    for (words, drawn), colour in zip(_schemes(study).items(), (LONG_TERM, SITE), strict=False):
        axes.plot(drawn.speeds, np.arange(99, 0, -1), color=colour, label=words)
    axes.set(xlabel=f"Mean speed of {study.sample_years} years, m/s", ylabel="Exceeded by, %")
    axes.legend()
