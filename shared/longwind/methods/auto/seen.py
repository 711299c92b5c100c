"""The winds that a campaign saw. Beyond them `auto` does not extrapolate."""

from dataclasses import dataclass

import numpy as np

from longwind.wind.arrays import Floats, Ints, moving_mean
from longwind.wind.steps import DAY, Step

NO_DIRECTION = 360
# A direction is wholly seen once the campaign has a day of wind from so near it.
_WITHIN_DEG = 20


@dataclass(frozen=True)
class Seen:
    """Both tables have an entry for each degree of the references' direction, and one for none."""

    days: Floats
    by_degree: Floats  # how well each was seen, from 0 to 1
    lowest: float  # of the references' consensus
    highest: float

    @classmethod
    def of(cls, degree: Ints, consensus: Floats, step: Step) -> "Seen":
        days = np.bincount(degree, minlength=NO_DIRECTION + 1) * step.seconds / DAY
        width = 2 * _WITHIN_DEG + 1
        near = width * moving_mean(np.tile(days[:-1], 3), width)[NO_DIRECTION:-NO_DIRECTION]
        by_degree = np.append(np.clip(near, 0, 1), 0.0)
        return cls(days, by_degree, float(consensus.min()), float(consensus.max()))

    def nearest_speed(self, consensus: Floats) -> Floats:
        return np.clip(consensus, self.lowest, self.highest)

    def where_seen(self, wave: Floats) -> Floats:
        """A function of direction, less its mean in the campaign, and fading to 0 where unseen."""
        return (wave - np.average(wave, weights=self.days * self.by_degree)) * self.by_degree
