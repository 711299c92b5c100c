"""Finding the columns that hold a table's time."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from longwind.errors import InputError
from longwind.messages import Message, Text
from longwind.tables.clock.dates import ZONE_HOURS, split_timestamp
from longwind.tables.clock.timestamps import (
    TimeAxis,
    days_end_at_24,
    from_digits,
    from_parts,
    holds_timestamps,
    mostly,
    sample,
    split_timestamps,
    time_axis_of,
)
from longwind.tables.table import Column, FileTable, list_names
from longwind.wind.arrays import Floats
from longwind.wind.steps import DAY, HOUR

_TIME_NAME = re.compile(r"time|date|stamp|zeit|datum|fecha|yyyymm|^(ts|dt|utc|t|month|day)$")
_ZONE_SUFFIX = re.compile(rf"[ _-]({'|'.join(ZONE_HOURS)})$")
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


def _simplified_name(column: Column) -> str:
    name = _ZONE_SUFFIX.sub("", unicodedata.normalize("NFKD", column.name).lower())
    return re.sub(r"\(.*|\[.*|[^a-z]", "", name)


def _find_column(columns: Sequence[Column], *names: str) -> Column | None:
    return next((column for column in columns if _simplified_name(column) in names), None)


def _from_day_of_year(year: Column, years: Floats, day: Column) -> TimeAxis:
    ones = np.ones(len(years))
    return TimeAxis((year, day), from_parts(years, ones, ones) + (day.numbers() - 1) * DAY)


def _from_part_columns(columns: Sequence[Column]) -> TimeAxis | None:
    """Build the time axis from named columns of the year, the month and the day."""
    year = _find_column(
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
    month = _find_column(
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
        day = _find_column(
            columns, "day", "dy", "tag", "dag", "jour", "dia", "giorno", "dzien", "paiva"
        ) or _find_column(after, "dd", "da")
        days = day.numbers() if day else np.ones(len(years))
        used = (year, month, day) if day else (year, month)
        return TimeAxis(used, from_parts(years, month.numbers(), days))
    day = _find_column(columns, "doy", "dayofyear", "jday", "julianday", "day")
    if day:
        return _from_day_of_year(year, years, day)
    return None


def _integers_within(column: Column, low: int, high: int) -> Floats:
    """Return the column's distinct values if all are integers in this range, or else none."""
    if not pd.api.types.is_numeric_dtype(column.values):
        return np.empty(0)
    values = np.unique(column.values.dropna().to_numpy(float))
    fits = (values == np.round(values)) & (values >= low) & (values <= high)
    return values if fits.all() else np.empty(0)


def _from_unnamed_parts(columns: Sequence[Column]) -> TimeAxis | None:
    """Look for a column of years that is followed by months and days, or by days of the year."""
    for index, year in enumerate(columns[:-2]):
        if not len(_integers_within(year, 1850, 2100)):
            continue
        second, third = columns[index + 1 : index + 3]
        if len(_integers_within(second, 1, 12)) and len(_integers_within(third, 1, 31)):
            used = (year, second, third)
            return TimeAxis(used, from_parts(*(each.numbers() for each in used)))
        if _integers_within(second, 1, 366).max(initial=0) > 31:
            return _from_day_of_year(year, year.numbers(), second)
    return None


def _unnamed_hour(axis: TimeAxis, others: Sequence[Column]) -> list[Column]:
    """Find a column that evenly spans the day, as hours, hhmm or hhmmss, and any minutes."""
    dates = axis.seconds if axis.date_of_row is None else axis.date_of_row
    if len(pd.unique(dates)) > len(dates) / 2:
        return []
    for index, column in enumerate(others[:8]):
        values = _integers_within(column, 0, 240000)
        values = values / 100 if values.max(initial=0) > 2400 else values
        hours = values // 100 + values % 100 / 60 if values.max(initial=0) > 24 else values
        gaps = np.diff(hours)
        if len(gaps) >= 3 and np.allclose(gaps, 24 / len(hours)):
            after = list(others[index + 1 : index + 2])
            minutes = _integers_within(after[0], 0, 59) if after else np.empty(0)
            spans_the_hour = len(minutes) > 1 and np.allclose(np.diff(minutes), 60 / len(minutes))
            repeats = pd.DataFrame({"date": dates, "hour": column.values}).duplicated().mean() > 0.3
            return [column, *after] if spans_the_hour and repeats else [column]
    return []


def _with_time_of_day(axis: TimeAxis, others: Sequence[Column], are_named: bool) -> TimeAxis:
    """Add the time of day from one of the other columns to an axis of dates.

    If `are_named`, the user has said that those columns are the hour and the minute.
    """
    for column in others:
        if pd.api.types.is_numeric_dtype(column.values):
            continue
        parts = [split_timestamp(text) for text in sample(column)]
        if mostly([not date and time is not None for date, time, _ in parts]):
            _, times, offsets = split_timestamps(column.text())
            return replace(
                axis,
                columns=(*axis.columns, column),
                seconds=axis.seconds + np.where(np.isinf(times), np.nan, times),
                offsets=offsets,
                marks_end=days_end_at_24(times),
            )
    hour = _find_column(others, *_HOUR_NAMES)
    if hour is None:
        # With no names to go by, the hour and then the minute are expected after the date.
        others = others if are_named else _unnamed_hour(axis, others)
        hour, are_named = next(iter(others), None), True
    if hour is None:
        return axis
    # A row of totals has no date.
    hours = np.where(np.isnan(axis.seconds), np.nan, hour.numbers())
    if np.isnan(hours).all():
        return axis
    minute = _find_column(others, "minute", "min", "mm", "mn", "mi")
    minute = minute or (others[1] if are_named and len(others) > 1 else None)
    latest = np.nanquantile(hours, 0.99, method="higher")  # and not such a row's sum
    if minute:
        seconds = hours * HOUR + minute.numbers() * 60
    elif latest < 1:
        seconds = np.round(hours * DAY / 60) * 60
    elif latest > 24:
        hours = hours // 100 if latest > 2400 else hours
        seconds = hours // 100 * HOUR + hours % 100 * 60
    else:
        seconds = hours * HOUR
    used = (hour, minute) if minute else (hour,)
    counts_from_one = not minute and bool(np.nanmin(hours) == 1 and latest == 24)
    return replace(
        axis,
        columns=(*axis.columns, *used),
        seconds=axis.seconds + seconds,
        marks_end=counts_from_one or days_end_at_24(seconds),
    )


def _numeric_time_axis(columns: Sequence[Column], are_named: bool) -> TimeAxis | None:
    """Find a numeric time column. Unless it is named as a time, it must look like 20160403."""
    for column in columns:
        if are_named or _TIME_NAME.search(_simplified_name(column)):
            axis = time_axis_of(column)
            if np.isfinite(axis.seconds).mean() > 0.5:
                return axis
    for column in columns:
        numbers = column.numbers()
        seconds = from_digits(numbers)
        if seconds is not None and np.nanmin(numbers) < np.nanmax(numbers):
            return TimeAxis((column,), seconds)
    return None


def _no_dates_error(table: FileTable, first: Column, may_name: bool) -> InputError:
    def could_be_time(column: Column) -> bool:
        seconds = time_axis_of(column).seconds
        return np.isfinite(seconds).mean() > 0.5 and bool((np.diff(seconds) > 0).mean() > 0.5)

    fix: Text = "Give the file a column of timestamps like 2016-04-03 15:30."
    likely = next(
        filter(could_be_time, table.columns[:20] if may_name and len(table) > 1 else ()), None
    )
    if likely:
        fix = Message("{} If {} is a time, pass {time:{}}.", fix, likely.name, likely.name)
    example = next(iter(sample(first)), "")[:40]
    return InputError(
        f"{table.source}: no column holds dates. The first, {first.name[:40]!r}, starts with "
        f"{example!r}. " + fix
    )


def find_time_axis(table: FileTable, named: Sequence[str] | None) -> TimeAxis:
    """Find the table's times: a column of timestamps or of numbers, or columns of their parts.

    Only the `named` columns are searched, or else those that the format names. A column in UTC is
    preferred. `named` is None for a table whose columns cannot be named by an option.
    """
    may_name = named is not None
    named = named or table.time_columns
    absent = [name for name in named if table.column(name) is None]
    if absent:
        available = list_names([each.name for each in table.columns])
        raise InputError(
            Message(
                "{time:{}}: {} has no such column. There are: {}.",
                absent[0],
                table.source,
                available,
            )
        )
    columns = list(filter(None, map(table.column, named))) or list(table.columns)
    timestamp_columns = [column for column in columns if holds_timestamps(column)]
    timestamp_columns.sort(key=lambda column: not re.search(r"utc(?!\s*[+-])", column.name.lower()))
    axis = time_axis_of(timestamp_columns[0]) if timestamp_columns else _from_part_columns(columns)
    axis = axis or _numeric_time_axis(columns, bool(named)) or _from_unnamed_parts(columns)
    if axis is None and len(named) >= 3:
        axis = TimeAxis(tuple(columns[:3]), from_parts(*(each.numbers() for each in columns[:3])))
    if axis is None:
        raise _no_dates_error(table, columns[0], may_name)
    if np.any(axis.seconds[np.isfinite(axis.seconds)] % DAY):
        return axis
    others = [c for c in table.columns if all(c is not used for used in axis.columns)]
    if len(named) > len(axis.columns):
        named_others = [c for c in columns if any(c is other for other in others)]
        return _with_time_of_day(axis, named_others, are_named=True)
    return _with_time_of_day(axis, others, are_named=False)
