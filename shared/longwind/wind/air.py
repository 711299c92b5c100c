"""Air density, and the change of temperature and pressure with height.

The constants are those of the International Standard Atmosphere (ISO 2533).
"""

import numpy as np

from longwind.wind.arrays import Floats

ZERO_CELSIUS_K = 273.15
SEA_LEVEL_CELSIUS = 15.0
SEA_LEVEL_HPA = 1013.25
LAPSE_K_PER_M = 0.0065
SCALE_HEIGHT_M = 8400.0  # The pressure falls by 1% in a hundredth of this.
DRY_GAS_CONSTANT = 287.05  # J/(kg·K)
_VAPOUR_GAS_CONSTANT = 461.5
_GRAVITY = 9.80665  # m/s²
_EXPONENT = _GRAVITY / (DRY_GAS_CONSTANT * LAPSE_K_PER_M)
_SEA_LEVEL_K = ZERO_CELSIUS_K + SEA_LEVEL_CELSIUS


def moist_air_density(
    celsius: Floats, hpa: Floats, humidity_percent: Floats | float = 0.0
) -> Floats:
    """Compute the density of moist air, as in IEC 61400-12-1.

    Parameters
    ----------
    celsius
        The air temperature, in °C.
    hpa
        The air pressure, in hPa.
    humidity_percent
        The relative humidity, in percent. The default is dry air.

    Returns
    -------
    The density, in kg/m³. The vapour pressure comes from the standard's exponential fit.

    Examples
    --------
    >>> moist_air_density(np.array([15.0]), np.array([1013.25])).round(3)
    array([1.225])
    """
    kelvin = celsius + ZERO_CELSIUS_K
    vapour_pa = humidity_percent / 100 * 0.0000205 * np.exp(0.0631846 * kelvin)
    return ((100 * hpa - vapour_pa) / DRY_GAS_CONSTANT + vapour_pa / _VAPOUR_GAS_CONSTANT) / kelvin


def pressure_above(hpa: Floats, rise_m: float, celsius_above: Floats) -> Floats:
    """Compute the pressure at a greater height with the hypsometric equation.

    Parameters
    ----------
    hpa
        The pressure at the lower height, in hPa.
    rise_m
        The difference in height, in m.
    celsius_above
        The temperature at the upper height, in °C.

    Returns
    -------
    The pressure at the upper height, in hPa.
    """
    between_k = celsius_above + ZERO_CELSIUS_K + LAPSE_K_PER_M * rise_m / 2
    return hpa * np.exp(-_GRAVITY * rise_m / (DRY_GAS_CONSTANT * between_k))


def standard_hpa(altitude_m: float) -> float:
    """Return the standard atmosphere's pressure in hPa at an altitude in m."""
    return SEA_LEVEL_HPA * (1 - LAPSE_K_PER_M * altitude_m / _SEA_LEVEL_K) ** _EXPONENT


def standard_altitude_m(hpa: float) -> float:
    """Return the altitude in m at which the standard atmosphere has this pressure in hPa."""
    return _SEA_LEVEL_K / LAPSE_K_PER_M * (1 - (hpa / SEA_LEVEL_HPA) ** (1 / _EXPONENT))
