"""The speeds and directions that occurred in a campaign. `auto` fits nothing beyond them."""

from dataclasses import dataclass

import numpy as np

from longwind.wind.arrays import Floats, Ints, moving_mean
from longwind.wind.steps import DAY, TimeStep

NO_DIRECTION = 360
# A direction counts as fully observed once the campaign has a day of wind within this angle.
_WITHIN_DEG = 20


@dataclass(frozen=True)
class ObservedRange:
    """The campaign's range of reference directions and speeds.

    Each array has one entry for each degree, and a last one for records with no direction.
    """

    days: Floats
    by_degree: Floats  # how well each direction was observed, from 0 to 1
    lowest: float  # the lowest and the highest value of the references' consensus
    highest: float

    @classmethod
    def of(cls, degree: Ints, consensus: Floats, step: TimeStep) -> "ObservedRange":
        days = np.bincount(degree, minlength=NO_DIRECTION + 1) * step.seconds / DAY
        width = 2 * _WITHIN_DEG + 1
        near = width * moving_mean(np.tile(days[:-1], 3), width)[NO_DIRECTION:-NO_DIRECTION]
        by_degree = np.append(np.clip(near, 0, 1), 0.0)
        return cls(days, by_degree, float(consensus.min()), float(consensus.max()))

    def nearest_speed(self, consensus: Floats) -> Floats:
        return np.clip(consensus, self.lowest, self.highest)

    def taper(self, wave: Floats) -> Floats:
        """Centre a function of direction on its campaign mean, and fade it out where unobserved."""
        return (wave - np.average(wave, weights=self.days * self.by_degree)) * self.by_degree
