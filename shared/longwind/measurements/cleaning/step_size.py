"""The size of a step at a known moment, against a second record of the same wind."""

from dataclasses import dataclass

import numpy as np

from longwind.wind.arrays import Floats, Ints, correlation, group_mean, group_sum, ratio
from longwind.wind.sectors import sector_of
from longwind.wind.shear import MIN_SPEED
from longwind.wind.steps import HOUR
from longwind.wind.vectors import angle_difference, circular_mean

_BLOCK_SECONDS = 6 * HOUR
_FEWEST_BLOCKS = 3
_SECTORS, _FEWEST_IN_SECTOR = 24, 6


@dataclass(frozen=True)
class StepSize:
    size: float  # after less before: percent of the speed, or degrees
    sigma: float


def _step(seconds: Floats, values: Floats, drift: float) -> StepSize | None:
    """`seconds` count from the moment. `drift` is σ of what the season alone does to the values."""
    means, variances = [], []
    for side in (seconds < 0, seconds >= 0):
        block: Ints = np.unique(seconds[side] // _BLOCK_SECONDS, return_inverse=True)[1]
        blocks = group_mean(block, values[side])[0]
        if len(blocks) < _FEWEST_BLOCKS:
            return None
        memory = np.clip(correlation(blocks[1:], blocks[:-1]), 0, 0.9)
        means.append(values[side].mean())
        variances.append(blocks.var(ddof=1) / len(blocks) * (1 + memory) / (1 - memory))
    return StepSize(float(means[1] - means[0]), float(np.sqrt(sum(variances) + drift**2)))


def speed_step(
    seconds: Floats, own: Floats, other: Floats, direction: Floats, drift: float
) -> StepSize | None:
    """Sector by sector, since the tower's wake and the shear come and go with the direction."""
    both = np.isfinite(own + other) & (other > MIN_SPEED)
    seconds, own, other = seconds[both], own[both], other[both]
    sector, before, size = sector_of(direction[both], _SECTORS), seconds < 0, _SECTORS + 1
    sums = [group_sum(sector[before], each[before], size) for each in (own, other)]
    expected = ratio(sums[0], sums[1])[sector] * other
    seen = (np.bincount(sector[before], minlength=size) >= _FEWEST_IN_SECTOR)[sector] & (
        expected > 0
    )
    seconds, own, expected = seconds[seen], own[seen], expected[seen]
    side = (seconds >= 0).astype(np.int64)
    usual = group_mean(side, expected)[0][side]
    level = group_mean(side, own)[0][side] / usual
    # The scatter is a share of each side's mean, so that windy records count more, as in a mean.
    return _step(seconds, 100 * (level + (own - level * expected) / usual), drift)


def vane_step(
    seconds: Floats, own: Floats, other: Floats, speed: Floats, drift: float
) -> StepSize | None:
    both = np.isfinite(own + other) & (speed > MIN_SPEED)
    seconds, turns = seconds[both], angle_difference(other[both], own[both])
    # Each side is counted from its own mean, so that half a turn does not wrap.
    first, second = circular_mean(turns[seconds < 0]), circular_mean(turns[seconds >= 0])
    scatter = angle_difference(np.where(seconds < 0, first, second), turns)
    return _step(seconds, scatter + (seconds >= 0) * ((second - first + 180) % 360 - 180), drift)
