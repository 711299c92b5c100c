"""Spectra and coherence of a model against measurements (de Valk and Wijnant 2019, appendix A)."""

from dataclasses import dataclass

import numpy as np

from longwind.wind.arrays import Floats, Ints, group_mean, ratio

GOOD_COHERENCE = 0.6
_LONGEST, _SHORTEST, _MIN_SEGMENTS = 2048, 16, 12
_BANDS = 40


@dataclass(frozen=True)
class CrossSpectrum:
    """Spectral densities in (m/s)² per cycle per time step, and their coherence."""

    frequency: Floats  # in cycles per time step
    first: Floats
    second: Floats
    coherence: Floats
    segments: int

    @property
    def noise(self) -> Floats:
        """The part of the second spectrum that is unrelated to the first: S·(1 − C)."""
        return self.second * (1 - self.coherence)

    def coherent_period(self) -> float | None:
        """Return the period in time steps above which the coherence is good, or None."""
        poor = np.flatnonzero(self.coherence < GOOD_COHERENCE)
        if not len(poor):
            return float(1 / self.frequency[-1])
        if poor[0] == 0:
            return None
        pair = [poor[0], poor[0] - 1]
        return float(1 / np.interp(GOOD_COHERENCE, self.coherence[pair], self.frequency[pair]))


def _segments(slots: Ints) -> Ints | None:
    """Choose the longest half-overlapping segments that are numerous enough and 95% complete."""
    length = _LONGEST
    while length >= _SHORTEST:
        starts = np.arange(slots[0], slots[-1] - length + 2, length // 2)
        counts = np.searchsorted(slots, starts + length) - np.searchsorted(slots, starts)
        complete = starts[counts >= 0.95 * length]
        if len(complete) >= _MIN_SEGMENTS and len(complete) * length >= len(slots):
            return complete[:, None] + np.arange(length)
        length //= 2
    return None


def spectra_of(slots: Ints, first: Floats, second: Floats) -> CrossSpectrum | None:
    """Estimate the spectra of two speeds in m/s by Welch's method, in logarithmic bands.

    Short gaps are interpolated linearly, and long ones fall between the segments. Return None if
    there are too many gaps.
    """
    from scipy.signal import csd

    segments = _segments(slots)
    if segments is None:
        return None
    x, y = (np.interp(segments, slots, each) for each in (first, second))
    estimates = [csd(a, b, nperseg=segments.shape[1]) for a, b in ((x, x), (y, y), (x, y))]
    frequency = estimates[0][0][2:-1]  # The window distorts the lowest frequencies.
    log_frequency = np.log(frequency / frequency[0])
    band = np.unique(
        (log_frequency / log_frequency[-1] * (_BANDS - 1)).astype(int), return_inverse=True
    )[1]
    xx, yy, xy = (density.mean(axis=0)[2:-1] for _, density in estimates)
    frequency, xx, yy, real, imaginary = (
        group_mean(band, each)[0] for each in (frequency, xx.real, yy.real, xy.real, xy.imag)
    )
    return CrossSpectrum(
        frequency=frequency,
        first=xx,
        second=yy,
        coherence=ratio(real**2 + imaginary**2, xx * yy, 0.0),
        segments=len(segments),
    )
