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
    """A Weibull distribution with scale `a` in m/s and shape `k`."""

    a: float
    k: float

    @classmethod
    def from_moments(cls, mean: float, mean_cube: float) -> "Weibull | None":
        """Fit the distribution that has this mean speed and this power density.

        Parameters
        ----------
        mean
            The mean speed, in m/s.
        mean_cube
            The mean of the cubed speed, in m³/s³.

        Returns
        -------
        The distribution, or None if the mean speed is zero.

        Examples
        --------
        >>> known = Weibull(8.0, 2.0)
        >>> fitted = Weibull.from_moments(known.moment(1), known.moment(3))
        >>> round(fitted.a, 2), round(fitted.k, 2)
        (8.0, 2.0)
        """
        if not mean > 0:
            return None
        k = float(np.interp(math.log(mean_cube / mean**3), _LOG_RATIOS, _SHAPES))
        return cls(mean / math.gamma(1 + 1 / k), k)

    def moment(self, order: int) -> float:
        """Return the mean of the speed raised to this power."""
        return self.a**order * math.gamma(1 + order / self.k)

    def cdf(self, speed: Floats) -> Floats:
        return 1 - np.exp(-((speed / self.a) ** self.k))
