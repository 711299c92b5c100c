from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from longwind.documents.reference_studies import Bias, Quantiles
from longwind.report.drawing import GREY, label
from longwind.report.sections.parts import (
    Table,
    panels,
    with_sd,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def words(study: Bias) -> Iterator[str]:
    for each in study.references:
        slope = with_sd(each.slope, each.slope_sd, 3)
        yield f"Quantile for quantile, {study.against} is {slope} times {each.name}."
        if shear := each.shear:
            between = (
                "between {:g} and {:g} m".format(*shear.heights_m)
                if shear.heights_m
                else "between heights that may differ"
            )
            yield (
                f"The upper speed is {shear.site.slope:.3f} times the lower there, and "
                f"{shear.reference.slope:.3f} times in {each.name}, {between}."
            )


def tables(study: Bias) -> Iterator[Table]:
    slopes = [
        {row.centre_deg: with_sd(row.slope, row.slope_sd, 3) for row in each.sectors}
        for each in study.references
    ]
    rows = [
        (f"{centre:.0f}°", *(own.get(centre, "–") for own in slopes))
        for centre in sorted({centre for own in slopes for centre in own})
    ]
    header = ("Sector", *(each.name for each in study.references))
    yield Table("The slope by the reference's sector", header, rows)


def _quantiles(axes: Any, of: Quantiles, name: str) -> None:
    (line,) = axes.plot(of.x, of.y, marker=".", label=label(name))
    axes.fill_between(of.x, of.low, of.high, color=line.get_color(), alpha=0.25, linewidth=0)


def draw(study: Bias, figure: "Figure") -> None:
    sheared = {each.name: each.shear for each in study.references if each.shear}
    axes, site = panels(figure, 3 if sheared else 1), label(study.against)
    for each in study.references:
        _quantiles(axes[0], each, each.name)
    axes[0].set(xlabel="The reference, m/s", ylabel=f"{site}, m/s")
    for name, shear in sheared.items():
        _quantiles(axes[1], shear.reference, name)
        _quantiles(axes[2], shear.difference, name)
    if sheared:
        _quantiles(axes[1], next(iter(sheared.values())).site, site)
        axes[1].set(xlabel="Lower speed, m/s", ylabel="Upper speed, m/s")
        axes[2].set(xlabel="The reference's difference, m/s", ylabel=f"{site}'s, m/s")
    for own in axes:
        own.axline((0, 0), slope=1, color=GREY, linewidth=0.8)
        own.legend(fontsize=8)
