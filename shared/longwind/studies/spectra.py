"""Each reference's spectrum and coherence with the site (de Valk and Wijnant 2019, appendix A)."""

from longwind.diagnostics.spectra import spectra_of
from longwind.documents.reference_studies import Spectra, Spectrum
from longwind.errors import InputError
from longwind.measurements.measurement import Measurement
from longwind.studies.inputs import StudyInputs
from longwind.wind.steps import HOUR


def _compared(
    inputs: StudyInputs, name: str, site: Measurement, reference: Measurement
) -> Spectrum:
    site_means, reference_means = inputs.concurrent_means([site, reference])
    spectra = spectra_of(
        site_means.step.time_slot(site_means.time), site_means.speed, reference_means.speed
    )
    if spectra is None:
        raise InputError(
            f"The {len(site_means)} concurrent means are too few, or have too many gaps, for a "
            "spectrum. Give a longer record or a shorter time step."
        )
    hours, coherent = site_means.step.seconds / HOUR, spectra.coherent_period()
    return Spectrum(
        name=name,
        step=site_means.step.label,
        segments=spectra.segments,
        real_above_hours=coherent and coherent * hours,
        cycles_an_hour=(spectra.frequency / hours).tolist(),
        site=(spectra.first * hours).tolist(),
        reference=(spectra.second * hours).tolist(),
        noise=(spectra.noise * hours).tolist(),
        coherence=spectra.coherence.tolist(),
    )


def run(inputs: StudyInputs) -> Spectra:
    """Compute each reference's spectrum in (m/s)² h, and its coherence with the site.

    The method follows de Valk and Wijnant (2019, appendix A).
    """
    (name, first), *others = inputs.sources(2).items()
    return Spectra(
        against=name,
        references=[_compared(inputs, other_name, first, each) for other_name, each in others],
    )
