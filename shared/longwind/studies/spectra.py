"""Each reference's spectrum and coherence with the site (de Valk and Wijnant 2019, appendix A)."""

from typing import Any

from longwind.diagnostics.spectra import spectra_of
from longwind.errors import InputError
from longwind.measurements.mast import Measurement
from longwind.studies.subject import Subject
from longwind.wind.steps import HOUR


def _compared(subject: Subject, site: Measurement, reference: Measurement) -> dict[str, Any]:
    ours, theirs = subject.together([site, reference])
    spectra = spectra_of(ours.step.slot(ours.time), ours.speed, theirs.speed)
    if spectra is None:
        raise InputError(
            f"The {len(ours)} concurrent means are too few or too broken for a spectrum. Give a "
            "longer or a finer record."
        )
    hours, real = ours.step.seconds / HOUR, spectra.real_above()
    return {
        "step": ours.step.label,
        "segments": spectra.segments,
        "real_above_hours": real and real * hours,
        "cycles_an_hour": spectra.frequency / hours,
        "site": spectra.first * hours,
        "reference": spectra.second * hours,
        "noise": spectra.noise * hours,
        "coherence": spectra.coherence,
    }


def run(subject: Subject) -> dict[str, Any]:
    (name, first), *others = subject.sources(2).items()
    return {
        "against": name,
        "references": [{"name": own} | _compared(subject, first, each) for own, each in others],
    }
