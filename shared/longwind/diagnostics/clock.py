"""Finding the time shift between the site and a reference, which may change during the campaign.

A shift is accepted if it removes a significant share of the mismatch, and does so consistently over
time.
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
_MIN_RECORDS = 60
_MIN_GAIN = 0.04
_MIN_T = 4.0
_MIN_INTERVAL_SECONDS = 21 * DAY
# A clock may be wrong by a day or a year. A change during the campaign is sought over about a week.
_FARTHEST_DAYS, _FARTHEST_MIDWAY_DAYS = 370, 8
# A large shift is the best of thousands tried, so it must fit well, and much better than a small
# one.
_FAR_R, _FAR_GAIN = 0.55, 0.15


@dataclass(frozen=True)
class ShiftInterval:
    """From `start` in the site's time, `hours` are to be added to its timestamps."""

    start: np.datetime64
    hours: float


@dataclass(frozen=True)
class ClockShift:
    intervals: tuple[ShiftInterval, ...]
    r_before: float | None = None
    r_after: float | None = None

    @property
    def is_far(self) -> bool:
        """Whether the shift is larger than any time zone explains."""
        return any(abs(each.hours) > _HOURS[-1] + 3 for each in self.intervals)

    def apply(self, site: WindSeries) -> WindSeries:
        starts = np.array([interval.start for interval in self.intervals])
        seconds = np.array([round(interval.hours * HOUR) for interval in self.intervals])
        return site.shifted(seconds[np.maximum(np.searchsorted(starts, site.time, "right") - 1, 0)])

    def undo(self, time: Times) -> Times:
        """Convert shifted times back to the site's own time."""
        seconds = np.array(
            [round(interval.hours * HOUR) for interval in self.intervals], "timedelta64[s]"
        )
        starts = np.array([interval.start for interval in self.intervals]) + seconds
        return time - seconds[np.maximum(np.searchsorted(starts, time, "right") - 1, 0)]


def _anomaly(values: Floats, hour_of_day: Ints) -> Floats:
    """Standardise, after removing the diurnal cycle, whose phase varies with height."""
    anomaly = values - group_mean(hour_of_day, values, 24)[0][hour_of_day]
    return anomaly / max(float(np.nanstd(anomaly)), 1e-9)


def _is_significant(worse: Floats, better: Floats, seconds: Ints) -> bool:
    gain, counts = group_mean((seconds - seconds[0]) // (3 * DAY), worse - better)
    gain = (gain * counts)[counts > 0]
    steady = len(gain) >= 5 and gain.mean() * len(gain) ** 0.5 > _MIN_T * gain.std(ddof=1)
    return bool(steady and gain.sum() > _MIN_GAIN * worse.sum())


def _split_by_shift(mismatch: Floats, seconds: Ints, start: int = 0) -> list[tuple[int, int]]:
    """Split the records where the best shift changes. Return each part's first row and shift."""
    sums = np.cumsum(mismatch, axis=1)
    can_split = np.minimum(seconds - seconds[0], seconds[-1] - seconds) >= _MIN_INTERVAL_SECONDS
    if can_split.any():
        rest = sums[:, -1:] - sums
        cut = int(np.argmin(np.where(can_split, sums.min(axis=0) + rest.min(axis=0), np.inf))) + 1
        early, late = int(sums[:, cut - 1].argmin()), int(rest[:, cut - 1].argmin())
        before, after = mismatch[:, :cut], mismatch[:, cut:]
        if _is_significant(before[late], before[early], seconds[:cut]) and _is_significant(
            after[early], after[late], seconds[cut:]
        ):
            return _split_by_shift(before, seconds[:cut], start) + _split_by_shift(
                after, seconds[cut:], start + cut
            )
    return [(start, int(sums[:, -1].argmin()))]


def _far_shift(site: WindSeries, reference: WindSeries, max_days: int) -> int:
    """Return the best shift in hours if it is beyond any time zone and significant, or else 0.

    Both series must have the same time step.
    """
    step, site_slots = site.step, site.step.time_slot(site.time)
    max_lag, size = step.count(max_days * DAY), int(site_slots[-1] - site_slots[0]) + 1
    reference_slots = step.time_slot(reference.time) - site_slots[0] + max_lag
    inside = (reference_slots >= 0) & (reference_slots < size + 2 * max_lag)
    if min(len(site), inside.sum()) < _MIN_RECORDS:
        return 0
    y, x = np.full(size, np.nan), np.full(size + 2 * max_lag, np.nan)
    y[site_slots - site_slots[0]], x[reference_slots[inside]] = site.speed, reference.speed[inside]
    # Remove the seasonal and diurnal cycles, which would fit at many shifts.
    y, x = (
        _anomaly(
            each - moving_mean(each, step.count(30 * DAY)),
            np.arange(len(each)) % min(step.count(DAY), 24),
        )
        for each in (y, x)
    )
    length = 1 << len(x).bit_length()

    def spectra(values: Floats) -> NDArray[np.complex128]:
        """Return the Fourier transforms of the validity mask, the values and their squares."""
        known = np.isfinite(values)
        values = np.where(known, values, 0.0)
        return np.fft.rfft([known, values, values * values], length)

    site_spectra, reference_spectra = spectra(y).conj(), spectra(x)
    products = site_spectra[[0, 1, 2, 0]] * reference_spectra[[0, 1, 0, 2]]
    count, both, site_squares, other_squares = np.fft.irfft(products, length)[:, : 2 * max_lag + 1]
    spread = np.sqrt(np.maximum(site_squares * other_squares, 0))
    r = ratio(both, spread * (count > max(0.3 * count.max(), _MIN_RECORDS - 0.5)), 0.0)
    hours = (np.arange(len(r)) - max_lag) * step.seconds // HOUR
    best, near = int(r.argmax()), r[np.abs(hours) <= _HOURS[-1]].max()
    gain = _FAR_GAIN * min(1.0, (abs(hours[best]) - _HOURS[-1]) / 24)
    is_clear = r[best] > max(_FAR_R, near + gain)
    # In a short series, the best of the large shifts reaches about 3.5 standard errors by chance.
    is_clear &= r[best] > 6 * r[np.abs(hours - hours[best]) > 72].std() or max_days < 30
    return int(hours[best]) if is_clear and abs(hours[best]) > _HOURS[-1] else 0


def _midway_shifts(site: WindSeries, reference: WindSeries) -> set[int]:
    """Return the large shifts that fit single 45-day blocks, in hours rounded to whole days."""
    block = (seconds_of(site.time) - seconds_of(site.time)[0]) // (45 * DAY)
    found = (
        _far_shift(site.take(rows), reference, _FARTHEST_MIDWAY_DAYS)
        for rows in group_rows(block, 1)
        if len(rows)
    )
    return {24 * round(hours / 24) for hours in found if hours}


def find_clock_shift(site: WindSeries, reference: WindSeries) -> ClockShift | None:
    """Find the shift in whole hours, or return None if none is significant.

    If the site's step is over an hour or the reference's over six, only a shift beyond any time
    zone can be found.
    """
    step = common_step(
        common_step(site.step, reference.step), TimeStep(HOUR, reference.step.phase % HOUR)
    )
    if step.seconds > DAY:
        return None
    means, reference_means = average(site, step, 0.5), average(reference, step, 0.5)
    if not len(means) or not len(reference_means):
        return None
    margin = (_FARTHEST_DAYS + _FARTHEST_MIDWAY_DAYS + 2) * ONE_DAY
    reference_means = reference_means.take(
        (reference_means.time > means.time[0] - margin)
        & (reference_means.time < means.end + margin)
    )
    far = _far_shift(means, reference_means, _FARTHEST_DAYS)
    moved = means.shifted(far * HOUR) if far else means
    near = None
    if site.step.seconds <= HOUR and reference.step.seconds <= 6 * HOUR:
        days = _midway_shifts(moved, reference_means)
        tried = np.unique([day + _HOURS for day in {0, *days}])
        near = _near_shift(site.shifted(far * HOUR) if far else site, reference, tried)
    if not far:
        return near
    back = np.timedelta64(far, "h")
    intervals = near.intervals if near else (ShiftInterval(site.time[0] + back, 0),)
    shift = ClockShift(
        tuple(ShiftInterval(each.start - back, each.hours + far) for each in intervals)
    )
    after = average(shift.apply(site), step, 0.5)
    return replace(shift, r_before=_r(means, reference_means), r_after=_r(after, reference_means))


def _r(site: WindSeries, reference: WindSeries) -> float:
    site_rows, reference_rows = concurrent_rows(site.time, reference.time)
    return correlation(site.speed[site_rows], reference.speed[reference_rows])


def _near_shift(site: WindSeries, reference: WindSeries, tried: Ints) -> ClockShift | None:
    """Find a significant shift among these hours, which may change during the campaign."""
    margin = max(24, int(np.abs(tried).max()) + 10)
    hour = TimeStep(HOUR, reference.step.phase % HOUR)
    hourly = average(site, hour, 0.5)
    reference = reference.take((reference.time >= site.time[0]) & (reference.time <= site.time[-1]))
    if reference.step.seconds < HOUR:
        reference = average(reference, hour, 0.5)
    if min(len(hourly), len(reference)) < _MIN_RECORDS:
        return None

    first, width = hour.time_slot(site.time[:1])[0] - margin, reference.step.seconds // HOUR
    dense = np.full(hour.time_slot(site.time[-1:])[0] + 2 * margin - first, np.nan)
    dense[hour.time_slot(hourly.time) - first] = hourly.speed
    dense = np.where(np.isnan(dense), moving_mean(dense, 5), dense)
    dense = np.convolve(dense, np.ones(width) / width)[width - 1 :]
    at = hour.time_slot(reference.time) - first
    usable = np.isfinite(dense)[at - tried[:, None]].all(axis=0)
    if usable.sum() < _MIN_RECORDS:
        return None
    at, x, seconds = at[usable], reference.speed[usable], seconds_of(reference.time[usable])
    y = _anomaly(dense, np.arange(len(dense)) % 24)
    mismatch = (y[at - tried[:, None]] - _anomaly(x, at % 24)) ** 2

    intervals = _split_by_shift(mismatch, seconds)
    intervals = [
        each for i, each in enumerate(intervals) if i == 0 or each[1] != intervals[i - 1][1]
    ]
    starts, best = np.array(intervals).T
    hours = np.repeat(tried[best], np.diff(starts, append=len(at)))
    r_before, r_after = correlation(x, dense[at]), correlation(x, dense[at - hours])
    unshifted = mismatch[np.searchsorted(tried, 0)]
    if r_after < 0.4 or (
        len(best) == 1 and not _is_significant(unshifted, mismatch[best[0]], seconds)
    ):
        return None
    times = [site.time[0], *(seconds[starts[1:]] - tried[best[:-1]] * HOUR).astype("M8[s]")]
    return ClockShift(
        tuple(map(ShiftInterval, times, tried[best].astype(float).tolist())), r_before, r_after
    )
