"""Detecting records that are missing because of their speed, sector or hour, as after a filter.

The reference covers the gaps, and so shows what they have in common. Only days on which the site
has some records count, since an outage of weeks says nothing about its cause.
"""

from dataclasses import dataclass

import numpy as np

from longwind.wind.arrays import Bools, Floats, Ints, group_mean, group_sum, ratio
from longwind.wind.lines import least_squares_line
from longwind.wind.sectors import ROSE_SECTORS, sector_centres, sector_of
from longwind.wind.series import WindSeries
from longwind.wind.steps import DAY, HOUR, seconds_of

_MIN_DAYS = 30
# A class of records counts as missing if its data recovery is below this share of the typical.
_LOW_SHARE = {"speed": 0.85, "sector": 0.75, "hour": 0.6}
# If less than this fraction of the time is missing, the result cannot change by much.
_MIN_MISSING = 0.01


@dataclass(frozen=True)
class Pattern:
    which: str  # a description of the missing records
    share: float  # the fraction of the time that is missing for this reason
    effect_percent: float  # the effect on the long-term mean, whose sign is known only for speeds


@dataclass(frozen=True)
class RecoveryData:
    """Every time step of the days on which the site has a record."""

    hour: Ints
    site: Floats  # NaN where it is missing
    speed: Floats  # the reference's speed and direction
    direction: Floats

    @classmethod
    def of(cls, site: WindSeries, reference: WindSeries) -> "RecoveryData | None":
        if max(site.step.seconds, reference.step.seconds) > 6 * HOUR:
            return None
        site_slots = site.step.time_slot(site.time)
        speed = np.full(site_slots[-1] - site_slots[0] + 1, np.nan)
        speed[site_slots - site_slots[0]] = site.speed
        time = site.step.start(np.arange(site_slots[0], site_slots[-1] + 1))
        seconds = seconds_of(time)
        row = np.maximum(np.searchsorted(reference.time, time, "right") - 1, 0)
        lag = seconds - seconds_of(reference.time)[row]
        day = seconds // DAY - seconds[0] // DAY
        kept = (lag >= 0) & (lag < reference.step.seconds)
        kept &= (group_sum(day, 1.0 * np.isfinite(speed)) > 0)[day]
        if np.isfinite(speed[kept]).sum() < 10 or len(np.unique(day[kept])) < _MIN_DAYS:
            return None
        return cls(
            seconds[kept] // HOUR % 24,
            speed[kept],
            reference.speed[row[kept]],
            reference.direction[row[kept]],
        )

    @property
    def is_present(self) -> Bools:
        return np.isfinite(self.site)

    def recovery(self, group: Ints, size: int) -> tuple[Floats, Floats]:
        """Return each group's data recovery, and its share of the time."""
        recovery, count = group_mean(group, self.is_present.astype(float), size)
        return recovery, count / len(group)

    def spread_percent(self, group: Ints, included: Bools) -> float:
        """Return how much the site's ratio to the reference varies between the included groups."""
        sums = [
            group_sum(group[self.is_present], each[self.is_present], len(included))
            for each in (self.site, self.speed)
        ]
        ratios = ratio(sums[0], sums[1])[included]
        return float(100 * np.nanstd(ratios) / np.nanmean(ratios))


def by_speed(data: RecoveryData) -> Pattern | None:
    edges = np.quantile(data.speed, [0.15, 0.4, 0.8, 0.95])
    recovery, _ = data.recovery(np.searchsorted(edges, data.speed), 5)
    typical, is_present = recovery[2], data.is_present
    is_light = recovery[0] < _LOW_SHARE["speed"] * typical
    if not (is_light or recovery[4] < _LOW_SHARE["speed"] * typical):
        return None
    side = data.speed < edges[1] if is_light else data.speed > edges[2]
    share = float(side.mean() * (typical - is_present[side].mean()) / typical)
    # The fit assumes that the missing records are like the others. The mean speed below a filter's
    # limit is about two thirds of that limit, and above a limit about a seventh more.
    line = least_squares_line(data.speed[is_present], data.site[is_present])
    assumed = float(line.at(data.speed[side & ~is_present]).mean())
    cut = float(np.quantile(data.site[is_present], 0.001 if is_light else 0.999))
    is_cut = cut > 1.0 if is_light else recovery[4] < 0.5 * typical
    which = f"{'light' if is_light else 'strong'} winds"
    # A lidar, for example, loses its signal in still air whatever it would have read.
    if not is_cut:
        return None if share < 5 * _MIN_MISSING else Pattern(which, share, np.nan)
    true = cut * (2 / 3 if is_light else 8 / 7)
    effect = 100 * share * (assumed - true) / float(line.at(data.speed).mean())
    which += f", with none {'under' if is_light else 'over'} {cut:.1f} m/s"
    return Pattern(which, share, effect) if share >= _MIN_MISSING else None


def _by_group(
    data: RecoveryData, group: Ints, size: int, kind: str
) -> tuple[Bools, float, float] | None:
    recovery, time = (each[:size] for each in data.recovery(group, size + 1))
    has_data = time * len(group) >= 50
    if has_data.sum() < 3:
        return None
    typical = float(np.quantile(recovery[has_data], 0.75))
    low = has_data & (recovery < _LOW_SHARE[kind] * typical)
    share = float(
        np.sum(time[has_data] * np.maximum(1 - recovery[has_data] / max(typical, 1e-9), 0))
    )
    if not low.any() or share < _MIN_MISSING:
        return None
    # The missing groups may differ from the rest as much as the rest differ among themselves.
    return low, share, share * data.spread_percent(group, np.append(has_data & ~low, False))


def by_sector(data: RecoveryData) -> Pattern | None:
    found = _by_group(data, sector_of(data.direction), ROSE_SECTORS, "sector")
    if found is None:
        return None
    centres = ", ".join(f"{centre:.0f}°" for centre in sector_centres()[found[0]])
    return Pattern(f"winds from {centres} in the reference", *found[1:])


def by_hour(data: RecoveryData) -> Pattern | None:
    found = _by_group(data, data.hour, 24, "hour")
    if found is None:
        return None
    hours = ", ".join(f"{hour:02}" for hour in np.flatnonzero(found[0]))
    return Pattern(f"the hours {hours} UTC", *found[1:])
