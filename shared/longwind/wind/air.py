"""The air's density, and how its temperature and pressure change with height.

The constants are the International Standard Atmosphere's (ISO 2533).
"""

import numpy as np

from longwind.wind.arrays import Floats

ZERO_CELSIUS_K = 273.15
SEA_LEVEL_CELSIUS = 15.0
SEA_LEVEL_HPA = 1013.25
LAPSE_K_PER_M = 0.0065
DRY_GAS_CONSTANT = 287.05  # J/(kg·K)
_VAPOUR_GAS_CONSTANT = 461.5
_GRAVITY = 9.80665  # m/s²
_EXPONENT = _GRAVITY / (DRY_GAS_CONSTANT * LAPSE_K_PER_M)
_SEA_LEVEL_K = ZERO_CELSIUS_K + SEA_LEVEL_CELSIUS


def density_of(celsius: Floats, hpa: Floats, humidity_percent: Floats | float = 0.0) -> Floats:
    """In kg/m³, by the formula of IEC 61400-12-1, with its fit of the vapour pressure."""
    kelvin = celsius + ZERO_CELSIUS_K
    vapour_pa = humidity_percent / 100 * 0.0000205 * np.exp(0.0631846 * kelvin)
    return ((100 * hpa - vapour_pa) / DRY_GAS_CONSTANT + vapour_pa / _VAPOUR_GAS_CONSTANT) / kelvin


def pressure_above(hpa: Floats, rise_m: float, celsius_above: Floats) -> Floats:
    """So many metres higher, where the air has that temperature."""
    between_k = celsius_above + ZERO_CELSIUS_K + LAPSE_K_PER_M * rise_m / 2
    return hpa * np.exp(-_GRAVITY * rise_m / (DRY_GAS_CONSTANT * between_k))


def standard_hpa(altitude_m: float) -> float:
    return SEA_LEVEL_HPA * (1 - LAPSE_K_PER_M * altitude_m / _SEA_LEVEL_K) ** _EXPONENT


def standard_altitude_m(hpa: float) -> float:
    return _SEA_LEVEL_K / LAPSE_K_PER_M * (1 - (hpa / SEA_LEVEL_HPA) ** (1 / _EXPONENT))
