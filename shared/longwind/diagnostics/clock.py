"""The shift between the site's clock and a reference's, and whether it changes midway.

A shift is clear when it takes a real share off the mismatch, and does so week after week.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from longwind.wind.arrays import (
    Floats,
    Ints,
    Times,
    correlation,
    group_mean,
    group_rows,
    moving_mean,
    ratio,
)
from longwind.wind.averaging import average, common_step
from longwind.wind.concurrent import concurrent_rows
from longwind.wind.series import WindSeries
from longwind.wind.steps import DAY, HOUR, ONE_DAY, TimeStep, seconds_of

_HOURS = np.arange(-14, 15)  # the world's zones
_FEWEST = 60
_LEAST_GAIN = 0.04
_LEAST_T = 4.0
_SHORTEST_SPELL = 21 * DAY
# A clock may be a day or a year wrong. One that goes wrong midway is sought over a week or so.
_FARTHEST_DAYS, _FARTHEST_MIDWAY_DAYS = 370, 8
# A far shift is the best of thousands tried, so it must fit well, and far better than a near one.
_FAR_R, _FAR_GAIN = 0.55, 0.15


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

    @property
    def is_far(self) -> bool:
        """Whether it is more than a zone explains."""
        return any(abs(each.hours) > _HOURS[-1] + 3 for each in self.spells)

    def apply(self, site: WindSeries) -> WindSeries:
        starts = np.array([spell.start for spell in self.spells])
        seconds = np.array([round(spell.hours * HOUR) for spell in self.spells])
        return site.shifted(seconds[np.maximum(np.searchsorted(starts, site.time, "right") - 1, 0)])

    def undo(self, time: Times) -> Times:
        """Shifted times, back on the site's own clock."""
        seconds = np.array([round(spell.hours * HOUR) for spell in self.spells], "timedelta64[s]")
        starts = np.array([spell.start for spell in self.spells]) + seconds
        return time - seconds[np.maximum(np.searchsorted(starts, time, "right") - 1, 0)]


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


def _far_shift(site: WindSeries, reference: WindSeries, most_days: int) -> int:
    """The hours beyond any zone by which the site fits clearly best, or 0. Both have one step."""
    step, own = site.step, site.step.time_slot(site.time)
    reach, size = step.count(most_days * DAY), int(own[-1] - own[0]) + 1
    theirs = step.time_slot(reference.time) - own[0] + reach
    inside = (theirs >= 0) & (theirs < size + 2 * reach)
    if min(len(site), inside.sum()) < _FEWEST:
        return 0
    y, x = np.full(size, np.nan), np.full(size + 2 * reach, np.nan)
    y[own - own[0]], x[theirs[inside]] = site.speed, reference.speed[inside]
    # Without the seasons and the daily cycle, which fit at many shifts.
    y, x = (
        _anomaly(
            each - moving_mean(each, step.count(30 * DAY)),
            np.arange(len(each)) % min(step.count(DAY), 24),
        )
        for each in (y, x)
    )
    length = 1 << len(x).bit_length()

    def spectra(values: Floats) -> NDArray[np.complex128]:
        """Of where there is a value, of the values, and of their squares."""
        known = np.isfinite(values)
        values = np.where(known, values, 0.0)
        return np.fft.rfft([known, values, values * values], length)

    ours, others = spectra(y).conj(), spectra(x)
    products = ours[[0, 1, 2, 0]] * others[[0, 1, 0, 2]]
    count, both, own, other = np.fft.irfft(products, length)[:, : 2 * reach + 1]
    spread = np.sqrt(np.maximum(own * other, 0))
    r = ratio(both, spread * (count > max(0.3 * count.max(), _FEWEST - 0.5)), 0.0)
    hours = (np.arange(len(r)) - reach) * step.seconds // HOUR
    best, near = int(r.argmax()), r[np.abs(hours) <= _HOURS[-1]].max()
    gain = _FAR_GAIN * min(1.0, (abs(hours[best]) - _HOURS[-1]) / 24)
    is_clear = r[best] > max(_FAR_R, near + gain)
    # Chance gives a short record an R of some 3.5 of its standard errors at the best far shift.
    is_clear &= r[best] > 6 * r[np.abs(hours - hours[best]) > 72].std() or most_days < 30
    return int(hours[best]) if is_clear and abs(hours[best]) > _HOURS[-1] else 0


def _midway_shifts(site: WindSeries, reference: WindSeries) -> set[int]:
    """The far shifts, in whole days, that single months of the record ask for."""
    block = (seconds_of(site.time) - seconds_of(site.time)[0]) // (45 * DAY)
    found = (
        _far_shift(site.take(rows), reference, _FARTHEST_MIDWAY_DAYS)
        for rows in group_rows(block, 1)
        if len(rows)
    )
    return {24 * round(hours / 24) for hours in found if hours}


def find_clock_shift(site: WindSeries, reference: WindSeries) -> ClockShift | None:
    """The clear shift in whole hours, or None. Records of over an hour, or a reference of over
    six, show only a shift that no zone explains.
    """
    step = common_step(
        common_step(site.step, reference.step), TimeStep(HOUR, reference.step.phase % HOUR)
    )
    if step.seconds > DAY:
        return None
    means, theirs = average(site, step, 0.5), average(reference, step, 0.5)
    if not len(means) or not len(theirs):
        return None
    reach = (_FARTHEST_DAYS + _FARTHEST_MIDWAY_DAYS + 2) * ONE_DAY
    theirs = theirs.take((theirs.time > means.time[0] - reach) & (theirs.time < means.end + reach))
    far = _far_shift(means, theirs, _FARTHEST_DAYS)
    moved = means.shifted(far * HOUR) if far else means
    near = None
    if site.step.seconds <= HOUR and reference.step.seconds <= 6 * HOUR:
        days = _midway_shifts(moved, theirs)
        tried = np.unique([day + _HOURS for day in {0, *days}])
        near = _near_shift(site.shifted(far * HOUR) if far else site, reference, tried)
    if not far:
        return near
    back = np.timedelta64(far, "h")
    spells = near.spells if near else (Spell(site.time[0] + back, 0),)
    shift = ClockShift(tuple(Spell(each.start - back, each.hours + far) for each in spells))
    after = average(shift.apply(site), step, 0.5)
    return replace(shift, r_before=_r(means, theirs), r_after=_r(after, theirs))


def _r(site: WindSeries, reference: WindSeries) -> float:
    here, there = concurrent_rows(site.time, reference.time)
    return correlation(site.speed[here], reference.speed[there])


def _near_shift(site: WindSeries, reference: WindSeries, tried: Ints) -> ClockShift | None:
    """The clear shift among these hours, which may change midway."""
    margin = max(24, int(np.abs(tried).max()) + 10)
    hour = TimeStep(HOUR, reference.step.phase % HOUR)
    hourly = average(site, hour, 0.5)
    reference = reference.take((reference.time >= site.time[0]) & (reference.time <= site.time[-1]))
    if reference.step.seconds < HOUR:
        reference = average(reference, hour, 0.5)
    if min(len(hourly), len(reference)) < _FEWEST:
        return None

    first, width = hour.time_slot(site.time[:1])[0] - margin, reference.step.seconds // HOUR
    dense = np.full(hour.time_slot(site.time[-1:])[0] + 2 * margin - first, np.nan)
    dense[hour.time_slot(hourly.time) - first] = hourly.speed
    dense = np.where(np.isnan(dense), moving_mean(dense, 5), dense)
    dense = np.convolve(dense, np.ones(width) / width)[width - 1 :]
    at = hour.time_slot(reference.time) - first
    usable = np.isfinite(dense)[at - tried[:, None]].all(axis=0)
    if usable.sum() < _FEWEST:
        return None
    at, x, seconds = at[usable], reference.speed[usable], seconds_of(reference.time[usable])
    y = _anomaly(dense, np.arange(len(dense)) % 24)
    mismatch = (y[at - tried[:, None]] - _anomaly(x, at % 24)) ** 2

    spells = _spells(mismatch, seconds)
    spells = [each for i, each in enumerate(spells) if i == 0 or each[1] != spells[i - 1][1]]
    starts, best = np.array(spells).T
    hours = np.repeat(tried[best], np.diff(starts, append=len(at)))
    r_before, r_after = correlation(x, dense[at]), correlation(x, dense[at - hours])
    unshifted = mismatch[np.searchsorted(tried, 0)]
    if r_after < 0.4 or (len(best) == 1 and not _is_clear(unshifted, mismatch[best[0]], seconds)):
        return None
    times = [site.time[0], *(seconds[starts[1:]] - tried[best[:-1]] * HOUR).astype("M8[s]")]
    return ClockShift(
        tuple(map(Spell, times, tried[best].astype(float).tolist())), r_before, r_after
    )
