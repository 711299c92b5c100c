"""A turbine's power curve."""

from dataclasses import dataclass, replace

import numpy as np

from longwind.wind.arrays import Floats

STANDARD_DENSITY = 1.225  # kg/m³


@dataclass(frozen=True, eq=False)
class PowerCurve:
    """A power curve. It is linear between its points, and zero outside their range."""

    name: str
    speeds: Floats
    powers_kw: Floats
    # the last speed in its table, if the cut-out had to be assumed
    assumed_from_m_s: float | None = None
    # the air density that its file or the user states for it, before any adjustment
    stated_density: float | None = None

    @property
    def rated_kw(self) -> float:
        return float(self.powers_kw.max())

    @property
    def cut_out_m_s(self) -> float:
        return float(self.speeds[self.powers_kw > 0][-1])

    @property
    def _last_rated_index(self) -> int:
        """The last point at rated power. From there on, air density has no effect."""
        return int(np.flatnonzero(self.powers_kw >= 0.995 * self.rated_kw)[-1])

    def power_kw(self, speed: Floats) -> Floats:
        return np.interp(speed, self.speeds, self.powers_kw, left=0.0, right=0.0)

    def power_in_air_kw(self, speed: Floats, density_ratio: Floats) -> Floats:
        """Return the power when each record has its own air density, by the rule of `in_air`.

        `density_ratio` is each record's density divided by the power curve's.
        """
        storm_m_s = self.speeds[self._last_rated_index]
        equivalent = np.minimum(speed * np.cbrt(density_ratio), storm_m_s)
        return self.power_kw(np.where(speed < storm_m_s, equivalent, speed))

    def in_air(self, density: float, curve_density: float) -> "PowerCurve":
        """Adjust the curve to another air density in kg/m³.

        The speeds are scaled by the cube root of the density ratio, which is the rule of IEC
        61400-12-1 for a pitch-controlled turbine.
        """
        last_rated, speeds = self._last_rated_index, self.speeds.copy()
        speeds[:last_rated] = np.minimum(
            speeds[:last_rated] * (curve_density / density) ** (1 / 3), speeds[last_rated]
        )
        return replace(self, speeds=speeds)

    def cut_out_at(self, speed_m_s: float) -> "PowerCurve":
        """Return the curve with this cut-out speed: truncated, or extended at its last power."""
        running = self.speeds <= self.cut_out_m_s
        speeds, powers = self.speeds[running], self.powers_kw[running]
        below = speeds < speed_m_s
        return replace(
            self,
            speeds=np.append(speeds[below], speed_m_s),
            powers_kw=np.append(powers[below], np.interp(speed_m_s, speeds, powers)),
        )


def squared_curve(mean_speed: float) -> PowerCurve:
    """Return the wind index's generic curve, which is quadratic up to rated power.

    It follows Liléo et al. (2013, 7.1.2), who give no rated speed. longwind uses 1.75 times the
    mean speed, which is 13 m/s at a site with 7.5 m/s.
    """
    share = np.append(np.linspace(0, 1, 101), 1000)
    return PowerCurve("generic, squared", 1.75 * mean_speed * share, np.minimum(share, 1) ** 2)


def generic_turbine(mean_speed: float) -> PowerCurve:
    """Return a 1 MW turbine that suits a mean speed in m/s, for use if no curve is given.

    At a site with 7.5 m/s it cuts in at 3 m/s, is cubic up to 12 m/s and cuts out at 25 m/s.
    """
    speeds = np.append(np.linspace(3, 12, 37), 25)
    powers = 1000 * (np.minimum(speeds, 12) ** 3 - 3**3) / (12**3 - 3**3)
    return PowerCurve("generic turbine", speeds * mean_speed / 7.5, powers)
