"""Time steps. Times are `datetime64[s]` in UTC, and a stamp marks the start of its period."""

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
    """Seconds since 1970."""
    return time.astype("datetime64[s]", copy=False).view(np.int64)


def months_of(time: Times) -> Ints:
    """Months since January 1970."""
    seconds = seconds_of(time)
    if time.ndim != 1 or len(time) < 1000 or (seconds[1:] < seconds[:-1]).any():
        return time.astype("datetime64[M]").view(np.int64)
    # The calendar is slow, so ask it once a month and not once a record.
    first, last = months_of(time[[0, -1]])
    months = np.arange(first, last + 2)
    return months[:-1].repeat(np.diff(np.searchsorted(seconds, seconds_of(month_starts(months)))))


def month_starts(months: Ints) -> Times:
    """The first second of each month."""
    return months.astype("datetime64[M]").astype("datetime64[s]")


def month_lengths(months: Ints) -> Floats:
    """Each month's length in seconds."""
    return (seconds_of(month_starts(months + 1)) - seconds_of(month_starts(months))).astype(float)


def iso(time: np.datetime64) -> str:
    """A stamp as results write it."""
    return f"{time.astype('datetime64[s]')}Z"


def day_label(time: np.datetime64) -> str:
    """A stamp's date, as messages write it."""
    return str(time.astype("datetime64[D]"))


@dataclass(frozen=True, order=True)
class Step:
    """A grid in time: periods of `seconds`, one of which starts `phase` seconds into 1970.

    A step of `MONTH` seconds stands for calendar months.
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

    def slot(self, time: Times) -> Ints:
        """The number of the period that holds each time."""
        if self.monthly:
            return months_of(time)
        return (seconds_of(time) - self.phase) // self.seconds

    def start(self, slot: Ints) -> Times:
        """When each numbered period starts."""
        if self.monthly:
            return month_starts(slot)
        return (slot * self.seconds + self.phase).astype("datetime64[s]")

    def lengths(self, time: Times) -> Floats:
        """The length in seconds of the period that starts at each time."""
        if self.monthly:
            return month_lengths(months_of(time))
        return np.full(len(time), float(self.seconds))

    def count(self, seconds: float) -> int:
        """How many steps make up a duration; at least one."""
        return max(1, round(seconds / self.seconds))


def infer_step(time: Times) -> Step:
    """The grid of sorted, distinct stamps, of which there are two or more.

    Where the step changes midway, the longest one that holds for a twentieth of the record wins:
    short periods can be averaged into long ones, but long ones cannot be split.
    """
    seconds = seconds_of(time)
    gaps = np.diff(seconds)
    if np.median(gaps) >= 60:  # stamps from spreadsheets and radio clocks are a second or so off
        seconds = (seconds + 30) // 60 * 60
        gaps = np.diff(seconds)
    gaps = np.where((gaps >= 28 * DAY - HOUR) & (gaps <= 31 * DAY + HOUR), MONTH, gaps)
    length = int(_commonest(gaps[gaps > 0]))
    starts = np.flatnonzero(np.diff(gaps, prepend=-1))
    repeats = np.diff(starts, append=len(gaps))
    for longer in np.unique(gaps[starts[repeats >= 12]]):
        held = repeats[(gaps[starts] == longer) & (repeats >= 12)].sum() * longer
        if longer > length and held >= 0.05 * (seconds[-1] - seconds[0]):
            length = int(longer)
    if length == MONTH:
        return Step(MONTH)
    return Step(length, int(_commonest(seconds[:-1][gaps == length] % length)))


def _commonest(values: Ints) -> np.int64:
    distinct, counts = np.unique(values, return_counts=True)
    return distinct[np.argmax(counts)]


def duration_words(months: float) -> str:
    """In days or hours, where it is less than a month."""
    if months >= 0.95:
        return f"{months:.1f} months"
    days = months * MONTH / DAY
    return f"about {days:.0f} days" if days >= 1.5 else f"about {24 * days:.0f} hours"
