"""KH (Harstveit 2004, in Liléo et al. 2013, 7.1.2).

The site and the reference are each binned by their own direction. With f a bin's frequency and m
its mean speed in m/s,

    site's long-term mean = Σ (f·m)_reference, long term · (f·m)_site / (f·m)_reference

where the ratio is that of the campaign. Liléo's text inverts it. Calms add nothing to f·m,
whichever bin they are in. The method gives means, and no time series.
"""

from dataclasses import dataclass

import numpy as np

from longwind.documents.fits import FactorsFit
from longwind.methods.direction_bins import BinnedMoments, campaign_moments
from longwind.methods.protocol import Estimate, MethodSettings
from longwind.methods.sectorwise import sector_notes
from longwind.wind.arrays import Bools, Floats, ratio
from longwind.wind.climate import WindClimate, rose_of
from longwind.wind.concurrent import Pairs, ReferenceSubset


@dataclass(frozen=True)
class Harstveit:
    speed_factors: Floats
    frequency_factors: Floats
    notes: tuple[str, ...]

    def parameters(self) -> FactorsFit:
        return FactorsFit(factors=self.speed_factors[:-1].tolist())

    def predict(self, target: ReferenceSubset) -> Estimate:
        reference = BinnedMoments.of(target.speed, target.direction, target.weights)
        first = reference.first_moment * self.speed_factors
        share = reference.share * self.frequency_factors
        return Estimate.of(WindClimate(float(first.sum()), rose_of(share / share.sum(), first)))


def _factors(site: Floats, reference: Floats, sparse: Bools) -> Floats:
    """Return each bin's ratio, scaled so that together they reproduce the campaign's total.

    A sparse bin gets the ratio over all directions.
    """
    factors = np.where(sparse, site.sum() / reference.sum(), ratio(site, reference))
    return factors * site.sum() / (factors @ reference)


def fit(pairs: Pairs, settings: MethodSettings) -> Harstveit:
    """Fit KH to concurrent speeds in m/s (Liléo et al. 2013, 7.1.2)."""
    reference, site, sparse = campaign_moments(pairs)
    return Harstveit(
        _factors(site.first_moment, reference.first_moment, sparse),
        _factors(site.share, reference.share, sparse),
        sector_notes(pairs, sparse[:-1], "the factor over all directions"),
    )
