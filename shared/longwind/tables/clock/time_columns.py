"""Finding the columns that hold a table's time."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from longwind.errors import InputError
from longwind.messages import Message, Text
from longwind.tables.clock.dates import split_stamp
from longwind.tables.clock.stamps import (
    TimeAxis,
    clock_of,
    from_digits,
    from_parts,
    holds_stamps,
    mostly,
    run_to_24,
    sample,
    split_stamps,
)
from longwind.tables.table import Column, Table, listed
from longwind.wind.arrays import Floats
from longwind.wind.steps import DAY, HOUR

_TIME_NAME = re.compile(r"time|date|stamp|zeit|datum|fecha|yyyymm|^(ts|dt|utc|t|month|day)$")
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


def _key(column: Column) -> str:
    return re.sub(r"\(.*|\[.*|[^a-z]", "", unicodedata.normalize("NFKD", column.name).lower())


def _named(columns: Sequence[Column], *names: str) -> Column | None:
    return next((column for column in columns if _key(column) in names), None)


def _from_day_of_year(year: Column, years: Floats, day: Column) -> TimeAxis:
    ones = np.ones(len(years))
    return TimeAxis((year, day), from_parts(years, ones, ones) + (day.numbers() - 1) * DAY)


def _from_part_columns(columns: Sequence[Column]) -> TimeAxis | None:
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
    month = _named(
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
    )
    if month:
        after = columns[[c is month for c in columns].index(True) + 1 :][:1]
        day = _named(
            columns, "day", "dy", "tag", "dag", "jour", "dia", "giorno", "dzien", "paiva"
        ) or _named(after, "dd", "da")
        days = day.numbers() if day else np.ones(len(years))
        used = (year, month, day) if day else (year, month)
        return TimeAxis(used, from_parts(years, month.numbers(), days))
    day = _named(columns, "doy", "dayofyear", "jday", "julianday", "day")
    if day:
        return _from_day_of_year(year, years, day)
    return None


def _whole_within(column: Column, low: int, high: int) -> Floats:
    """Its distinct values, if they are all whole numbers in this range; else none."""
    if not pd.api.types.is_numeric_dtype(column.values):
        return np.empty(0)
    values = np.unique(column.values.dropna().to_numpy(float))
    fits = (values == np.round(values)) & (values >= low) & (values <= high)
    return values if fits.all() else np.empty(0)


def _from_unnamed_parts(columns: Sequence[Column]) -> TimeAxis | None:
    """A year, and then a month and a day or a day of the year."""
    for place, year in enumerate(columns[:-2]):
        if not len(_whole_within(year, 1850, 2100)):
            continue
        second, third = columns[place + 1 : place + 3]
        if len(_whole_within(second, 1, 12)) and len(_whole_within(third, 1, 31)):
            used = (year, second, third)
            return TimeAxis(used, from_parts(*(each.numbers() for each in used)))
        if _whole_within(second, 1, 366).max(initial=0) > 31:
            return _from_day_of_year(year, year.numbers(), second)
    return None


def _unnamed_hour(clock: TimeAxis, others: Sequence[Column]) -> list[Column]:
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


def _with_time_of_day(clock: TimeAxis, others: Sequence[Column], are_named: bool) -> TimeAxis:
    """`are_named` says that the others are the hour and the minute, whatever their names."""
    for column in others:
        if pd.api.types.is_numeric_dtype(column.values):
            continue
        parts = [split_stamp(text) for text in sample(column)]
        if mostly([not date and time is not None for date, time, _ in parts]):
            _, times, offsets = split_stamps(column.text())
            return replace(
                clock,
                columns=(*clock.columns, column),
                seconds=clock.seconds + np.where(np.isinf(times), np.nan, times),
                offsets=offsets,
                marks_end=run_to_24(times),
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
    minute = minute or (others[1] if are_named and len(others) > 1 else None)
    if minute:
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
        marks_end=counts_from_one or run_to_24(seconds),
    )


def _numbered_clock(columns: Sequence[Column], are_named: bool) -> TimeAxis | None:
    """Any number may be a time if its column's name says so; else only a date's digits."""
    for column in columns:
        is_time = are_named or _TIME_NAME.search(_key(column))
        if is_time and np.isfinite((clock := clock_of(column)).seconds).mean() > 0.5:
            return clock
    for column in columns:
        numbers = column.numbers()
        seconds = from_digits(numbers)
        if seconds is not None and np.nanmin(numbers) < np.nanmax(numbers):
            return TimeAxis((column,), seconds)
    return None


def _no_dates(table: Table, first: Column, may_name: bool) -> InputError:
    def could_be_time(column: Column) -> bool:
        seconds = clock_of(column).seconds
        return np.isfinite(seconds).mean() > 0.5 and bool((np.diff(seconds) > 0).mean() > 0.5)

    mend: Text = "Give the file a column of stamps like 2016-04-03 15:30."
    likely = next(
        filter(could_be_time, table.columns[:20] if may_name and len(table) > 1 else ()), None
    )
    if likely:
        mend = Message("{} If {} is a time, pass {time:{}}.", mend, likely.name, likely.name)
    example = next(iter(sample(first)), "")[:40]
    return InputError(
        f"{table.source}: no column holds dates. The first, {first.name[:40]!r}, starts with "
        f"{example!r}. " + mend
    )


def find_clock(table: Table, named: Sequence[str] | None) -> TimeAxis:
    """The table's time: a column of stamps (one in UTC first), of numbers, or several of parts.

    Only the `named` columns are looked at, or else those that the format names. They are None
    for a table whose columns no option can name.
    """
    may_name = named is not None
    named = named or table.time_columns
    absent = [name for name in named if table.column(name) is None]
    if absent:
        there = listed([each.name for each in table.columns])
        raise InputError(
            Message(
                "{time:{}}: {} has no such column. There are: {}.", absent[0], table.source, there
            )
        )
    columns = [each for name in named if (each := table.column(name))] or list(table.columns)
    stamped = [column for column in columns if holds_stamps(column)]
    stamped.sort(key=lambda column: not re.search(r"utc(?!\s*[+-])", column.name.lower()))
    clock = clock_of(stamped[0]) if stamped else _from_part_columns(columns)
    clock = clock or _numbered_clock(columns, bool(named)) or _from_unnamed_parts(columns)
    if clock is None and len(named) >= 3:
        clock = TimeAxis(tuple(columns[:3]), from_parts(*(each.numbers() for each in columns[:3])))
    if clock is None:
        raise _no_dates(table, columns[0], may_name)
    if np.any(clock.seconds[np.isfinite(clock.seconds)] % DAY):
        return clock
    others = [c for c in table.columns if all(c is not used for used in clock.columns)]
    if len(named) > len(clock.columns):
        return _with_time_of_day(clock, [c for c in columns if any(c is o for o in others)], True)
    return _with_time_of_day(clock, others, False)
