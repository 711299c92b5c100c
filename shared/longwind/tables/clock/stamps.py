"""Finding a table's time columns, and reading them as the logger's clock showed them."""

import re
import shlex
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from longwind.errors import InputError
from longwind.options import Role
from longwind.tables.clock.dates import looks_like_stamp, read_dates, split_stamp
from longwind.tables.table import Column, Table, listed
from longwind.wind.arrays import Floats, Ints
from longwind.wind.steps import DAY, HOUR, month_starts, seconds_of

_TIME_NAME = re.compile(r"time|date|stamp|zeit|datum|fecha|yyyymm|^(ts|dt|utc|t|month|day)$")
_ISO = re.compile(r"(1[89]|20)\d\d-\d\d-\d\d([ T]\d\d:\d\d(:\d\d)?)?")
_DATE_THEN_TIME = r"^(?P<date>\d+[-/.]\d+[-/.]\d+)[ T](?P<time>\d\d?:\d\d.*)$"
_HOUR_NAMES = (
    "hour",
    "hr",
    "hh",
    "h",
    "hhmm",
    "hrmn",
    "time",
    "hourminute",
    "stunde",
    "uhrzeit",
    "uur",
    "heure",
    "hora",
    "ora",
    "timme",
    "godzina",
)
_EXCEL_1970 = 25569
_EARLIEST, _LATEST = -170 * 366 * DAY, 230 * 366 * DAY


@dataclass(frozen=True)
class Clock:
    """Seconds since 1970 on the logger's clock; NaN where a row has no readable time.

    Until `settle` has run, they lack the days that `dates[date_of_row]` stand for.
    """

    columns: tuple[Column, ...]
    seconds: Floats
    offsets: Floats | None = None  # from UTC, where the stamps state them
    dates: Sequence[str] = ()
    date_of_row: Ints | None = None
    marks_end: bool = False  # its days run to 24:00, and have no 00:00


def _key(column: Column) -> str:
    return re.sub(r"\(.*|\[.*|[^a-z]", "", unicodedata.normalize("NFKD", column.name).lower())


def _sample(column: Column) -> list[str]:
    values = column.values.dropna()
    spread = values.iloc[:: max(1, len(values) // 40)]
    return [text for text in (str(value).strip() for value in spread) if text]


def _mostly(flags: Sequence[bool]) -> bool:
    return sum(flags) > 0.5 * len(flags)


def holds_stamps(column: Column) -> bool:
    """Whether the column holds dates, as such or as text."""
    if pd.api.types.is_datetime64_any_dtype(column.values):
        return True
    is_text = not pd.api.types.is_numeric_dtype(column.values)
    return is_text and _mostly([looks_like_stamp(text) for text in _sample(column)])


def _split_stamps(text: pd.Series) -> tuple[NDArray[np.object_], Floats, Floats | None]:
    """Each stamp's date text; its seconds into the day, infinite if it has none; and its offset."""
    rows, distinct = pd.factorize(text)
    dates, times, offsets = zip(*map(split_stamp, distinct.tolist()), strict=True)
    seconds = np.array([np.inf if each is None else each for each in times])
    stated = np.array(offsets, dtype=float)
    offset = None if np.isnan(stated).all() else stated[rows]
    return np.array(dates, dtype=object)[rows], seconds[rows], offset


def _run_to_24(seconds_of_day: Floats) -> bool:
    """A record that starts at 24:00 and ends just before it has only another way to write 00:00."""
    at_24 = seconds_of_day == DAY
    is_respelt = at_24[0] and not at_24[-1]
    return bool(at_24.any() and not (seconds_of_day == 0).any() and not is_respelt)


def clock_of(column: Column) -> Clock:
    """A column of dates, of stamps, or of numbers that stand for them."""
    values = column.values
    if pd.api.types.is_datetime64_any_dtype(values):
        aware = values.dt.tz is not None
        time = (values.dt.tz_convert(None) if aware else values).to_numpy("datetime64[ms]")
        seconds = np.where(np.isnat(time), np.nan, time.view(np.int64) / 1000)
        return Clock((column,), seconds, np.zeros(len(time)) if aware else None)
    if not holds_stamps(column):
        return Clock((column,), _from_numbers(column.numbers()))
    text = column.text()
    if _ISO.fullmatch(text.iloc[0]):
        with suppress(ValueError):  # a later one is not so, or is at 24:00
            return Clock((column,), pa.array(text).cast("timestamp[s]").to_numpy().astype(float))
    # A long record has few dates, and few times of day, so each is read once.
    plain = pc.extract_regex(pa.array(text), _DATE_THEN_TIME)
    if not plain.null_count:
        date, time = (pc.struct_field(plain, name).to_pandas() for name in ("date", "time"))
        rest, seconds, offsets = _split_stamps(time)
    if plain.null_count or any(rest):
        date, seconds, offsets = _split_stamps(text)
    rows, distinct = pd.factorize(date)
    seconds = np.where(np.isinf(seconds), 0.0, seconds)
    return Clock((column,), seconds, offsets, list(distinct), rows, _run_to_24(seconds))


def _from_parts(year: Floats, month: Floats, day: Floats) -> Floats:
    good = (year >= 1800) & (year <= 2200) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(good, (year - 1970) * 12 + month - 1, 0).astype(np.int64)
    start, end = seconds_of(month_starts(months)), seconds_of(month_starts(months + 1))
    seconds = start + (np.where(good, day, 1).clip(max=40) - 1) * DAY
    return np.where(good & (seconds < end), seconds, np.nan)


def _from_digits(numbers: Floats) -> Floats | None:
    """As in 201604 or 201604031530; None unless nine in ten are such."""
    numbers = np.where(np.abs(numbers) < 1e15, numbers, np.nan)
    typical = float(np.nanmedian(numbers)) if np.isfinite(numbers).any() else 0.0
    digits = len(str(int(abs(typical))))
    if digits not in (6, 8, 10, 12, 14) or not 1850 <= typical / 10 ** (digits - 4) < 2100:
        return None
    whole = numbers * 10 ** (14 - digits) + (1e6 if digits == 6 else 0)
    month, day, hour, minute, second = (whole // 10**p % 100 for p in (8, 6, 4, 2, 0))
    seconds = _from_parts(whole // 1e10, month, day) + hour * HOUR + minute * 60 + second
    return seconds if np.isfinite(seconds).mean() > 0.9 else None


def _from_numbers(numbers: Floats) -> Floats:
    """Digits as in 201604031530, a spreadsheet's serial days, or Unix time."""
    numbers = np.where(np.abs(numbers) < 1e19, numbers, np.nan)
    if np.isnan(numbers).all():
        return numbers
    if (seconds := _from_digits(numbers)) is not None:
        return seconds
    typical = float(np.nanmedian(numbers))
    if 10_000 < typical < 80_000:
        seconds = (numbers - _EXCEL_1970) * DAY
        minutes = np.round(seconds / 60) * 60  # few decimals leave a serial some seconds off
        return minutes if len(np.unique(minutes)) == len(np.unique(seconds)) else seconds
    for per_second in (1, 1e3, 1e6, 1e9):
        if 1e8 < typical / per_second < 4e9:
            return numbers / per_second
    return np.full(len(numbers), np.nan)


def _named(columns: Sequence[Column], *names: str) -> Column | None:
    return next((column for column in columns if _key(column) in names), None)


def _from_day_of_year(year: Column, years: Floats, day: Column) -> Clock:
    ones = np.ones(len(years))
    return Clock((year, day), _from_parts(years, ones, ones) + (day.numbers() - 1) * DAY)


def _from_part_columns(columns: Sequence[Column]) -> Clock | None:
    year = _named(
        columns,
        "year",
        "yr",
        "yy",
        "yyyy",
        "jahr",
        "jaar",
        "annee",
        "ano",
        "anno",
        "ar",
        "rok",
        "vuosi",
    )
    if year is None:
        return None
    years = year.numbers()
    years = np.where(years < 100, years + np.where(years < 60, 2000, 1900), years)
    if month := _named(
        columns,
        "month",
        "mo",
        "mm",
        "mon",
        "monat",
        "maand",
        "mois",
        "mes",
        "mese",
        "manad",
        "miesiac",
        "kuukausi",
    ):
        after = columns[[c is month for c in columns].index(True) + 1 :][:1]
        day = _named(
            columns, "day", "dy", "tag", "dag", "jour", "dia", "giorno", "dzien", "paiva"
        ) or _named(after, "dd", "da")
        days = day.numbers() if day else np.ones(len(years))
        used = (year, month, day) if day else (year, month)
        return Clock(used, _from_parts(years, month.numbers(), days))
    if day := _named(columns, "doy", "dayofyear", "jday", "julianday", "day"):
        return _from_day_of_year(year, years, day)
    return None


def _whole_within(column: Column, low: int, high: int) -> Floats:
    """Its distinct values, if they are all whole numbers in this range; else none."""
    if not pd.api.types.is_numeric_dtype(column.values):
        return np.empty(0)
    values = np.unique(column.values.dropna().to_numpy(float))
    fits = (values == np.round(values)) & (values >= low) & (values <= high)
    return values if fits.all() else np.empty(0)


def _from_unnamed_parts(columns: Sequence[Column]) -> Clock | None:
    """A year, and then a month and a day or a day of the year."""
    for place, year in enumerate(columns[:-2]):
        if not len(_whole_within(year, 1850, 2100)):
            continue
        second, third = columns[place + 1 : place + 3]
        if len(_whole_within(second, 1, 12)) and len(_whole_within(third, 1, 31)):
            used = (year, second, third)
            return Clock(used, _from_parts(*(each.numbers() for each in used)))
        if _whole_within(second, 1, 366).max(initial=0) > 31:
            return _from_day_of_year(year, year.numbers(), second)
    return None


def _unnamed_hour(clock: Clock, others: Sequence[Column]) -> list[Column]:
    """The first column that goes evenly round the day, as hours or as hhmm, and any minutes."""
    dates = clock.seconds if clock.date_of_row is None else clock.date_of_row
    if len(pd.unique(dates)) > len(dates) / 2:
        return []
    for place, column in enumerate(others[:8]):
        values = _whole_within(column, 0, 2400)
        hours = values // 100 + values % 100 / 60 if values.max(initial=0) > 24 else values
        gaps = np.diff(hours)
        if len(gaps) >= 3 and np.allclose(gaps, 24 / len(hours)):
            after = list(others[place + 1 : place + 2])
            minutes = _whole_within(after[0], 0, 59) if after else np.empty(0)
            goes_round = len(minutes) > 1 and np.allclose(np.diff(minutes), 60 / len(minutes))
            repeats = pd.DataFrame({"date": dates, "hour": column.values}).duplicated().mean() > 0.3
            return [column, *after] if goes_round and repeats else [column]
    return []


def _with_time_of_day(clock: Clock, others: Sequence[Column], are_named: bool) -> Clock:
    """`are_named` says that the others are the hour and the minute, whatever their names."""
    for column in others:
        if pd.api.types.is_numeric_dtype(column.values):
            continue
        parts = [split_stamp(text) for text in _sample(column)]
        if _mostly([not date and time is not None for date, time, _ in parts]):
            _, times, offsets = _split_stamps(column.text())
            return replace(
                clock,
                columns=(*clock.columns, column),
                seconds=clock.seconds + np.where(np.isinf(times), np.nan, times),
                offsets=offsets,
                marks_end=_run_to_24(times),
            )
    hour = _named(others, *_HOUR_NAMES)
    if hour is None:
        # With no name to go by, the hour and the minute stand in that order after the date.
        others = others if are_named else _unnamed_hour(clock, others)
        hour, are_named = next(iter(others), None), True
    if hour is None:
        return clock
    hours = np.where(np.isnan(clock.seconds), np.nan, hour.numbers())  # a row of totals has no date
    if np.isnan(hours).all():
        return clock
    minute = _named(others, "minute", "min", "mm", "mn", "mi")
    if minute := minute or (others[1] if are_named and len(others) > 1 else None):
        seconds = hours * HOUR + minute.numbers() * 60
    elif np.nanmax(hours) < 1:
        seconds = np.round(hours * DAY / 60) * 60
    elif np.nanmax(hours) > 24:
        hours = hours // 100 if np.nanmax(hours) > 2400 else hours
        seconds = hours // 100 * HOUR + hours % 100 * 60
    else:
        seconds = hours * HOUR
    used = (hour, minute) if minute else (hour,)
    counts_from_one = not minute and bool(np.nanmin(hours) == 1 and np.nanmax(hours) == 24)
    return replace(
        clock,
        columns=(*clock.columns, *used),
        seconds=clock.seconds + seconds,
        marks_end=counts_from_one or _run_to_24(seconds),
    )


def _numbered_clock(columns: Sequence[Column], are_named: bool) -> Clock | None:
    """Any number may be a time if its column's name says so; else only a date's digits."""
    for column in columns:
        is_time = are_named or _TIME_NAME.search(_key(column))
        if is_time and np.isfinite((clock := clock_of(column)).seconds).mean() > 0.5:
            return clock
    for column in columns:
        seconds = _from_digits(numbers := column.numbers())
        if seconds is not None and np.nanmin(numbers) < np.nanmax(numbers):
            return Clock((column,), seconds)
    return None


def _no_dates(table: Table, first: Column, flag: str | None) -> InputError:
    def could_be_time(column: Column) -> bool:
        seconds = clock_of(column).seconds
        return np.isfinite(seconds).mean() > 0.5 and bool((np.diff(seconds) > 0).mean() > 0.5)

    mend = "Give the file a column of stamps like 2016-04-03 15:30."
    if likely := next(
        filter(could_be_time, table.columns[:20] if flag and len(table) > 1 else ()), None
    ):
        mend += f" If {likely.name} is a time, pass {flag} {shlex.quote(likely.name)}."
    example = next(iter(_sample(first)), "")[:40]
    return InputError(
        f"{table.source}: no column holds dates. The first, {first.name[:40]!r}, starts with "
        f"{example!r}. {mend}"
    )


def find_clock(table: Table, named: Sequence[str] | None = (), role: Role = Role.SITE) -> Clock:
    """The table's time: a column of stamps (one in UTC first), of numbers, or several of parts.

    Only the `named` columns are looked at, or else those that the format names. They are None
    for a table whose columns no option can name.
    """
    flag, may_name = role.flag("time"), named is not None
    named = named or table.time_columns
    if absent := [name for name in named if table.column(name) is None]:
        there = listed([each.name for each in table.columns])
        raise InputError(
            f"{flag} {absent[0]}: {table.source} has no such column. There are: {there}."
        )
    columns = [each for name in named if (each := table.column(name))] or list(table.columns)
    stamped = [column for column in columns if holds_stamps(column)]
    stamped.sort(key=lambda column: not re.search(r"utc(?!\s*[+-])", column.name.lower()))
    clock = clock_of(stamped[0]) if stamped else _from_part_columns(columns)
    clock = clock or _numbered_clock(columns, bool(named)) or _from_unnamed_parts(columns)
    if clock is None and len(named) >= 3:
        clock = Clock(tuple(columns[:3]), _from_parts(*(each.numbers() for each in columns[:3])))
    if clock is None:
        raise _no_dates(table, columns[0], flag if may_name else None)
    if np.any(clock.seconds[np.isfinite(clock.seconds)] % DAY):
        return clock
    others = [c for c in table.columns if all(c is not used for used in clock.columns)]
    if len(named) > len(clock.columns):
        return _with_time_of_day(clock, [c for c in columns if any(c is o for o in others)], True)
    return _with_time_of_day(clock, others, False)


def settle(
    clocks: Sequence[Clock],
    source: str,
    day_first: bool | None,
    is_record: bool = True,
    role: Role = Role.SITE,
) -> tuple[list[Clock], bool | None]:
    """The clocks with their dates read, in one order for all; and whether that is day first."""
    texts = dict.fromkeys(text for clock in clocks for text in clock.dates)
    timed = sum(len(clock.seconds) for clock in clocks) >= 2 * len(texts)
    days, was_day_first = read_dates(texts, source, day_first, timed if is_record else None, role)
    settled = []
    for clock in clocks:
        seconds = clock.seconds
        if clock.date_of_row is not None:
            day = np.array([days.get(text, np.nan) for text in clock.dates])
            seconds = seconds + day[clock.date_of_row] * DAY
        seconds = np.where((seconds > _EARLIEST) & (seconds < _LATEST), np.round(seconds), np.nan)
        settled.append(Clock(clock.columns, seconds, clock.offsets, marks_end=clock.marks_end))
    return settled, was_day_first
