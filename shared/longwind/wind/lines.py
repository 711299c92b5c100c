"""Straight lines from one speed to another."""

from typing import NamedTuple

from longwind.wind.arrays import Floats


class Line(NamedTuple):
    slope: float
    offset: float

    def at(self, x: Floats) -> Floats:
        return self.slope * x + self.offset


def proportional_line(x: Floats, y: Floats) -> Line:
    """Return the line through the origin and the two means."""
    return Line(float(y.sum() / x.sum()) if x.sum() > 0 else 1.0, 0.0)


def least_squares_line(x: Floats, y: Floats) -> Line:
    """Fit y to x by ordinary least squares. If x is constant, return the proportional line."""
    centred = x - x.mean()
    spread = centred @ centred
    if spread < 1e-12:
        return proportional_line(x, y)
    slope = float(centred @ y / spread)
    return Line(slope, float(y.mean() - slope * x.mean()))
