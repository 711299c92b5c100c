"""Weibull scale (Liléo et al. 2013, 7.1.2, "Weibull Scale MCP").

For the scale A, the shape k and the frequency of each of 12 sectors,

    site, long term = reference, long term · (site, campaign / reference, campaign)

and the frequencies are made to sum to 1. It gives a distribution, not a series.
"""

from dataclasses import dataclass

import numpy as np

from longwind.documents.fits import WeibullFit
from longwind.methods.boxes import Boxes, campaign_boxes
from longwind.methods.protocol import Estimate, Settings
from longwind.methods.sectorwise import sector_notes
from longwind.wind.arrays import Floats, ratio
from longwind.wind.climate import climate_of_weibulls
from longwind.wind.concurrent import Pairs, Stretch
from longwind.wind.weibull import Weibull

_CALM = Weibull(1e-6, 2.0)


def _scale_and_shape(share: Floats, first: Floats, third: Floats) -> Floats:
    fits = map(Weibull.from_moments, ratio(first, share), ratio(third, share))
    return np.array([(each.a, each.k) for each in (fit or _CALM for fit in fits)])


def _by_box(boxes: Boxes) -> Floats:
    return _scale_and_shape(boxes.share, boxes.first, boxes.third)


def _overall(boxes: Boxes) -> Floats:
    return _scale_and_shape(*np.array([boxes.share, boxes.first, boxes.third]).sum(1)[:, None])


@dataclass(frozen=True)
class WeibullScale:
    weibull_factors: Floats  # a row a box: for A, and for k
    frequency_factors: Floats
    notes: tuple[str, ...]

    def parameters(self) -> WeibullFit:
        a, k = self.weibull_factors[:-1].T
        return WeibullFit(
            a_factors=a, k_factors=k, frequency_factors=self.frequency_factors[:-1].tolist()
        )

    def predict(self, target: Stretch) -> Estimate:
        reference = Boxes.of(target.speed, target.direction, target.weights)
        scaled = _by_box(reference) * self.weibull_factors
        frequency = reference.share * self.frequency_factors
        weibulls = [Weibull(a, float(np.clip(k, 0.8, 20))) for a, k in scaled]
        return Estimate.of(climate_of_weibulls(frequency / frequency.sum(), weibulls))


def fit(pairs: Pairs, settings: Settings) -> WeibullScale:
    reference, site, thin = campaign_boxes(pairs)
    factors = _by_box(site) / _by_box(reference)
    factors[thin] = _overall(site) / _overall(reference)
    frequency = np.where(thin, 1.0, ratio(site.share, reference.share))
    notes = sector_notes(pairs, thin[:-1], "the factors over all directions")
    return WeibullScale(factors, frequency, notes)
