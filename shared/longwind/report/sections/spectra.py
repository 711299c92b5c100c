from collections.abc import Iterator

import numpy as np

from longwind.documents.reference_studies import Spectra
from longwind.report.charts import BLACK, colour_of
from longwind.report.charts.axis import Axis
from longwind.report.charts.chart import Chart
from longwind.report.sections.parts import (
    TextTable,
    label,
)


def paragraphs(study: Spectra) -> Iterator[str]:
    for each in study.references:
        hours = each.real_above_hours
        periods = f"over periods of {hours:.0f} h and more" if hours else "at no period"
        yield f"{each.name} has a coherence of 0.6 or more with {study.against} {periods}."


def tables(_: Spectra) -> Iterator[TextTable]:
    yield from ()


def draw(study: Spectra) -> Iterator[Chart]:
    first = study.references[0]
    density = Chart(
        "The spectra", Axis("Cycles per hour", is_log=True), Axis("Density, (m/s)² h", is_log=True)
    )
    coherence = Chart(
        "The coherence", Axis("Cycles per hour", is_log=True), Axis("Coherence", 0, 1)
    )
    density.line(first.cycles_an_hour, np.array(first.site, float), BLACK, label(study.against))
    for number, each in enumerate(study.references):
        frequency, colour, name = each.cycles_an_hour, colour_of(number), label(each.name)
        density.line(frequency, np.array(each.reference, float), colour, name)
        density.line(
            frequency, np.array(each.noise, float), colour, "its noise", dashed=True, width=1
        )
        coherence.line(frequency, np.array(each.coherence, float), colour, name)
    coherence.horizontal_line(0.6)
    yield from (density, coherence)
