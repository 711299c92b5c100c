"""Each reference's spectrum and coherence with the site (de Valk and Wijnant 2019, appendix A)."""

from longwind.diagnostics.spectra import spectra_of
from longwind.documents.reference_studies import Spectra, Spectrum
from longwind.errors import InputError
from longwind.measurements.measurement import Measurement
from longwind.studies.subject import Subject
from longwind.wind.steps import HOUR


def _compared(subject: Subject, name: str, site: Measurement, reference: Measurement) -> Spectrum:
    ours, theirs = subject.together([site, reference])
    spectra = spectra_of(ours.step.time_slot(ours.time), ours.speed, theirs.speed)
    if spectra is None:
        raise InputError(
            f"The {len(ours)} concurrent means are too few or too broken for a spectrum. Give a "
            "longer or a finer record."
        )
    hours, real = ours.step.seconds / HOUR, spectra.real_above()
    return Spectrum(
        name=name,
        step=ours.step.label,
        segments=spectra.segments,
        real_above_hours=real and real * hours,
        cycles_an_hour=(spectra.frequency / hours).tolist(),
        site=(spectra.first * hours).tolist(),
        reference=(spectra.second * hours).tolist(),
        noise=(spectra.noise * hours).tolist(),
        coherence=spectra.coherence.tolist(),
    )


def run(subject: Subject) -> Spectra:
    (name, first), *others = subject.sources(2).items()
    return Spectra(
        against=name,
        references=[_compared(subject, own, first, each) for own, each in others],
    )
