"""Student's t and χ², for degrees of freedom that need not be whole.

Every correction needs a few of these values, and importing SciPy for them would add a tenth to its
time. They are integrals by Gauss-Legendre's rule, and the tests hold them to SciPy's.
"""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from longwind.wind.arrays import Floats


@cache
def _rule() -> tuple[Floats, Floats]:
    """Points in (0, 1) and their weights, crowded toward 0, where a density may be steep."""
    points, weights = np.polynomial.legendre.leggauss(64)
    return ((points + 1) / 2) ** 3, 1.5 * weights * ((points + 1) / 2) ** 2


def _root(rising: Callable[[Floats], Floats], value: float, top: Floats) -> Floats:
    """Between 0 and `top`, by halves."""
    low, width = np.zeros_like(top), top
    for _ in range(40):
        width = width / 2
        low = low + width * (rising(low + width) < value)
    return low


def _sine_power(power: Floats, angle: Floats) -> Floats:
    points, weights = _rule()
    return angle * (np.sin(angle[..., None] * points) ** power[..., None] @ weights)


def t_beyond(freedom: Floats | float, t: Floats | float) -> Floats:
    """The chance that |T| passes |t|."""
    power, angle = np.asarray(freedom) - 1.0, np.asarray(np.arctan2(np.sqrt(freedom), np.abs(t)))
    return _sine_power(np.asarray(power), angle) / _sine_power(
        np.asarray(power), np.array(np.pi / 2)
    )


def t_passed_with(freedom: Floats | float, chance: float) -> Floats:
    """The t that |T| passes with this chance."""
    power = np.asarray(np.asarray(freedom) - 1.0)
    right = np.full(power.shape, np.pi / 2)
    whole = _sine_power(power, right)
    angle = _root(lambda angle: _sine_power(power, np.asarray(angle)) / whole, chance, right)
    return np.sqrt(freedom) / np.tan(np.maximum(angle, 1e-12))


def chi_squared_quantile(freedom: float, share: float) -> float:
    points, weights = _rule()
    scale = math.lgamma(freedom / 2) + (freedom / 2 - 1) * math.log(2)

    def below(root: Floats) -> Floats:
        chi = root * points
        return root * (np.exp((freedom - 1) * np.log(chi) - chi**2 / 2 - scale) @ weights)

    return float(_root(below, share, np.array(freedom**0.5 + 6)) ** 2)
