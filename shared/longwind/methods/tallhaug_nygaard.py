"""T&N (Tallhaug and Nygaard 1993, in Liléo et al. 2013, 7.1.2).

For each of the reference's 12 sectors i, with st the campaign and lt the long term,

    (1)  site_lt[i] = site_st[i] + R[i]·σ_site[i]/σ_ref[i]·(ref_lt[i] − ref_st[i])

and for each of the site's sectors j,

    (2)  site_lt[j] = Σ site_lt[i]·P(j | i)·p[i] / p[j],   p[j] = Σ P(j | i)·p[i].

p[i] is the reference's long-term frequency. Liléo prints the campaign's, with which the rose would
not be corrected. The method gives means in m/s, and no time series.
"""

from dataclasses import dataclass

import numpy as np

from longwind.documents.fits import (
    TransitionFit,
)
from longwind.methods.direction_bins import DIRECTION_BINS, BinnedMoments
from longwind.methods.protocol import Estimate, MethodSettings
from longwind.methods.sectorwise import (
    SectorFits,
    fit_sectors,
    min_sector_pairs,
    sector_lines,
    site_directions,
)
from longwind.wind.arrays import Floats
from longwind.wind.climate import WindClimate, rose_of
from longwind.wind.concurrent import Pairs, ReferenceSubset
from longwind.wind.lines import Line, least_squares_line
from longwind.wind.sectors import sector_of


@dataclass(frozen=True)
class TallhaugNygaard:
    sectors: SectorFits[Line]  # equation 1 is a line: R·σ_site/σ_ref is the least-squares slope
    site_given_reference: Floats  # P(j | i), a row for each i

    @property
    def notes(self) -> tuple[str, ...]:
        return self.sectors.notes

    def parameters(self) -> TransitionFit:
        return TransitionFit(
            sectors=sector_lines(self.sectors),
            site_sector_given_reference_sector=self.site_given_reference[:-1, :-1].tolist(),
        )

    def predict(self, target: ReferenceSubset) -> Estimate:
        reference = BinnedMoments.of(target.speed, target.direction, target.weights)
        slope, offset = np.array(self.sectors.fits).T
        first = np.maximum(slope * reference.first_moment + offset * reference.share, 0.0)
        spread = self.site_given_reference
        rose = rose_of(reference.share @ spread, first @ spread)
        return Estimate.of(WindClimate(float(first.sum()), rose))


def fit(pairs: Pairs, settings: MethodSettings) -> TallhaugNygaard:
    """Fit T&N to concurrent speeds in m/s (Liléo et al. 2013, 7.1.2)."""
    joint = np.zeros((DIRECTION_BINS, DIRECTION_BINS))
    np.add.at(joint, (sector_of(pairs.reference.direction), sector_of(site_directions(pairs))), 1)
    sparse = joint.sum(axis=1) < min_sector_pairs(pairs)
    joint[sparse] = np.eye(DIRECTION_BINS)[sparse]
    sectors = fit_sectors(pairs, settings, least_squares_line)
    return TallhaugNygaard(sectors, joint / joint.sum(axis=1, keepdims=True))
