"""The arrays that the report and the exports draw on, beyond a result's document."""

from dataclasses import dataclass

from longwind.wind.arrays import Floats
from longwind.wind.climate import Climate
from longwind.wind.series import WindSeries


@dataclass(frozen=True)
class Exhibits:
    record: WindSeries  # on the long-term series' clock
    measured: Climate
    long_term: Climate
    reference_speed: Floats  # of each pair, as is the next
    site_speed: Floats
    fitted_curve: tuple[Floats, Floats] | None  # the method's mean site speed by reference speed
