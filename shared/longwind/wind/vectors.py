"""Directions: where the wind comes from, in degrees clockwise from north."""

import numpy as np

from longwind.wind.arrays import Floats, Ints, group_mean


def wrap(direction: Floats) -> Floats:
    """Directions in [0, 360)."""
    wrapped = np.asarray(direction / 360.0)
    np.floor(wrapped, out=wrapped)
    wrapped *= -360.0
    wrapped += direction
    wrapped[wrapped >= 360.0] = 0.0
    return wrapped


def turn(start: Floats, end: Floats) -> Floats:
    """The shortest turn from one direction to another, clockwise positive, in [-180, 180)."""
    return wrap(end - start + 180.0) - 180.0


# Each convention's sign and offset on the way to a compass direction. `math` counts from east.
CONVENTIONS = {
    "from": (1, 0),
    "to": (1, 180),
    "anticlockwise": (-1, 0),
    "math-from": (-1, 90),
    "math-to": (-1, 270),
}


def as_compass(direction: Floats, convention: str) -> Floats:
    """Directions that were counted in another way."""
    sign, offset = CONVENTIONS[convention]
    return wrap(sign * direction + offset)


def signed_longitude(lon: float) -> float:
    """A longitude in [-180, 180)."""
    return float((lon + 180) % 360 - 180)


def to_components(speed: Floats, direction: Floats) -> tuple[Floats, Floats]:
    """The eastward and northward components, u and v."""
    angle = np.radians(direction)
    return -speed * np.sin(angle), -speed * np.cos(angle)


def direction_of(u: Floats, v: Floats) -> Floats:
    """The direction of a wind with these components."""
    return wrap(np.degrees(np.arctan2(-u, -v)))


def mean_direction(group: Ints, direction: Floats, size: int = 0) -> Floats:
    """The direction of each group's mean unit vector. A lone direction comes back exactly."""
    u, v = to_components(np.ones(len(direction)), direction)
    plain, count = group_mean(group, direction, size)
    mean = direction_of(group_mean(group, u, size)[0], group_mean(group, v, size)[0])
    return np.where(count == 1, plain, mean)


def mean_turn(turns: Floats) -> float:
    """The circular mean of the finite turns, or 0 if there are none."""
    angle = np.radians(turns[np.isfinite(turns)])
    return float(np.degrees(np.arctan2(np.sin(angle).sum(), np.cos(angle).sum())))
