"""Checking whether two sources use the same direction convention."""

from dataclasses import dataclass

import numpy as np

from longwind.wind.arrays import Floats
from longwind.wind.concurrent import concurrent_rows
from longwind.wind.series import WindSeries
from longwind.wind.vectors import CONVENTIONS, angle_difference, as_compass, circular_mean

_MIN_RECORDS = 100
# Terrain and height veer the wind by less than this, even in a valley.
MAX_VEER_DEG = 45.0
# If the mean cosine about the veer is below this, the two are too different to compare.
_MIN_AGREEMENT = 0.5


@dataclass(frozen=True)
class Mismatch:
    is_mirrored: bool
    offset_deg: float  # the offset that remains after any mirroring is undone

    @property
    def convention(self) -> str | None:
        """The convention that would explain the mismatch, whichever source has it."""
        for name, (sign, offset) in CONVENTIONS.items():
            is_near = abs((self.offset_deg - offset + 180) % 360 - 180) < MAX_VEER_DEG
            if (sign < 0) == self.is_mirrored and is_near:
                return name
        return None


def _agreement(first: Floats, second: Floats) -> tuple[float, float]:
    differences = angle_difference(first, second)
    offset = circular_mean(differences)
    return float(np.cos(np.radians(differences - offset)).mean()), offset


def compare_directions(first: WindSeries, second: WindSeries) -> Mismatch | None:
    """Compare two series with the same time step in fresh winds. Return None if inconclusive."""
    first_rows, second_rows = concurrent_rows(first.time, second.time)
    first_deg, second_deg, speed = (
        first.direction[first_rows],
        second.direction[second_rows],
        second.speed[second_rows],
    )
    used = np.isfinite(first_deg + second_deg)
    if used.sum() < _MIN_RECORDS or first.step.monthly:
        return None
    used &= speed >= np.median(speed[used])
    direct, veer = _agreement(first_deg[used], second_deg[used])
    mirrored, offset = _agreement(as_compass(first_deg[used], "anticlockwise"), second_deg[used])
    # Wind from one side only, or along one valley, also agrees with its mirror image.
    if mirrored > max(_MIN_AGREEMENT, direct + 0.1):
        return Mismatch(is_mirrored=True, offset_deg=offset)
    return Mismatch(is_mirrored=False, offset_deg=veer) if direct > _MIN_AGREEMENT else None
