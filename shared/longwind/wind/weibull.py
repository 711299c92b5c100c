"""The Weibull distribution of wind speed. A is the scale in m/s, and k is the shape."""

import math
from dataclasses import dataclass

import numpy as np

from longwind.wind.arrays import Floats

# E[v³]/E[v]³ = Γ(1+3/k)/Γ(1+1/k)³ falls with k, so a table inverts it.
_SHAPES = np.geomspace(60.0, 0.5, 2000)
_LOG_RATIOS = np.array([math.lgamma(1 + 3 / k) - 3 * math.lgamma(1 + 1 / k) for k in _SHAPES])


@dataclass(frozen=True)
class Weibull:
    a: float
    k: float

    @classmethod
    def from_moments(cls, mean: float, mean_cube: float) -> "Weibull | None":
        """The distribution with this mean speed and this power density; None for a dead calm."""
        if not mean > 0:
            return None
        k = float(np.interp(math.log(mean_cube / mean**3), _LOG_RATIOS, _SHAPES))
        return cls(mean / math.gamma(1 + 1 / k), k)

    def moment(self, order: int) -> float:
        """The mean of the speed to this power."""
        return self.a**order * math.gamma(1 + order / self.k)

    def cdf(self, speed: Floats) -> Floats:
        return 1 - np.exp(-((speed / self.a) ** self.k))
