from collections.abc import Iterator
from typing import TYPE_CHECKING

from longwind.documents.reference_studies import Spectra
from longwind.report.drawing import GREY, label
from longwind.report.sections.parts import (
    Table,
    panels,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def words(study: Spectra) -> Iterator[str]:
    for each in study.references:
        hours = each.real_above_hours
        periods = f"over periods of {hours:.0f} h and more" if hours else "at no period"
        yield f"{each.name} has a coherence of 0.6 or more with {study.against} {periods}."


def tables(_: Spectra) -> Iterator[Table]:
    yield from ()


def draw(study: Spectra, figure: "Figure") -> None:
    axes, first = panels(figure, 2), study.references[0]
    axes[0].loglog(first.cycles_an_hour, first.site, color="black", label=label(study.against))
    for each in study.references:
        frequency = each.cycles_an_hour
        (line,) = axes[0].loglog(frequency, each.reference, label=label(each.name))
        axes[0].loglog(frequency, each.noise, ":", color=line.get_color(), label="its noise")
        axes[1].semilogx(frequency, each.coherence, color=line.get_color())
    axes[0].set(xlabel="Cycles an hour", ylabel="Spectral density, (m/s)² h")
    axes[0].legend(fontsize=8)
    axes[1].axhline(0.6, color=GREY, linestyle="--", linewidth=1)
    axes[1].set(xlabel="Cycles an hour", ylabel="Coherence", ylim=(0, 1))
    for own in axes:  # the usual labels are TeX, which the house style keeps as text
        own.xaxis.set_major_formatter("{x:g}")
        own.tick_params(which="minor", labelbottom=False, labelleft=False)
    axes[0].yaxis.set_major_formatter("{x:g}")
