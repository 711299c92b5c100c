"""Weibull scale (Liléo et al. 2013, 7.1.2, "Weibull Scale MCP").

For the scale A, the shape k and the frequency of each of 12 sectors,

    site, long term = reference, long term · (site, campaign / reference, campaign)

and the frequencies are made to sum to 1. It gives a distribution, not a series.
"""

from dataclasses import dataclass

import numpy as np

from longwind.documents.fits import WeibullFit
from longwind.methods.direction_bins import BinnedMoments, campaign_moments
from longwind.methods.protocol import Estimate, MethodSettings
from longwind.methods.sectorwise import sector_notes
from longwind.wind.arrays import Floats, ratio
from longwind.wind.climate import climate_of_weibulls
from longwind.wind.concurrent import Pairs, ReferenceSubset
from longwind.wind.weibull import Weibull

_CALM = Weibull(1e-6, 2.0)


def _scale_and_shape(share: Floats, first_moment: Floats, third_moment: Floats) -> Floats:
    fits = map(Weibull.from_moments, ratio(first_moment, share), ratio(third_moment, share))
    return np.array([(each.a, each.k) for each in (fit or _CALM for fit in fits)])


def _by_bin(moments: BinnedMoments) -> Floats:
    return _scale_and_shape(moments.share, moments.first_moment, moments.third_moment)


def _overall(moments: BinnedMoments) -> Floats:
    return _scale_and_shape(
        *np.array([moments.share, moments.first_moment, moments.third_moment]).sum(1)[:, None]
    )


@dataclass(frozen=True)
class WeibullScale:
    weibull_factors: Floats  # one row for each direction bin, with the factors on A and on k
    frequency_factors: Floats
    notes: tuple[str, ...]

    def parameters(self) -> WeibullFit:
        a, k = self.weibull_factors[:-1].T
        return WeibullFit(
            a_factors=a, k_factors=k, frequency_factors=self.frequency_factors[:-1].tolist()
        )

    def predict(self, target: ReferenceSubset) -> Estimate:
        reference = BinnedMoments.of(target.speed, target.direction, target.weights)
        scaled = _by_bin(reference) * self.weibull_factors
        frequency = reference.share * self.frequency_factors
        weibulls = [Weibull(a, float(np.clip(k, 0.8, 20))) for a, k in scaled]
        return Estimate.of(climate_of_weibulls(frequency / frequency.sum(), weibulls))


def fit(pairs: Pairs, settings: MethodSettings) -> WeibullScale:
    """Fit each sector's ratios of Weibull A, k and frequency (Liléo et al. 2013, 7.1.2)."""
    reference, site, sparse = campaign_moments(pairs)
    factors = _by_bin(site) / _by_bin(reference)
    factors[sparse] = _overall(site) / _overall(reference)
    frequency = np.where(sparse, 1.0, ratio(site.share, reference.share))
    notes = sector_notes(pairs, sparse[:-1], "the factors over all directions")
    return WeibullScale(factors, frequency, notes)
