"""The shift between the site's clock and a reference's, and whether it changes midway.

A shift is clear when it takes a real share off the mismatch, and does so week after week.
"""

from dataclasses import dataclass

import numpy as np

from longwind.wind.arrays import Floats, Ints, correlation, group_mean, moving_mean
from longwind.wind.averaging import average
from longwind.wind.series import WindSeries
from longwind.wind.steps import DAY, HOUR, Step, seconds_of

_HOURS = np.arange(-14, 15)  # the world's zones
_LEAST_GAIN = 0.04
_LEAST_T = 4.0
_SHORTEST_SPELL = 21 * DAY


@dataclass(frozen=True)
class Spell:
    """From `start` on the site's clock, `hours` are to be added to its stamps."""

    start: np.datetime64
    hours: float


@dataclass(frozen=True)
class ClockShift:
    spells: tuple[Spell, ...]
    r_before: float | None = None
    r_after: float | None = None

    def apply(self, site: WindSeries) -> WindSeries:
        starts = np.array([spell.start for spell in self.spells])
        seconds = np.array([round(spell.hours * HOUR) for spell in self.spells])
        return site.shifted(seconds[np.maximum(np.searchsorted(starts, site.time, "right") - 1, 0)])


def _anomaly(values: Floats, hour_of_day: Ints) -> Floats:
    """Standardised, less the daily cycle, whose phase differs with height even on one clock."""
    anomaly = values - group_mean(hour_of_day, values, 24)[0][hour_of_day]
    return anomaly / max(float(np.nanstd(anomaly)), 1e-9)


def _is_clear(worse: Floats, better: Floats, seconds: Ints) -> bool:
    gain, counts = group_mean((seconds - seconds[0]) // (3 * DAY), worse - better)
    gain = (gain * counts)[counts > 0]
    steady = len(gain) >= 5 and gain.mean() * len(gain) ** 0.5 > _LEAST_T * gain.std(ddof=1)
    return bool(steady and gain.sum() > _LEAST_GAIN * worse.sum())


def _spells(mismatch: Floats, seconds: Ints, start: int = 0) -> list[tuple[int, int]]:
    """Each spell's first record and best shift, by splitting where that helps most."""
    sums = np.cumsum(mismatch, axis=1)
    room = np.minimum(seconds - seconds[0], seconds[-1] - seconds) >= _SHORTEST_SPELL
    if room.any():
        rest = sums[:, -1:] - sums
        cut = int(np.argmin(np.where(room, sums.min(axis=0) + rest.min(axis=0), np.inf))) + 1
        early, late = int(sums[:, cut - 1].argmin()), int(rest[:, cut - 1].argmin())
        before, after = mismatch[:, :cut], mismatch[:, cut:]
        if _is_clear(before[late], before[early], seconds[:cut]) and _is_clear(
            after[early], after[late], seconds[cut:]
        ):
            return _spells(before, seconds[:cut], start) + _spells(
                after, seconds[cut:], start + cut
            )
    return [(start, int(sums[:, -1].argmin()))]


def find_clock_shift(site: WindSeries, reference: WindSeries) -> ClockShift | None:
    """The clear shift in whole hours, or None. It needs an hourly site and a 6-hourly reference."""
    if site.step.seconds > HOUR or reference.step.seconds > 6 * HOUR:
        return None
    hour = Step(HOUR, reference.step.phase % HOUR)
    hourly = average(site, hour, 0.5)
    reference = reference.take((reference.time >= site.time[0]) & (reference.time <= site.time[-1]))
    if reference.step.seconds < HOUR:
        reference = average(reference, hour, 0.5)
    if min(len(hourly), len(reference)) < 60:
        return None

    first, width = hour.slot(site.time[:1])[0] - 24, reference.step.seconds // HOUR
    dense = np.full(hour.slot(site.time[-1:])[0] + 48 - first, np.nan)
    dense[hour.slot(hourly.time) - first] = hourly.speed
    dense = np.where(np.isnan(dense), moving_mean(dense, 5), dense)
    dense = np.convolve(dense, np.ones(width) / width)[width - 1 :]
    at = hour.slot(reference.time) - first
    usable = np.isfinite(dense)[at - _HOURS[:, None]].all(axis=0)
    if usable.sum() < 60:
        return None
    at, x, seconds = at[usable], reference.speed[usable], seconds_of(reference.time[usable])
    y = _anomaly(dense, np.arange(len(dense)) % 24)
    mismatch = (y[at - _HOURS[:, None]] - _anomaly(x, at % 24)) ** 2

    spells = _spells(mismatch, seconds)
    spells = [each for i, each in enumerate(spells) if i == 0 or each[1] != spells[i - 1][1]]
    starts, best = np.array(spells).T
    hours = np.repeat(_HOURS[best], np.diff(starts, append=len(at)))
    r_before, r_after = correlation(x, dense[at]), correlation(x, dense[at - hours])
    unshifted = mismatch[len(_HOURS) // 2]
    if r_after < 0.4 or (len(best) == 1 and not _is_clear(unshifted, mismatch[best[0]], seconds)):
        return None
    times = [site.time[0], *(seconds[starts[1:]] - _HOURS[best[:-1]] * HOUR).astype("M8[s]")]
    return ClockShift(
        tuple(map(Spell, times, _HOURS[best].astype(float).tolist())), r_before, r_after
    )
