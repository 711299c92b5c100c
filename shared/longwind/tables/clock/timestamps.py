"""Reading a column of timestamps, in logger time."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from longwind.tables.clock.dates import looks_like_timestamp, read_dates, split_timestamp
from longwind.tables.table import Column
from longwind.wind.arrays import Floats, Ints
from longwind.wind.steps import DAY, HOUR, month_starts, seconds_of

_ISO = re.compile(r"(1[89]|20)\d\d-\d\d-\d\d([ T]\d\d:\d\d(:\d\d)?)?")
_DATE_THEN_TIME = r"^(?P<date>\d+[-/.]\d+[-/.]\d+)[ T](?P<time>\d\d?:\d\d.*)$"
_EXCEL_1970 = 25569
_EARLIEST, _LATEST = -170 * 366 * DAY, 230 * 366 * DAY


@dataclass(frozen=True)
class TimeAxis:
    """A table's times, in seconds since 1970 in logger time, with NaN for an unreadable one.

    Until `resolve_dates` has run, the seconds do not include the dates in `dates[date_of_row]`.
    """

    columns: tuple[Column, ...]
    seconds: Floats
    offsets: Floats | None = None  # from UTC in seconds, if the timestamps state them
    dates: Sequence[str] = ()
    date_of_row: Ints | None = None
    marks_end: bool = False  # whether its days end at 24:00 and have no 00:00


def sample(column: Column) -> list[str]:
    """Return about 40 values as text, spread over the column."""
    values = column.values.dropna() if column.values.hasnans else column.values
    spread = values.iloc[:: max(1, len(values) // 40)]
    return [text for text in (str(value).strip() for value in spread.tolist()) if text]


def mostly(flags: Sequence[bool]) -> bool:
    return sum(flags) > 0.5 * len(flags)


def holds_timestamps(column: Column) -> bool:
    """Return whether the column holds dates, either typed or as text."""
    if pd.api.types.is_datetime64_any_dtype(column.values):
        return True
    is_text = not pd.api.types.is_numeric_dtype(column.values)
    return is_text and mostly([looks_like_timestamp(text) for text in sample(column)])


def split_timestamps(text: pd.Series) -> tuple[NDArray[np.object_], Floats, Floats | None]:
    """Apply `split_timestamp` to a column. The seconds are infinite where there is no time."""
    rows, distinct = pd.factorize(text)
    dates, times, offsets = zip(*map(split_timestamp, distinct.tolist()), strict=True)
    seconds = np.array([np.inf if each is None else each for each in times])
    stated = np.array(offsets, dtype=float)
    offset = None if np.isnan(stated).all() else stated[rows]
    return np.array(dates, dtype=object)[rows], seconds[rows], offset


def days_end_at_24(seconds_of_day: Floats) -> bool:
    """Return whether the days end at 24:00, which means that timestamps mark interval ends.

    If the data start at 24:00 and end just before it, that is only another way to write 00:00.
    """
    at_24 = seconds_of_day == DAY
    means_midnight = at_24[0] and not at_24[-1]
    return bool(at_24.any() and not (seconds_of_day == 0).any() and not means_midnight)


def time_axis_of(column: Column) -> TimeAxis:
    """Read a column of dates, of timestamps, or of numbers that stand for them."""
    values = column.values
    if pd.api.types.is_datetime64_any_dtype(values):
        aware = values.dt.tz is not None
        time = (values.dt.tz_convert(None) if aware else values).to_numpy("datetime64[ms]")
        seconds = np.where(np.isnat(time), np.nan, time.view(np.int64) / 1000)
        return TimeAxis((column,), seconds, np.zeros(len(time)) if aware else None)
    if not holds_timestamps(column):
        return TimeAxis((column,), _from_numbers(column.numbers()))
    text = column.text()
    if _ISO.fullmatch(text.iloc[0]):
        with suppress(ValueError):  # A later value may have another form, or be at 24:00.
            return TimeAxis((column,), pa.array(text).cast("timestamp[s]").to_numpy().astype(float))
    # A long series has few distinct dates and times of day, so each is parsed once.
    plain = pc.extract_regex(pa.array(text), _DATE_THEN_TIME)
    if not plain.null_count:
        date, time = (pc.struct_field(plain, name).to_pandas() for name in ("date", "time"))
        rest, seconds, offsets = split_timestamps(time)
    if plain.null_count or any(rest):
        date, seconds, offsets = split_timestamps(text)
    rows, distinct = pd.factorize(date)
    seconds = np.where(np.isinf(seconds), 0.0, seconds)
    return TimeAxis(
        columns=(column,),
        seconds=seconds,
        offsets=offsets,
        dates=list(distinct),
        date_of_row=rows,
        marks_end=days_end_at_24(seconds),
    )


def from_parts(year: Floats, month: Floats, day: Floats) -> Floats:
    """Convert years, months and days to seconds since 1970, with NaN for an invalid date."""
    good = (year >= 1800) & (year <= 2200) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(good, (year - 1970) * 12 + month - 1, 0).astype(np.int64)
    start, end = seconds_of(month_starts(months)), seconds_of(month_starts(months + 1))
    seconds = start + (np.where(good, day, 1).clip(max=40) - 1) * DAY
    return np.where(good & (seconds < end), seconds, np.nan)


def from_digits(numbers: Floats) -> Floats | None:
    """Convert numbers such as 201604 or 201604031530 to seconds. Return None if few are dates."""
    numbers = np.where(np.abs(numbers) < 1e15, numbers, np.nan)
    typical = float(np.nanmedian(numbers)) if np.isfinite(numbers).any() else 0.0
    digits = len(str(int(abs(typical))))
    if digits not in (6, 8, 10, 12, 14) or not 1850 <= typical / 10 ** (digits - 4) < 2100:
        return None
    whole = numbers * 10 ** (14 - digits) + (1e6 if digits == 6 else 0)
    month, day, hour, minute, second = (whole // 10**p % 100 for p in (8, 6, 4, 2, 0))
    seconds = from_parts(whole // 1e10, month, day) + hour * HOUR + minute * 60 + second
    return seconds if np.isfinite(seconds).mean() > 0.9 else None


def _from_numbers(numbers: Floats) -> Floats:
    """Convert dates such as 201604031530, a spreadsheet's serial days or Unix times to seconds."""
    numbers = np.where(np.abs(numbers) < 1e19, numbers, np.nan)
    if np.isnan(numbers).all():
        return numbers
    seconds = from_digits(numbers)
    if seconds is not None:
        return seconds
    typical = float(np.nanmedian(numbers))
    if 10_000 < typical < 80_000:
        seconds = (numbers - _EXCEL_1970) * DAY
        minutes = np.round(seconds / 60) * 60  # A serial with few decimals is off by some seconds.
        return minutes if len(np.unique(minutes)) == len(np.unique(seconds)) else seconds
    for per_second in (1, 1e3, 1e6, 1e9):
        if 1e8 < typical / per_second < 4e9:
            return numbers / per_second
    return np.full(len(numbers), np.nan)


def resolve_dates(
    axes: Sequence[TimeAxis],
    source: str,
    day_first: bool | None,
    is_record: bool = True,
) -> tuple[list[TimeAxis], bool | None]:
    """Add the dates to the time axes, with one order of day and month for all of them.

    Also return whether the day came first.
    """
    texts = dict.fromkeys(text for axis in axes for text in axis.dates)
    is_subdaily = sum(len(axis.seconds) for axis in axes) >= 2 * len(texts)
    days, was_day_first = read_dates(texts, source, day_first, is_subdaily if is_record else None)
    resolved = []
    for axis in axes:
        seconds = axis.seconds
        if axis.date_of_row is not None:
            day = np.array([days.get(text, np.nan) for text in axis.dates])
            seconds = seconds + day[axis.date_of_row] * DAY
        seconds = np.where((seconds > _EARLIEST) & (seconds < _LATEST), np.round(seconds), np.nan)
        resolved.append(TimeAxis(axis.columns, seconds, axis.offsets, marks_end=axis.marks_end))
    return resolved, was_day_first
