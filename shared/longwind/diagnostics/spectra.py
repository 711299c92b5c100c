"""Which of a model's fluctuations are of the right size, and which are real (de Valk and Wijnant
2019, appendix A).
"""

from dataclasses import dataclass

import numpy as np

from longwind.wind.arrays import Floats, Ints, group_mean, ratio

GOOD_COHERENCE = 0.6
_LONGEST, _SHORTEST, _FEWEST_SEGMENTS = 2048, 16, 12
_BANDS = 40


@dataclass(frozen=True)
class CrossSpectrum:
    """Densities are in (m/s)² for each cycle a step."""

    frequency: Floats  # in cycles a step
    first: Floats
    second: Floats
    coherence: Floats
    segments: int

    @property
    def noise(self) -> Floats:
        """What of the second's spectrum is unrelated to the first: S·(1 − C)."""
        return self.second * (1 - self.coherence)

    def real_above(self) -> float | None:
        """The period, in steps, above which the coherence is good; None if it never is."""
        poor = np.flatnonzero(self.coherence < GOOD_COHERENCE)
        if not len(poor):
            return float(1 / self.frequency[-1])
        if poor[0] == 0:
            return None
        pair = [poor[0], poor[0] - 1]
        return float(1 / np.interp(GOOD_COHERENCE, self.coherence[pair], self.frequency[pair]))


def _segments(slots: Ints) -> Ints | None:
    """The longest half-overlapping runs of slots, a twentieth missing at most, that are enough."""
    length = _LONGEST
    while length >= _SHORTEST:
        starts = np.arange(slots[0], slots[-1] - length + 2, length // 2)
        held = np.searchsorted(slots, starts + length) - np.searchsorted(slots, starts)
        whole = starts[held >= 0.95 * length]
        if len(whole) >= _FEWEST_SEGMENTS and len(whole) * length >= len(slots):
            return whole[:, None] + np.arange(length)
        length //= 2
    return None


def spectra_of(slots: Ints, first: Floats, second: Floats) -> CrossSpectrum | None:
    """Welch's estimates, in bands of equal width in log frequency; None for too broken a record.

    Short gaps are bridged by straight lines, and long ones fall between the segments.
    """
    from scipy.signal import csd

    segments = _segments(slots)
    if segments is None:
        return None
    x, y = (np.interp(segments, slots, each) for each in (first, second))
    estimates = [csd(a, b, nperseg=segments.shape[1]) for a, b in ((x, x), (y, y), (x, y))]
    frequency = estimates[0][0][2:-1]  # the window spoils the lowest
    reach = np.log(frequency / frequency[0])
    band = np.unique((reach / reach[-1] * (_BANDS - 1)).astype(int), return_inverse=True)[1]
    xx, yy, xy = (density.mean(axis=0)[2:-1] for _, density in estimates)
    frequency, xx, yy, real, imaginary = (
        group_mean(band, each)[0] for each in (frequency, xx.real, yy.real, xy.real, xy.imag)
    )
    return CrossSpectrum(
        frequency, xx, yy, ratio(real**2 + imaginary**2, xx * yy, 0.0), len(segments)
    )
