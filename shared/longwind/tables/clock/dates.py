"""Parsing dates and times of day. The order of day and month is decided from all the dates."""

import datetime
import re
from collections.abc import Iterable
from functools import lru_cache

import numpy as np
import pandas as pd

from longwind.errors import InputError, question
from longwind.messages import Option
from longwind.wind.arrays import Floats
from longwind.wind.steps import DAY, HOUR, month_starts, seconds_of

_MONTH_NAMES = (
    "jan ene gen|feb fev fév|mar mär mrz mrt|apr avr abr|may mai mei mag maj|jun juin giu|"
    "jul juil lug|aug aoû aou ago|sep set|oct okt ott out|nov|dec dez déc dic"
)
_MONTHS = {
    name: number
    for number, names in enumerate(_MONTH_NAMES.split("|"), start=1)
    for name in names.split()
}
ZONE_HOURS: dict[str, int | None] = {
    "z": 0,
    "utc": 0,
    "gmt": 0,
    "wet": 0,
    "west": 1,
    "bst": 1,
    "cet": 1,
    "cest": 2,
    "eet": 2,
}
ZONE_HOURS |= {
    "eest": 3,
    "est": -5,
    "edt": -4,
    "cdt": -5,
    "mst": -7,
    "mdt": -6,
    "pst": -8,
    "pdt": -7,
}
ZONE_HOURS |= {"cst": None}  # North America's or China's, which the station decides
_SUFFIX = (
    rf"\s*(?:(?P<half>[ap])\.?\s?m\b\.?)?\s*(?P<zone>(?:{'|'.join(ZONE_HOURS)})(?![a-z]))?"
    r"\s*(?:(?P<sign>[+-])(?P<zh>\d{1,2}):?(?P<zm>\d\d)?$)?"
)
_TIMES_OF_DAY = tuple(
    re.compile(pattern + _SUFFIX)
    for pattern in (
        r"(?:(?<=\d)t|(?<!\d))(?P<h>\d\d?)[:h](?P<m>\d\d)(?::(?P<s>\d\d(?:[.,]\d+)?))?(?!\d)",
        r"(?<=\d\s)(?P<h>\d\d?)\.(?P<m>\d\d)(?:\.(?P<s>\d\d))?(?![\d.])",
        r"(?:(?<=\d{8})|(?<=-\d\d-\d\d))[ t:_](?P<h>\d\d)(?P<m>\d\d)?(?P<s>\d\d)?(?!\d)",
        r"(?<=\s)(?P<h>\d\d?)(?P<m>)(?P<s>)(?=\s*[ap]m)",
        r"(?<!\S)(?P<h>\d\d?)(?P<m>\d\d)?(?P<s>)(?= ?(?:z|utc)$)",
    )
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+")
_DATE = re.compile(r"([^\W_]{1,9})([-/. ])\W*(\d\d?|[^\W\d_]{3,9}|\d{4})(?:[-/., ]+(\d{1,4}))?\.?")
_ORDINAL = re.compile(r"(?<=\d)(?:st|nd|rd|th)\b")

# The possible interpretations of a date: the (year, month, day) for each order of its parts.
Interpretations = dict[str, tuple[int, int, int]]


def split_timestamp(text: str) -> tuple[str, float | None, float | None]:
    """Split a timestamp into its date text, its seconds since midnight and its UTC offset."""
    text = text.lower()
    for pattern in _TIMES_OF_DAY:
        found = pattern.search(text)
        if found:
            date = (text[: found.start()] + text[found.end() :]).strip(" ,_-\t'")
            return date, *_time_and_offset(found.groups())
    return text.strip(" '"), None, None


@lru_cache(maxsize=4096)
def _time_and_offset(groups: tuple[str | None, ...]) -> tuple[float, float | None]:
    hours, minutes, seconds, half, zone, sign, zone_hours, zone_minutes = groups
    hour, minute = int(hours or 0), int(minutes or 0)
    second = float((seconds or "0").replace(",", "."))
    if half and hour <= 12:
        hour = hour % 12 + 12 * (half == "p")
    named_hours = ZONE_HOURS.get(zone or "")
    offset = None if named_hours is None else named_hours * HOUR
    if sign:
        offset = int(f"{sign}1") * (int(zone_hours or 0) * HOUR + int(zone_minutes or 0) * 60)
    total = hour * HOUR + minute * 60 + second
    is_valid = minute < 60 and second < 61 and total <= 24 * HOUR
    is_valid &= int(zone_minutes or 0) < 60 and abs(offset or 0) <= 14 * HOUR
    return (total if is_valid else np.nan), offset


def _month(word: str) -> int:
    return _MONTHS.get(word[:4]) or _MONTHS.get(word[:3]) or 0


@lru_cache(maxsize=4096)
def interpretations(text: str) -> Interpretations:
    """Return every way to interpret a date. A two-digit year is returned without a century."""
    found = _DATE.fullmatch(_ORDINAL.sub("", _WEEKDAY.sub("", text)))
    if re.fullmatch(r"(?:1[89]|20)\d{6}", text, re.ASCII):
        orders = {"any": (text[:4], text[4:6], text[6:])}
    elif not found or not all(p.isascii() or p.isalpha() for p in found.groups("")):
        return {}
    else:
        orders = _orders(found[1], found[2], found[3], found[4])
    valid = {}
    for order, (year, month, day) in orders.items():
        try:
            parts = int(year), int(month) if month.isdigit() else _month(month), int(day)
            datetime.date(parts[0] if len(year) == 4 else 2000 + parts[0], *parts[1:])
        except ValueError:
            continue
        if len(year) == 2 or (len(year) == 4 and 1800 <= parts[0] <= 2200):
            valid[order] = parts
    return valid


def _orders(a: str, separator: str, b: str, c: str | None) -> dict[str, tuple[str, str, str]]:
    """Return the year, month and day for each order that the date's three parts could have."""
    if c is None:  # a month and its year
        if a.isdigit() and b.isdigit() and (separator in ". " or 4 not in (len(a), len(b))):
            return {}
        return {"any": (a, b, "1") if len(a) == 4 and a.isdigit() else (b, a, "1")}
    if not a.isdigit():
        return {"any": (c, a, b)}
    if len(a) == 4:
        return {"any": (a, b, c)}
    if not b.isdigit():
        return {"any": (c, b, a)} if len(c) == 4 else {"dmy": (c, b, a), "ymd": (a, b, c)}
    orders = {"dmy": (c, b, a), "mdy": (c, a, b)}
    return orders | {"ymd": (a, b, c)} if len(a) == 2 and len(c) <= 2 else orders


def looks_like_timestamp(text: str) -> bool:
    """Return whether the text is a date, with or without a time. A bare number is not."""
    return len(text) < 60 and not text.isdigit() and bool(interpretations(split_timestamp(text)[0]))


def _with_centuries(years: list[int]) -> dict[int, int]:
    """Map sorted two-digit years to full years.

    The data are taken to start after the widest gap in those years, and to end by next year.
    """
    if not years:
        return {}
    last = years[int(np.argmax(np.diff(years, append=years[0] + 100)))]
    latest = datetime.date.today().year + 1
    end = latest - (latest - last) % 100
    return {year: end - (end - year) % 100 for year in years}


def _days(dates: dict[str, Interpretations], order: str) -> dict[str, int]:
    """Return each date that is valid in this order, as days since 1970."""
    parts = {text: each.get(order) or each.get("any") for text, each in dates.items()}
    full = _with_centuries(sorted({p[0] for p in parts.values() if p and p[0] < 100}))
    epoch = datetime.date(1970, 1, 1).toordinal()
    return {
        text: datetime.date(full.get(p[0], p[0]), p[1], 1).toordinal() + p[2] - 1 - epoch
        for text, p in parts.items()
        if p
    }


def _count_gaps(days: dict[str, int], is_subdaily: bool) -> int:
    """Count the gaps between dates that are not one day, or for daily or longer data one month."""
    gaps = np.diff(np.unique(list(days.values())))
    daily, monthly = int((gaps != 1).sum()), int(((gaps < 28) | (gaps > 31)).sum())
    return daily if is_subdaily else min(daily, monthly)


def _mixed_order_error(source: str, example: str) -> InputError:
    return InputError(
        f"{source}: some dates have the day first and some the month ({example}), as when a "
        "spreadsheet has rewritten them. Export the file again, with dates like 2016-04-03."
    )


def check_one_date_order(seconds: Floats, source: str) -> None:
    """Refuse a record in which the day and the month were swapped wherever both are 12 or less.

    Every date is then valid, but the days only follow each other once they are swapped back.
    """
    days = pd.unique(seconds[np.isfinite(seconds)] // DAY).astype(np.int64)
    dates = pd.DatetimeIndex(days.astype("datetime64[D]"))
    can_swap = dates.day <= 12
    if can_swap.all():
        return
    swapped_months = 12 * (dates.year - 1970) + dates.day - 1
    first_days = seconds_of(month_starts(swapped_months.to_numpy(np.int64))) // DAY
    swapped = np.where(can_swap, first_days + dates.month - 1, days)
    for as_read, restored in ((days, swapped), (np.sort(days), np.sort(swapped))):
        jumps, left = ((np.abs(np.diff(each)) != 1).sum() for each in (as_read, restored))
        if jumps >= 4 and left < jumps / 3:
            raise _mixed_order_error(source, f"{dates[days != swapped][0]:%Y-%m-%d}")


def read_dates(
    texts: Iterable[str], source: str, day_first: bool | None, is_subdaily: bool | None
) -> tuple[dict[str, int], bool | None]:
    """Parse dates, and return their days since 1970 and whether the day came first.

    The order that makes the most dates valid is chosen. A tie is settled by `day_first`, and then
    by which order leaves fewer gaps. `is_subdaily` is None if the dates are not those of a time
    series.
    """
    dates = {text: interpretations(text) for text in texts}
    days = {order: _days(dates, order) for order in ("dmy", "mdy", "ymd")}
    most_valid = max(map(len, days.values()))
    orders = [order for order in days if len(days[order]) == most_valid]
    if all(days[order] == days[orders[0]] for order in orders) and len(orders) > 1:
        return days[orders[0]], None
    misfits = [text for text, each in dates.items() if each and text not in days[orders[0]]]
    if len(misfits) > max(1, 0.02 * most_valid):
        raise _mixed_order_error(source, misfits[0])
    if day_first is not None and ("dmy" if day_first else "mdy") in orders:
        orders = ["dmy" if day_first else "mdy"]
    if is_subdaily is not None:
        gaps = {order: _count_gaps(days[order], is_subdaily) for order in orders}
        orders = [order for order in orders if gaps[order] <= 2 * min(gaps.values())]
    if len(orders) > 1:
        orders = [order for order in orders if order != "ymd"]
    ambiguous = next(
        (t for t in days[orders[0]] if days[orders[0]][t] != days[orders[-1]].get(t)), ""
    )
    if ambiguous and "." not in ambiguous:  # Dates with dots never have the month first.
        answers = [
            (
                Option("day_first", order == "dmy"),
                f"it is {np.datetime64(days[order][ambiguous], 'D')}",
            )
            for order in orders
        ]
        raise question(f"{source}: in {ambiguous}, the day or the month could come first.", answers)
    return days[orders[0]], {"dmy": True, "mdy": False}.get(orders[0])
