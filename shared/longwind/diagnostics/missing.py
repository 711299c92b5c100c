"""Records that are missing because of their own wind or hour, as after a filter in an export.

The reference runs through the gaps, and so shows what they have in common. Only days on which the
site has some records count: an outage of weeks says nothing of its cause.
"""

from dataclasses import dataclass

import numpy as np

from longwind.wind.arrays import Bools, Floats, Ints, group_mean, group_sum, ratio
from longwind.wind.lines import least_squares_line
from longwind.wind.sectors import ROSE_SECTORS, sector_centres, sector_of
from longwind.wind.series import WindSeries
from longwind.wind.steps import DAY, HOUR, seconds_of

_FEWEST_DAYS = 30
# A class of records is missing where it has under this share of the usual data recovery.
_LOW_SHARE = {"speed": 0.85, "sector": 0.75, "hour": 0.6}
# Under this share of the time, what is missing cannot move the answer by much.
_LEAST_MISSING = 0.01


@dataclass(frozen=True)
class Pattern:
    which: str  # the records, in words
    share: float  # of the time that is missing for this reason
    effect_percent: float  # on the long-term mean; its sign is known only for speeds


@dataclass(frozen=True)
class Slots:
    """Every step of the days on which the site has a record."""

    hour: Ints
    site: Floats  # NaN where it is missing
    speed: Floats  # the reference's, as is the next
    direction: Floats

    @classmethod
    def of(cls, site: WindSeries, reference: WindSeries) -> "Slots | None":
        if max(site.step.seconds, reference.step.seconds) > 6 * HOUR:
            return None
        own = site.step.time_slot(site.time)
        speed = np.full(own[-1] - own[0] + 1, np.nan)
        speed[own - own[0]] = site.speed
        time = site.step.start(np.arange(own[0], own[-1] + 1))
        seconds = seconds_of(time)
        row = np.maximum(np.searchsorted(reference.time, time, "right") - 1, 0)
        lag = seconds - seconds_of(reference.time)[row]
        day = seconds // DAY - seconds[0] // DAY
        kept = (lag >= 0) & (lag < reference.step.seconds)
        kept &= (group_sum(day, 1.0 * np.isfinite(speed)) > 0)[day]
        if np.isfinite(speed[kept]).sum() < 10 or len(np.unique(day[kept])) < _FEWEST_DAYS:
            return None
        return cls(
            seconds[kept] // HOUR % 24,
            speed[kept],
            reference.speed[row[kept]],
            reference.direction[row[kept]],
        )

    @property
    def held(self) -> Bools:
        return np.isfinite(self.site)

    def recovery(self, group: Ints, size: int) -> tuple[Floats, Floats]:
        """Each group's data recovery, and its share of the time."""
        recovery, count = group_mean(group, self.held.astype(float), size)
        return recovery, count / len(group)

    def spread_percent(self, group: Ints, seen: Bools) -> float:
        """How much the site's ratio to the reference differs between the groups that it has."""
        sums = [
            group_sum(group[self.held], each[self.held], len(seen))
            for each in (self.site, self.speed)
        ]
        ratios = ratio(sums[0], sums[1])[seen]
        return float(100 * np.nanstd(ratios) / np.nanmean(ratios))


def by_speed(slots: Slots) -> Pattern | None:
    edges = np.quantile(slots.speed, [0.15, 0.4, 0.8, 0.95])
    recovery, _ = slots.recovery(np.searchsorted(edges, slots.speed), 5)
    usual, held = recovery[2], slots.held
    is_light = recovery[0] < _LOW_SHARE["speed"] * usual
    if not (is_light or recovery[4] < _LOW_SHARE["speed"] * usual):
        return None
    side = slots.speed < edges[1] if is_light else slots.speed > edges[2]
    share = float(side.mean() * (usual - held[side].mean()) / usual)
    # The fit takes the missing records to be like the others. Below a cut, the mean speed is about
    # two thirds of it; above one, about a seventh more.
    line = least_squares_line(slots.speed[held], slots.site[held])
    assumed = float(line.at(slots.speed[side & ~held]).mean())
    cut = float(np.quantile(slots.site[held], 0.001 if is_light else 0.999))
    is_cut = cut > 1.0 if is_light else recovery[4] < 0.5 * usual
    which = f"{'light' if is_light else 'strong'} winds"
    if not is_cut:  # as where a lidar loses its signal in still air, whatever it would have read
        return None if share < 5 * _LEAST_MISSING else Pattern(which, share, np.nan)
    true = cut * (2 / 3 if is_light else 8 / 7)
    effect = 100 * share * (assumed - true) / float(line.at(slots.speed).mean())
    which += f", with none {'under' if is_light else 'over'} {cut:.1f} m/s"
    return Pattern(which, share, effect) if share >= _LEAST_MISSING else None


def _by_group(slots: Slots, group: Ints, size: int, kind: str) -> tuple[Bools, float, float] | None:
    recovery, time = (each[:size] for each in slots.recovery(group, size + 1))
    judged = time * len(group) >= 50
    if judged.sum() < 3:
        return None
    usual = float(np.quantile(recovery[judged], 0.75))
    low = judged & (recovery < _LOW_SHARE[kind] * usual)
    share = float(np.sum(time[judged] * np.maximum(1 - recovery[judged] / max(usual, 1e-9), 0)))
    if not low.any() or share < _LEAST_MISSING:
        return None
    # What was never seen may differ from the rest as much as the rest do among themselves.
    return low, share, share * slots.spread_percent(group, np.append(judged & ~low, False))


def by_sector(slots: Slots) -> Pattern | None:
    found = _by_group(slots, sector_of(slots.direction), ROSE_SECTORS, "sector")
    if found is None:
        return None
    centres = ", ".join(f"{centre:.0f}°" for centre in sector_centres()[found[0]])
    return Pattern(f"winds from {centres} in the reference", *found[1:])


def by_hour(slots: Slots) -> Pattern | None:
    found = _by_group(slots, slots.hour, 24, "hour")
    if found is None:
        return None
    hours = ", ".join(f"{hour:02}" for hour in np.flatnonzero(found[0]))
    return Pattern(f"the hours {hours} UTC", *found[1:])
