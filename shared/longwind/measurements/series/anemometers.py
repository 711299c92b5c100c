"""One speed for each height, from redundant anemometers and, in long gaps, from other heights."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from longwind.measurements.cleaning.flags import CheckedChannel
from longwind.measurements.record.points import SAME_HEIGHT_M
from longwind.tables.column_names import names_speed
from longwind.wind.arrays import Bools, Floats, group_sum, mask_of_runs, ratio, runs
from longwind.wind.sectors import ROSE_SECTORS, sector_centres, sector_of
from longwind.wind.steps import DAY, TimeStep
from longwind.wind.vectors import angle_difference

_SHADOW_HALF_WIDTH_DEG = 30
# A sector is in the tower's wake if the ratio to the redundant anemometer is this far below usual.
_SHADOW_DEFICIT = 0.03
_BROKEN_SHARE = 0.6
_MIN_RECORDS = 30


@dataclass(frozen=True)
class Level:
    """The wind speed at one height."""

    height_m: float | None
    names: tuple[str, ...]  # the primary anemometer first
    speed: Floats
    measured: int  # the number of speeds that were measured at this height
    replaced: dict[str, Bools] = field(default_factory=dict)  # "shadow" and "filled" records
    has_redundant: bool = False  # whether a redundant anemometer replaces it in the tower's wake

    @property
    def valid(self) -> int:
        return int(np.count_nonzero(np.isfinite(self.speed)))


def _sector_ratios(target: Floats, donor: Floats, direction: Floats, sectors: int) -> Floats:
    """Return the ratio of target to donor in each sector, and then overall. Sparse ones are NaN."""
    both = np.isfinite(target) & (donor > 2)
    sector = sector_of(direction[both], sectors)
    sums = [group_sum(sector, values[both], sectors + 1) for values in (target, donor)]
    ratios = np.where(
        np.bincount(sector, minlength=sectors + 1) >= _MIN_RECORDS, ratio(sums[0], sums[1]), np.nan
    )
    ratios[-1] = target[both].sum() / donor[both].sum() if both.sum() >= _MIN_RECORDS else np.nan
    return ratios


def _scaled(target: Floats, donor: Floats, direction: Floats) -> Floats:
    """Scale the donor's speeds to the target's by sector. They are NaN if the two never overlap."""
    ratios = _sector_ratios(target, donor, direction, ROSE_SECTORS)
    return donor * np.where(np.isnan(ratios), ratios[-1], ratios)[sector_of(direction)]


def _is_behind(direction: Floats, boom_deg: float) -> Bools:
    """Return whether the tower is upwind of an anemometer on this boom."""
    back = np.full(len(direction), boom_deg + 180)
    return np.abs(angle_difference(direction, back)) <= _SHADOW_HALF_WIDTH_DEG


def _shadow(primary: CheckedChannel, redundant: CheckedChannel, direction: Floats) -> Bools:
    """Select the records in which the primary anemometer is in the tower's wake.

    The ratio of the two anemometers shows the wake. In sectors with too few records, the boom's
    direction decides.
    """
    ratios = _sector_ratios(primary.values, redundant.values, direction, 36)[:-1]
    known = np.isfinite(ratios)
    usual = np.median(ratios[known]) if known.any() else np.nan
    shadowed = ratios < usual * (1 - _SHADOW_DEFICIT)
    boom = primary.channel.sensor.boom_deg
    if boom is not None:
        behind = _is_behind(sector_centres(36), boom)
        shadowed |= behind & ~(ratios > usual)
    return np.append(shadowed, False)[sector_of(direction, 36)]


def wake_share(speed: Floats, direction: Floats, boom_deg: float | None) -> float | None:
    """Return the share of the wind run in the tower's wake, or None without a boom or a vane."""
    known = np.isfinite(speed + direction)
    if boom_deg is None or not speed[known].sum():
        return None
    behind = _is_behind(direction[known], boom_deg)
    return float(speed[known][behind].sum() / speed[known].sum())


def _reads_far_less(anemometer: CheckedChannel, anemometers: Sequence[CheckedChannel]) -> bool:
    """Return whether it reads far below another, like an anemometer that has lost a cup.

    The tower's wake never causes so large a loss.
    """
    for redundant in (each for each in anemometers if each is not anemometer):
        both = np.isfinite(anemometer.values + redundant.values)
        own, other = anemometer.values[both], redundant.values[both]
        if len(own) > 0.5 * anemometer.valid and own.sum() < _BROKEN_SHARE * other.sum():
            return True
    return False


def merge_level(
    anemometers: Sequence[CheckedChannel], direction: Floats, avoid_shadow: bool
) -> Level:
    """Merge the anemometers at one height.

    The one with the most records is primary. A redundant one replaces it where it is shadowed or
    missing.
    """
    anemometers = [
        anemometer for anemometer in anemometers if not _reads_far_less(anemometer, anemometers)
    ] or anemometers
    most = max(anemometer.valid for anemometer in anemometers)
    primary = next(anemometer for anemometer in anemometers if anemometer.valid >= 0.98 * most)
    backups = sorted(
        (anemometer for anemometer in anemometers if anemometer is not primary),
        key=lambda anemometer: -anemometer.valid,
    )
    speed, replaced = primary.values.copy(), {}
    if backups and avoid_shadow:
        swap = _shadow(primary, backups[0], direction) & np.isfinite(speed + backups[0].values)
        speed[swap], replaced["shadow"] = backups[0].values[swap], swap
    for redundant in backups:
        substitute = _scaled(speed, redundant.values, direction)
        substitute = np.where(np.isnan(substitute), redundant.values, substitute)
        gaps = np.isnan(speed) & np.isfinite(substitute)
        speed[gaps], replaced["filled"] = substitute[gaps], replaced.get("filled", gaps) | gaps
    names = tuple(anemometer.name for anemometer in (primary, *backups))
    has_redundant = (
        "shadow" in replaced and np.isfinite(primary.values + backups[0].values).sum() > most / 2
    )
    measured = int(np.isfinite(speed).sum())
    return Level(
        height_m=primary.height_m,
        names=names,
        speed=speed,
        measured=measured,
        replaced=replaced,
        has_redundant=bool(has_redundant),
    )


def levels_of(
    anemometers: Sequence[CheckedChannel], direction: Floats, avoid_shadow: bool
) -> list[Level]:
    """Return a level for each height with a working anemometer, with the highest first."""
    groups: list[list[CheckedChannel]] = []
    alive = [
        anemometer for anemometer in anemometers if anemometer.height_m and not anemometer.is_dead
    ]
    for anemometer in sorted(alive, key=lambda each: (-(each.height_m or 0), each.sort_key)):
        if groups and (groups[-1][0].height_m or 0) - (anemometer.height_m or 0) <= SAME_HEIGHT_M:
            groups[-1].append(anemometer)
        else:
            groups.append([anemometer])
    # Prefer columns named as speeds. One known only by its unit may be a lidar's diagnostic.
    groups = [
        [anemometer for anemometer in group if names_speed(anemometer.name)] or group
        for group in groups
    ]
    return [merge_level(group, direction, avoid_shadow) for group in groups]


def fill_outages(level: Level, others: Sequence[Level], direction: Floats, step: TimeStep) -> Level:
    """Fill outages of a day or more from the nearest heights, by their ratio in each sector.

    Shorter gaps are left, since they hardly affect the correction.
    """
    starts, ends = runs(np.isnan(level.speed))
    long = ends - starts >= step.count(DAY)
    outage = mask_of_runs(starts[long], ends[long], len(level.speed))
    speed, names = level.speed.copy(), level.names
    donors = [each for each in others if each is not level]
    for donor in sorted(
        donors, key=lambda d: abs(np.log((d.height_m or 1) / (level.height_m or 1)))
    ):
        if not (outage & np.isnan(speed) & np.isfinite(donor.speed)).any():
            continue
        substitute = _scaled(level.speed, donor.speed, direction)
        gaps = outage & np.isnan(speed) & np.isfinite(substitute)
        if gaps.any():
            speed[gaps], names = substitute[gaps], (*names, donor.names[0])
    new = np.isnan(level.speed) & np.isfinite(speed)
    replaced = level.replaced | {"filled": level.replaced.get("filled", new) | new}
    return replace(level, names=names, speed=speed, replaced=replaced)
