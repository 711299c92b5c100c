"""One direction for the site: the vane nearest the speed's height, with its outages filled."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from longwind.measurements.cleaning.flags import Checked
from longwind.wind.arrays import Floats
from longwind.wind.sectors import ROSE_SECTORS, sector_of
from longwind.wind.vectors import angle_difference, as_compass, circular_mean, mean_direction, wrap

_FEWEST = 30
# Two vanes see one wind if the mean cosine of their differences, less the veer, is at least this.
_LEAST_AGREEMENT = 0.8


@dataclass(frozen=True)
class Direction:
    values: Floats
    vane: Checked | None = None
    helpers: tuple[str, ...] = ()
    filled: int = 0  # how many of the values came from the helpers
    is_guess: bool = False  # nothing but its place in the table ties the vane to the cup


def _turned(target: Floats, donor: Floats) -> Floats | None:
    """The donor's directions as the target would have read them, by their veer in each sector."""
    turns = angle_difference(donor, target)
    both = np.isfinite(turns)
    overall = circular_mean(turns)
    if both.sum() < _FEWEST or np.cos(np.radians(turns[both] - overall)).mean() < _LEAST_AGREEMENT:
        return None
    sector, size = sector_of(donor), ROSE_SECTORS + 1
    veer = mean_direction(sector[both], wrap(turns[both]), size)
    enough = np.bincount(sector[both], minlength=size) >= _FEWEST
    return wrap(donor + np.where(enough, veer, overall)[sector])


def _without_calm_zeros(direction: Floats, speed: Floats) -> Floats:
    """Weather services write north as 360, and 0 for the calms and the variable winds."""
    zero, north = (speed[(direction == each) & np.isfinite(speed)] for each in (0, 360))
    if min(len(zero), len(north)) >= 5 and zero.mean() < 0.5 * north.mean():
        return np.where(direction == 0, np.nan, direction)
    return direction


def direction_of_vanes(
    vanes: Sequence[Checked], speed: Floats, convention: str | None
) -> Direction:
    """From the first vane, and where that has none from the next. A calm has no direction."""
    if not vanes:
        return Direction(np.full(len(speed), np.nan))
    own, *donors = (wrap(_without_calm_zeros(each.values, speed)) for each in vanes)
    values, helpers, filled = own.copy(), [], 0
    for vane, donor in zip(vanes[1:], donors, strict=True):
        gaps = np.isnan(values) & np.isfinite(donor) & (speed > 0)
        if gaps.any() and (stand_in := _turned(own, donor)) is not None:
            values[gaps], filled = stand_in[gaps], filled + int(gaps.sum())
            helpers.append(vane.name)
    values[speed == 0] = np.nan
    return Direction(as_compass(values, convention or "from"), vanes[0], tuple(helpers), filled)
