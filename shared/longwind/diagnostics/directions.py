"""Whether two sources count their directions alike."""

from dataclasses import dataclass

import numpy as np

from longwind.wind.arrays import Floats
from longwind.wind.concurrent import concurrent_rows
from longwind.wind.series import WindSeries
from longwind.wind.vectors import CONVENTIONS, angle_difference, as_compass, circular_mean

_FEWEST = 100
# Terrain and height turn the wind by less than this, even in a valley.
USUAL_VEER_DEG = 45.0
# The mean cosine about the veer, below which the two are too unlike to judge.
_LEAST_AGREEMENT = 0.5


@dataclass(frozen=True)
class Mismatch:
    is_mirrored: bool
    offset_deg: float  # what is left once any mirroring is undone

    @property
    def convention(self) -> str | None:
        """The one that would explain it, whichever of the two sources has it."""
        for name, (sign, offset) in CONVENTIONS.items():
            is_near = abs((self.offset_deg - offset + 180) % 360 - 180) < USUAL_VEER_DEG
            if (sign < 0) == self.is_mirrored and is_near:
                return name
        return None


def _agreement(ours: Floats, theirs: Floats) -> tuple[float, float]:
    turns = angle_difference(ours, theirs)
    offset = circular_mean(turns)
    return float(np.cos(np.radians(turns - offset)).mean()), offset


def compare_directions(first: WindSeries, second: WindSeries) -> Mismatch | None:
    """In fresh winds, at one step. None if they cannot be judged; `from` if they are alike."""
    here, there = concurrent_rows(first.time, second.time)
    ours, theirs, speed = first.direction[here], second.direction[there], second.speed[there]
    used = np.isfinite(ours + theirs)
    if used.sum() < _FEWEST or first.step.monthly:
        return None
    used &= speed >= np.median(speed[used])
    alike, veer = _agreement(ours[used], theirs[used])
    mirrored, offset = _agreement(as_compass(ours[used], "anticlockwise"), theirs[used])
    # Wind from one side only, or along one valley, agrees with its own mirror image too.
    if mirrored > max(_LEAST_AGREEMENT, alike + 0.1):
        return Mismatch(True, offset)
    return Mismatch(False, veer) if alike > _LEAST_AGREEMENT else None
