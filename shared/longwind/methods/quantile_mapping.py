"""Quantile mapping (de Valk and Wijnant 2019, KNMI TR-379, which recommends it over regression).

    site = F_site⁻¹(F_reference(reference))

F are the campaign's distributions. Past the strongest wind of the campaign, the map goes on at the
ratio of the two top tenths. One map serves all directions unless `sectors` is given.
"""

from dataclasses import dataclass

from longwind.documents.fits import QuantileFit, SectorMap
from longwind.methods.protocol import Estimate, Settings, series_estimate
from longwind.methods.quantiles import SpeedMap, map_by_group
from longwind.methods.sectorwise import SectorFits, fit_sectors
from longwind.wind.concurrent import Pairs, Stretch


@dataclass(frozen=True)
class QuantileMapping:
    sectors: SectorFits[SpeedMap]

    @property
    def notes(self) -> tuple[str, ...]:
        return self.sectors.notes

    def parameters(self) -> QuantileFit:
        rows = self.sectors.rows()
        return QuantileFit(
            sectors=[SectorMap(**vars(sector), **vars(own.summary())) for sector, own in rows]
        )

    def predict(self, target: Stretch) -> Estimate:
        sector = self.sectors.sector(target)
        speed = map_by_group(self.sectors.fits, sector, target)
        return series_estimate(speed, lambda: self.sectors.direction(target), target)


def fit(pairs: Pairs, settings: Settings) -> QuantileMapping:
    return QuantileMapping(fit_sectors(pairs, settings, SpeedMap.between, default_sectors=1))
