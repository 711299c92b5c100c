"""The arrays that the report and the exports draw on, beyond a result's document."""

from dataclasses import dataclass

from longwind.spec.options import Export
from longwind.wind.arrays import Floats
from longwind.wind.climate import WindClimate
from longwind.wind.series import WindSeries
from longwind.wind.steps import TimeStep
from longwind.wind.turbulence import TurbulenceModel


@dataclass(frozen=True)
class Exhibits:
    record: WindSeries  # on the long-term series' clock
    measured: WindClimate
    long_term: WindClimate
    reference_speed: Floats  # of each pair, as is the next
    site_speed: Floats
    fitted_speed: Floats | None  # the method's, without its scatter
    series_step: TimeStep | None
    turbulence: TurbulenceModel | None
    exports: tuple[Export, ...]  # the further files that were asked for
