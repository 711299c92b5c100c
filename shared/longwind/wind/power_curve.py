"""A turbine's power curve."""

from dataclasses import dataclass, replace

import numpy as np

from longwind.wind.arrays import Floats

STANDARD_DENSITY = 1.225  # kg/m³


@dataclass(frozen=True, eq=False)
class PowerCurve:
    """Power at rising speeds: linear between them, and zero below the first and above the last."""

    name: str
    speeds: Floats
    powers_kw: Floats
    assumed_from_m_s: float | None = None  # where its table ended, if that stated no cut-out

    @property
    def rated_kw(self) -> float:
        return float(self.powers_kw.max())

    @property
    def cut_out_m_s(self) -> float:
        return float(self.speeds[self.powers_kw > 0][-1])

    @property
    def _storm(self) -> int:
        """The last point at full power. From there on, the speed alone decides the power."""
        return int(np.flatnonzero(self.powers_kw >= 0.995 * self.rated_kw)[-1])

    def power_kw(self, speed: Floats) -> Floats:
        return np.interp(speed, self.speeds, self.powers_kw, left=0.0, right=0.0)

    def power_in_air_kw(self, speed: Floats, density_ratio: Floats) -> Floats:
        """As `in_air`, for records whose air is each so many times as dense as the curve's."""
        storm_m_s = self.speeds[self._storm]
        equivalent = np.minimum(speed * np.cbrt(density_ratio), storm_m_s)
        return self.power_kw(np.where(speed < storm_m_s, equivalent, speed))

    def in_air(self, density: float, own_density: float) -> "PowerCurve":
        """The curve in air of another density, by IEC 61400-12-1's rule for a turbine with pitch
        control.
        """
        storm, speeds = self._storm, self.speeds.copy()
        speeds[:storm] = np.minimum(
            speeds[:storm] * (own_density / density) ** (1 / 3), speeds[storm]
        )
        return replace(self, speeds=speeds)

    def cut_out_at(self, speed_m_s: float) -> "PowerCurve":
        """The curve cut short there, or held at its last power up to there."""
        running = self.speeds <= self.cut_out_m_s
        speeds, powers = self.speeds[running], self.powers_kw[running]
        below = speeds < speed_m_s
        return replace(
            self,
            speeds=np.append(speeds[below], speed_m_s),
            powers_kw=np.append(powers[below], np.interp(speed_m_s, speeds, powers)),
        )


def squared_curve(mean_speed: float) -> PowerCurve:
    """The wind index's generic curve (Liléo 7.1.2): the square of the speed, then rated power.

    The paper gives no rated speed. Ours is 1.75 times the mean, 13 m/s at a 7.5 m/s site.
    """
    share = np.append(np.linspace(0, 1, 101), 1000)
    return PowerCurve("generic, squared", 1.75 * mean_speed * share, np.minimum(share, 1) ** 2)


def generic_turbine(mean_speed: float) -> PowerCurve:
    """A 1 MW turbine that suits this mean speed, for scoring energy where no curve is given.

    At a 7.5 m/s site it cuts in at 3 m/s, follows the cube to 12 m/s and cuts out at 25 m/s.
    """
    speeds = np.append(np.linspace(3, 12, 37), 25)
    powers = 1000 * (np.minimum(speeds, 12) ** 3 - 3**3) / (12**3 - 3**3)
    return PowerCurve("generic turbine", speeds * mean_speed / 7.5, powers)
