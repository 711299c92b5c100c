from collections.abc import Iterator

import numpy as np

from longwind.documents.reference_studies import Bias, Quantiles
from longwind.report.charts import GREY, colour_of
from longwind.report.charts.axis import Axis
from longwind.report.charts.chart import Chart
from longwind.report.sections.parts import (
    TextTable,
    label,
    with_sd,
)


def paragraphs(study: Bias) -> Iterator[str]:
    for each in study.references:
        slope = with_sd(each.slope, each.slope_sd, 3)
        yield f"In a quantile-quantile fit, {study.against} is {slope} times {each.name}."
        shear = each.shear
        if shear:
            between = (
                "between {:g} and {:g} m".format(*shear.heights_m)
                if shear.heights_m
                else "between heights that may differ"
            )
            yield (
                f"The upper speed is {shear.site.slope:.3f} times the lower there, and "
                f"{shear.reference.slope:.3f} times in {each.name}, {between}."
            )


def tables(study: Bias) -> Iterator[TextTable]:
    slopes = [
        {row.centre_deg: with_sd(row.slope, row.slope_sd, 3) for row in each.sectors}
        for each in study.references
    ]
    rows = [
        (f"{centre:.0f}°", *(by_sector.get(centre, "–") for by_sector in slopes))
        for centre in sorted({centre for by_sector in slopes for centre in by_sector})
    ]
    header = ("Sector", *(each.name for each in study.references))
    yield TextTable("The slope by the reference's sector", header, rows)


def _chart(title: str, x: str, y: str, curves: dict[str, Quantiles]) -> Chart:
    chart = Chart(title, Axis(f"{x}, m/s"), Axis(f"{y}, m/s"))
    for number, (name, curve) in enumerate(curves.items()):
        chart.band(
            curve.x, np.array(curve.low, float), np.array(curve.high, float), colour_of(number)
        )
        chart.line(curve.x, curve.y, colour_of(number), label(name))
    ends = [
        min(min(curve.x) for curve in curves.values()),
        max(max(curve.x) for curve in curves.values()),
    ]
    chart.line(ends, ends, GREY, "equal", dashed=True, width=1)
    return chart


def draw(study: Bias) -> Iterator[Chart]:
    site = label(study.against)
    yield _chart(
        "The quantile-quantile plot", "The reference", site, {e.name: e for e in study.references}
    )
    sheared = {each.name: each.shear for each in study.references if each.shear}
    if sheared:
        curves = {name: shear.reference for name, shear in sheared.items()}
        curves[site] = next(iter(sheared.values())).site
        yield _chart("The shear", "Lower speed", "Upper speed", curves)
        curves = {name: shear.difference for name, shear in sheared.items()}
        yield _chart("The difference between the heights", "The reference's", site, curves)
