"""One speed for each height: paired anemometers merged, and a dead one filled from another."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from longwind.measurements.cleaning.flags import Checked
from longwind.measurements.record.points import SAME_HEIGHT_M
from longwind.tables.column_names import names_speed
from longwind.wind.arrays import Bools, Floats, group_sum, mask_of_runs, ratio, runs
from longwind.wind.sectors import ROSE_SECTORS, sector_centres, sector_of
from longwind.wind.steps import DAY, TimeStep
from longwind.wind.vectors import angle_difference

_SHADOW_HALF_WIDTH_DEG = 30
# A sector is in the tower's wake where the cup reads this much below its usual share of its twin.
_SHADOW_DEFICIT = 0.03
_BROKEN_SHARE = 0.6
_FEWEST = 30


@dataclass(frozen=True)
class Level:
    height_m: float | None
    names: tuple[str, ...]  # the main anemometer first
    speed: Floats
    measured: int  # how many of the speeds were measured at this height
    replaced: dict[str, Bools] = field(default_factory=dict)  # "shadow" and "filled" records
    has_twin: bool = False  # that stands in for the main one in the tower's wake

    @property
    def valid(self) -> int:
        return int(np.count_nonzero(np.isfinite(self.speed)))


def _by_sector(target: Floats, donor: Floats, direction: Floats, sectors: int) -> Floats:
    """The ratio of the target to the donor in each sector, then overall; NaN where it is thin."""
    both = np.isfinite(target) & (donor > 2)
    sector = sector_of(direction[both], sectors)
    sums = [group_sum(sector, values[both], sectors + 1) for values in (target, donor)]
    ratios = np.where(
        np.bincount(sector, minlength=sectors + 1) >= _FEWEST, ratio(sums[0], sums[1]), np.nan
    )
    ratios[-1] = target[both].sum() / donor[both].sum() if both.sum() >= _FEWEST else np.nan
    return ratios


def _scaled(target: Floats, donor: Floats, direction: Floats) -> Floats:
    """The donor's speeds as the target would have read them; NaN if they never ran together."""
    ratios = _by_sector(target, donor, direction, ROSE_SECTORS)
    return donor * np.where(np.isnan(ratios), ratios[-1], ratios)[sector_of(direction)]


def _is_behind(direction: Floats, boom_deg: float) -> Bools:
    """Whether the tower stands upwind of the boom's end."""
    back = np.full(len(direction), boom_deg + 180)
    return np.abs(angle_difference(direction, back)) <= _SHADOW_HALF_WIDTH_DEG


def _shadow(main: Checked, twin: Checked, direction: Floats) -> Bools:
    """The records in which the tower stands upwind of the main cup.

    The ratio of the two cups shows that. Where it has too few records, the boom's bearing does.
    """
    ratios = _by_sector(main.values, twin.values, direction, 36)[:-1]
    known = np.isfinite(ratios)
    usual = np.median(ratios[known]) if known.any() else np.nan
    shadowed = ratios < usual * (1 - _SHADOW_DEFICIT)
    boom = main.channel.sensor.boom_deg
    if boom is not None:
        behind = _is_behind(sector_centres(36), boom)
        shadowed |= behind & ~(ratios > usual)
    return np.append(shadowed, False)[sector_of(direction, 36)]


def wake_share(speed: Floats, direction: Floats, boom_deg: float | None) -> float | None:
    """How much of the wind reaches a cup through the tower; None without its boom or a vane."""
    known = np.isfinite(speed + direction)
    if boom_deg is None or not speed[known].sum():
        return None
    behind = _is_behind(direction[known], boom_deg)
    return float(speed[known][behind].sum() / speed[known].sum())


def _reads_far_less(cup: Checked, cups: Sequence[Checked]) -> bool:
    """As a cup does that has lost an arm or hardly turns; no tower's wake takes so much."""
    for twin in (each for each in cups if each is not cup):
        both = np.isfinite(cup.values + twin.values)
        own, other = cup.values[both], twin.values[both]
        if len(own) > 0.5 * cup.valid and own.sum() < _BROKEN_SHARE * other.sum():
            return True
    return False


def merge_level(cups: Sequence[Checked], direction: Floats, avoid_shadow: bool) -> Level:
    """The cup with the most records, with its twin's reading where it is shadowed or missing."""
    cups = [cup for cup in cups if not _reads_far_less(cup, cups)] or cups
    most = max(cup.valid for cup in cups)
    main = next(cup for cup in cups if cup.valid >= 0.98 * most)
    twins = sorted((cup for cup in cups if cup is not main), key=lambda cup: -cup.valid)
    speed, replaced = main.values.copy(), {}
    if twins and avoid_shadow:
        swap = _shadow(main, twins[0], direction) & np.isfinite(speed + twins[0].values)
        speed[swap], replaced["shadow"] = twins[0].values[swap], swap
    for twin in twins:
        stand_in = _scaled(speed, twin.values, direction)
        stand_in = np.where(np.isnan(stand_in), twin.values, stand_in)
        gaps = np.isnan(speed) & np.isfinite(stand_in)
        speed[gaps], replaced["filled"] = stand_in[gaps], replaced.get("filled", gaps) | gaps
    names = tuple(cup.name for cup in (main, *twins))
    has_twin = "shadow" in replaced and np.isfinite(main.values + twins[0].values).sum() > most / 2
    measured = int(np.isfinite(speed).sum())
    return Level(main.height_m, names, speed, measured, replaced, bool(has_twin))


def levels_of(cups: Sequence[Checked], direction: Floats, avoid_shadow: bool) -> list[Level]:
    """A level for each height that has a living anemometer, highest first."""
    groups: list[list[Checked]] = []
    alive = [cup for cup in cups if cup.height_m and not cup.is_dead]
    for cup in sorted(alive, key=lambda each: (-(each.height_m or 0), each.rank)):
        if groups and (groups[-1][0].height_m or 0) - (cup.height_m or 0) <= SAME_HEIGHT_M:
            groups[-1].append(cup)
        else:
            groups.append([cup])
    # Beside a speed, a column that has only its unit may be anything, such as a lidar's diagnostic.
    groups = [[cup for cup in group if names_speed(cup.name)] or group for group in groups]
    return [merge_level(group, direction, avoid_shadow) for group in groups]


def filled(level: Level, others: Sequence[Level], direction: Floats, step: TimeStep) -> Level:
    """The level, with outages of a day or more taken from the nearest heights, by their ratio in
    each sector. Shorter gaps stay: the correction loses little by them.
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
        stand_in = _scaled(level.speed, donor.speed, direction)
        gaps = outage & np.isnan(speed) & np.isfinite(stand_in)
        if gaps.any():
            speed[gaps], names = stand_in[gaps], (*names, donor.names[0])
    new = np.isnan(level.speed) & np.isfinite(speed)
    replaced = level.replaced | {"filled": level.replaced.get("filled", new) | new}
    return replace(level, names=names, speed=speed, replaced=replaced)
