"""U&N (Liléo et al. 2013, 7.1.1 and appendix 11).

Directions are mapped quantile to quantile. The site and the reference are then each sorted by their
own direction into 24 sectors that hold equally many records, and in each sector

    site speed = F_site⁻¹(F_reference(reference speed)).

A short campaign gets fewer sectors, since a distribution needs three times the pairs of a line.
"""

from dataclasses import dataclass

import numpy as np

from longwind.documents.fits import ArcMap, ArcsFit
from longwind.methods.protocol import Estimate, MethodSettings, series_estimate
from longwind.methods.quantiles import DirectionMap, SpeedMap, map_by_group
from longwind.methods.sectorwise import direction_notes, min_sector_pairs, site_directions
from longwind.wind.arrays import Floats
from longwind.wind.concurrent import Pairs, ReferenceSubset
from longwind.wind.vectors import wrap

SECTORS = 24


@dataclass(frozen=True)
class UndheimNyhammer:
    directions: DirectionMap
    edges: Floats  # the edges between sectors, in degrees from the reference's origin
    maps: tuple[SpeedMap, ...]  # one for each sector, and a last one for all directions
    notes: tuple[str, ...]

    def parameters(self) -> ArcsFit:
        starts = wrap(np.append(0.0, self.edges) + self.directions.reference_origin)
        sectors = zip(starts, self.maps, strict=False)
        return ArcsFit(
            sectors=[ArcMap(from_deg=start, **vars(each.summary())) for start, each in sectors]
        )

    def predict(self, target: ReferenceSubset) -> Estimate:
        angle = wrap(target.direction - self.directions.reference_origin)
        sector = np.searchsorted(self.edges, angle, side="right")
        sector[np.isnan(angle)] = len(self.maps) - 1
        speed = map_by_group(self.maps, sector, target)
        return series_estimate(speed, lambda: self.directions.at(target.direction), target)


def fit(pairs: Pairs, settings: MethodSettings) -> UndheimNyhammer:
    """Fit U&N's maps of direction in degrees and speed in m/s (Liléo et al. 2013, appendix 11)."""
    site_direction = site_directions(pairs)
    directions = DirectionMap.between(pairs.reference.direction, site_direction)
    overall = SpeedMap.between(pairs.reference.speed, pairs.speed)
    notes = direction_notes(pairs.reference.direction, pairs.direction)
    known = np.isfinite(site_direction)
    wanted, min_count = settings.options.sectors or SECTORS, 3 * min_sector_pairs(pairs)
    sectors = min(wanted, int(known.sum()) // min_count)
    if known.any() and sectors < wanted:
        notes += (
            f"The campaign has enough data for {max(sectors, 1)} sectors of {min_count} "
            f"concurrent records, and not for {wanted}.",
        )
    if sectors < 2:
        return UndheimNyhammer(directions, np.empty(0), (overall, overall), notes)

    angle = wrap(pairs.reference.direction[known] - directions.reference_origin)
    site_angle = wrap(site_direction[known] - directions.site_origin)
    x = pairs.reference.speed[known][np.argsort(angle, kind="stable")]
    y = pairs.speed[known][np.argsort(site_angle, kind="stable")]
    angle = np.sort(angle)
    # Equal directions must stay in one sector, or the prediction could not assign them.
    cuts = np.unique(np.searchsorted(angle, angle[np.arange(1, sectors) * len(angle) // sectors]))
    cuts = cuts[np.diff(cuts, prepend=0) >= min_count // 2]
    maps = tuple(map(SpeedMap.between, np.split(x, cuts), np.split(y, cuts)))
    return UndheimNyhammer(directions, angle[cuts], (*maps, overall), notes)
