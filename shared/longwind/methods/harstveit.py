"""KH (Harstveit 2004, in Liléo et al. 2013, 7.1.2).

The site and the reference are each sorted by their own direction. With f a box's frequency and m
its mean speed,

    site's long-term mean = Σ (f·m)_reference, long term · (f·m)_site / (f·m)_reference

where the factor is the campaign's. Liléo words it upside down. Calms add nothing to f·m, whichever
box holds them. It gives means, not a series.
"""

from dataclasses import dataclass

import numpy as np

from longwind.documents.fits import FactorsFit
from longwind.methods.boxes import Boxes, campaign_boxes
from longwind.methods.protocol import Estimate, Settings
from longwind.methods.sectorwise import sector_notes
from longwind.wind.arrays import Bools, Floats, ratio
from longwind.wind.climate import WindClimate, rose_of
from longwind.wind.concurrent import Pairs, Stretch


@dataclass(frozen=True)
class Harstveit:
    speed_factors: Floats
    frequency_factors: Floats
    notes: tuple[str, ...]

    def parameters(self) -> FactorsFit:
        return FactorsFit(factors=self.speed_factors[:-1].tolist())

    def predict(self, target: Stretch) -> Estimate:
        reference = Boxes.of(target.speed, target.direction, target.weights)
        first = reference.first * self.speed_factors
        share = reference.share * self.frequency_factors
        return Estimate.of(WindClimate(float(first.sum()), rose_of(share / share.sum(), first)))


def _factors(site: Floats, reference: Floats, thin: Bools) -> Floats:
    """Thin boxes take the overall factor; then all are scaled to give the campaign back."""
    factors = np.where(thin, site.sum() / reference.sum(), ratio(site, reference))
    return factors * site.sum() / (factors @ reference)


def fit(pairs: Pairs, settings: Settings) -> Harstveit:
    reference, site, thin = campaign_boxes(pairs)
    return Harstveit(
        _factors(site.first, reference.first, thin),
        _factors(site.share, reference.share, thin),
        sector_notes(pairs, thin[:-1], "the factor over all directions"),
    )
