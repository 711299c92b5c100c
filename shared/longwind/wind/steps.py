"""Time steps. Times are `datetime64[s]` in UTC, and mark the start of the averaging period."""

import math
from dataclasses import dataclass

import numpy as np

from longwind.wind.arrays import Floats, Ints, Times

TEN_MINUTES = 600
HOUR = 3600
DAY = 86400
YEAR = 31_556_952
MONTH = YEAR // 12
ONE_SECOND = np.timedelta64(1, "s")
ONE_DAY = np.timedelta64(1, "D")


def seconds_of(time: Times) -> Ints:
    """Return the times as seconds since 1970."""
    return time.astype("datetime64[s]", copy=False).view(np.int64)


def months_of(time: Times) -> Ints:
    """Return the times as months since January 1970."""
    seconds = seconds_of(time)
    if time.ndim != 1 or len(time) < 1000 or (seconds[1:] < seconds[:-1]).any():
        return time.astype("datetime64[M]").view(np.int64)
    # Calendar conversion is slow, so a long sorted array is converted once for each month.
    first, last = months_of(time[[0, -1]])
    months = np.arange(first, last + 2)
    return months[:-1].repeat(np.diff(np.searchsorted(seconds, seconds_of(month_starts(months)))))


def month_starts(months: Ints) -> Times:
    """Return the start of each month."""
    return months.astype("datetime64[M]").astype("datetime64[s]")


def month_lengths(months: Ints) -> Floats:
    """Return each month's length in seconds."""
    return (seconds_of(month_starts(months + 1)) - seconds_of(month_starts(months))).astype(float)


def iso(time: np.datetime64) -> str:
    """Format a time as ISO 8601 in UTC, as in results."""
    return f"{time.astype('datetime64[s]')}Z"


def day_label(time: np.datetime64) -> str:
    """Format a time as a date, as in messages."""
    return str(time.astype("datetime64[D]"))


@dataclass(frozen=True, order=True)
class TimeStep:
    """A regular grid of intervals of `seconds`, offset from 1970 by `phase` seconds.

    A step of `MONTH` seconds means calendar months.
    """

    seconds: int
    phase: int = 0

    @property
    def monthly(self) -> bool:
        return self.seconds == MONTH

    @property
    def label(self) -> str:
        for size, unit in ((MONTH, "month"), (DAY, "day"), (HOUR, "h"), (60, "min")):
            if self.seconds % size == 0:
                return f"{self.seconds // size} {unit}"
        return f"{self.seconds} s"

    def time_slot(self, time: Times) -> Ints:
        """Return each time's slot: the number, since 1970, of the interval that contains it."""
        if self.monthly:
            return months_of(time)
        return (seconds_of(time) - self.phase) // self.seconds

    def start(self, slot: Ints) -> Times:
        """Return the start of each time slot."""
        if self.monthly:
            return month_starts(slot)
        return (slot * self.seconds + self.phase).astype("datetime64[s]")

    def lengths(self, time: Times) -> Floats:
        """Return the length in seconds of the interval that starts at each time."""
        if self.monthly:
            return month_lengths(months_of(time))
        return np.full(len(time), float(self.seconds))

    def count(self, seconds: float) -> int:
        """Return the number of steps in a duration, and at least one."""
        return max(1, round(seconds / self.seconds))


def infer_step(time: Times) -> TimeStep:
    """Infer the time step of two or more sorted, distinct timestamps.

    If the step changes, the longest one that lasts for 5% of the series is chosen. Short intervals
    can be averaged into long ones, but long ones cannot be split.
    """
    seconds = seconds_of(time)
    gaps = np.diff(seconds)
    # Timestamps from spreadsheets and radio clocks can be off by a second or so.
    if np.median(gaps) >= 60:
        seconds = (seconds + 30) // 60 * 60
        gaps = np.diff(seconds)
    gaps = np.where((gaps >= 28 * DAY - HOUR) & (gaps <= 31 * DAY + HOUR), MONTH, gaps)
    length = int(_commonest(gaps[gaps > 0]))
    # If few records are left, their commonest gap may be a multiple of the logger's step.
    is_off_grid = gaps % length > 0
    if length <= HOUR and is_off_grid.mean() > 0.05:
        shorter = math.gcd(length, int(_commonest(gaps[is_off_grid])))
        if 6 * shorter >= length and (gaps % shorter == 0).mean() > 0.99:
            length = shorter
    starts = np.flatnonzero(np.diff(gaps, prepend=-1))
    repeats = np.diff(starts, append=len(gaps))
    for longer in np.unique(gaps[starts[repeats >= 12]]):
        duration = repeats[(gaps[starts] == longer) & (repeats >= 12)].sum() * longer
        if longer > length and duration >= 0.05 * (seconds[-1] - seconds[0]):
            length = int(longer)
    if length == MONTH:
        return TimeStep(MONTH)
    on_grid = gaps == length if (gaps == length).any() else gaps % length == 0
    return TimeStep(length, int(_commonest(seconds[:-1][on_grid] % length)))


def _commonest(values: Ints) -> np.int64:
    distinct, counts = np.unique(values, return_counts=True)
    return distinct[np.argmax(counts)]


_STEP_UNITS = {"s": "second", "min": "minute", "h": "hour"}
_SINGLE_STEPS = {"1 h": "hourly", "1 day": "daily", "1 month": "monthly"}


def step_adjective(label: str) -> str:
    """Turn a time step's label, such as "10 min" or "1 h", into "10-minute" or "hourly"."""
    count, unit = label.split()
    return _SINGLE_STEPS.get(label, f"{count}-{_STEP_UNITS.get(unit, unit)}")


def describe_duration(months: float) -> str:
    """Describe a duration in months, or in days or hours if it is shorter."""
    if months >= 0.95:
        return f"{months:.1f} months"
    days = months * MONTH / DAY
    return f"about {days:.0f} days" if days >= 1.5 else f"about {24 * days:.0f} hours"
