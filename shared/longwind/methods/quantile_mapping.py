"""Quantile mapping (de Valk and Wijnant 2019, KNMI TR-379, who recommend it over regression).

    site = F_site⁻¹(F_reference(reference))

F are the cumulative distributions in the campaign. Above the campaign's highest speed, the map
continues with the ratio of the two top deciles. One map is used for all directions unless `sectors`
is given.
"""

from dataclasses import dataclass

from longwind.documents.fits import QuantileFit, SectorMap
from longwind.methods.protocol import Estimate, MethodSettings, series_estimate
from longwind.methods.quantiles import SpeedMap, map_by_group
from longwind.methods.sectorwise import SectorFits, fit_sectors
from longwind.wind.concurrent import Pairs, ReferenceSubset


@dataclass(frozen=True)
class QuantileMapping:
    sectors: SectorFits[SpeedMap]

    @property
    def notes(self) -> tuple[str, ...]:
        return self.sectors.notes

    def parameters(self) -> QuantileFit:
        rows = self.sectors.rows()
        return QuantileFit(
            sectors=[
                SectorMap(**vars(sector), **vars(speed_map.summary())) for sector, speed_map in rows
            ]
        )

    def predict(self, target: ReferenceSubset) -> Estimate:
        sector = self.sectors.sector(target)
        speed = map_by_group(self.sectors.fits, sector, target)
        return series_estimate(speed, lambda: self.sectors.direction(target), target)


def fit(pairs: Pairs, settings: MethodSettings) -> QuantileMapping:
    """Map the reference's quantiles to the site's, in m/s (de Valk and Wijnant 2019)."""
    return QuantileMapping(fit_sectors(pairs, settings, SpeedMap.between, default_sectors=1))
