"""Measuring a step at a known time, against a second series of the same wind."""

from dataclasses import dataclass

import numpy as np

from longwind.wind.arrays import Floats, Ints, correlation, group_mean, group_sum, ratio
from longwind.wind.sectors import sector_of
from longwind.wind.shear import MIN_SPEED
from longwind.wind.steps import HOUR
from longwind.wind.vectors import angle_difference, circular_mean

_BLOCK_SECONDS = 6 * HOUR
_MIN_BLOCKS = 3
_SECTORS, _MIN_IN_SECTOR = 24, 6


@dataclass(frozen=True)
class StepSize:
    size: float  # after minus before, in percent of the speed or in degrees
    sigma: float


def _step(seconds: Floats, values: Floats, drift: float) -> StepSize | None:
    """Estimate the change of the mean at `seconds` = 0, and its standard error.

    `drift` is σ of the change that the season alone would cause.
    """
    means, variances = [], []
    for side in (seconds < 0, seconds >= 0):
        block: Ints = np.unique(seconds[side] // _BLOCK_SECONDS, return_inverse=True)[1]
        blocks = group_mean(block, values[side])[0]
        if len(blocks) < _MIN_BLOCKS:
            return None
        autocorrelation = np.clip(correlation(blocks[1:], blocks[:-1]), 0, 0.9)
        means.append(values[side].mean())
        variances.append(
            blocks.var(ddof=1) / len(blocks) * (1 + autocorrelation) / (1 - autocorrelation)
        )
    return StepSize(float(means[1] - means[0]), float(np.sqrt(sum(variances) + drift**2)))


def speed_step(
    seconds: Floats, own: Floats, other: Floats, direction: Floats, drift: float
) -> StepSize | None:
    """Measure a step of speed in percent, by sector, since shadow and shear vary with direction."""
    both = np.isfinite(own + other) & (other > MIN_SPEED)
    seconds, own, other = seconds[both], own[both], other[both]
    sector, before, size = sector_of(direction[both], _SECTORS), seconds < 0, _SECTORS + 1
    sums = [group_sum(sector[before], each[before], size) for each in (own, other)]
    expected = ratio(sums[0], sums[1])[sector] * other
    is_usable = (np.bincount(sector[before], minlength=size) >= _MIN_IN_SECTOR)[sector] & (
        expected > 0
    )
    seconds, own, expected = seconds[is_usable], own[is_usable], expected[is_usable]
    side = (seconds >= 0).astype(np.int64)
    side_mean = group_mean(side, expected)[0][side]
    level = group_mean(side, own)[0][side] / side_mean
    # The scatter is relative to each side's mean, so that windy records count as they do in a mean.
    return _step(seconds, 100 * (level + (own - level * expected) / side_mean), drift)


def vane_step(
    seconds: Floats, own: Floats, other: Floats, speed: Floats, drift: float
) -> StepSize | None:
    """Measure a step of direction in degrees."""
    both = np.isfinite(own + other) & (speed > MIN_SPEED)
    seconds, differences = seconds[both], angle_difference(other[both], own[both])
    # Each side is centred on its own mean, so that a step of 180° does not wrap.
    first, second = (
        circular_mean(differences[seconds < 0]),
        circular_mean(differences[seconds >= 0]),
    )
    scatter = angle_difference(np.where(seconds < 0, first, second), differences)
    return _step(seconds, scatter + (seconds >= 0) * ((second - first + 180) % 360 - 180), drift)
