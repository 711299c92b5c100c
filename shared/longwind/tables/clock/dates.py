"""Dates and times of day in text. Day order and century are decided from all the dates at once."""

import datetime
import re
from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from longwind.errors import InputError
from longwind.messages import Message
from longwind.wind.steps import HOUR

_MONTH_NAMES = (
    "jan ene gen|feb fev fév|mar mär mrz mrt|apr avr abr|may mai mei mag maj|jun juin giu|"
    "jul juil lug|aug aoû aou ago|sep set|oct okt ott out|nov|dec dez déc dic"
)
_MONTHS = {
    name: number
    for number, names in enumerate(_MONTH_NAMES.split("|"), start=1)
    for name in names.split()
}
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "cest": 2, "eet": 2}
_ZONES |= {"eest": 3, "est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
_SUFFIX = (
    rf"\s*(?:(?P<half>[ap])\.?\s?m\b\.?)?\s*(?P<zone>(?:{'|'.join(_ZONES)})(?![a-z]))?"
    r"\s*(?:(?P<sign>[+-])(?P<zh>\d{1,2}):?(?P<zm>\d\d)?$)?"
)
_CLOCKS = tuple(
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

# A date's possible readings: by order of its parts, the (year, month, day).
Readings = dict[str, tuple[int, int, int]]


def split_stamp(text: str) -> tuple[str, float | None, float | None]:
    """A stamp's date text, its seconds into the day, and its offset from UTC in seconds."""
    text = text.lower()
    for clock in _CLOCKS:
        found = clock.search(text)
        if found:
            date = (text[: found.start()] + text[found.end() :]).strip(" ,_-\t'")
            return date, *_clock(found.groups())
    return text.strip(" '"), None, None


@lru_cache(maxsize=4096)
def _clock(groups: tuple[str | None, ...]) -> tuple[float, float | None]:
    hours, minutes, seconds, half, zone, sign, zone_hours, zone_minutes = groups
    hour, minute = int(hours or 0), int(minutes or 0)
    second = float((seconds or "0").replace(",", "."))
    if half and hour <= 12:
        hour = hour % 12 + 12 * (half == "p")
    offset: float | None = _ZONES[zone] * HOUR if zone else None
    if sign:
        offset = int(f"{sign}1") * (int(zone_hours or 0) * HOUR + int(zone_minutes or 0) * 60)
    total = hour * HOUR + minute * 60 + second
    return (total if minute < 60 and second < 61 and total <= 24 * HOUR else np.nan), offset


def _month(word: str) -> int:
    return _MONTHS.get(word[:4]) or _MONTHS.get(word[:3]) or 0


@lru_cache(maxsize=4096)
def readings(text: str) -> Readings:
    """Every way to read a date. A year under 100 has yet to be given its century."""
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


def looks_like_stamp(text: str) -> bool:
    """Whether the text is a date, with or without a time. A bare number is not."""
    return len(text) < 60 and not text.isdigit() and bool(readings(split_stamp(text)[0]))


def _with_centuries(years: list[int]) -> dict[int, int]:
    """The record starts after the widest gap in its two-digit years, and ends by next year."""
    if not years:
        return {}
    last = years[int(np.argmax(np.diff(years, append=years[0] + 100)))]
    latest = datetime.date.today().year + 1
    end = latest - (latest - last) % 100
    return {year: end - (end - year) % 100 for year in years}


def _days(dates: dict[str, Readings], order: str) -> dict[str, int]:
    """Each date that the order can read, as days since 1970."""
    parts = {text: each.get(order) or each.get("any") for text, each in dates.items()}
    full = _with_centuries(sorted({p[0] for p in parts.values() if p and p[0] < 100}))
    epoch = datetime.date(1970, 1, 1).toordinal()
    return {
        text: datetime.date(full.get(p[0], p[0]), p[1], 1).toordinal() + p[2] - 1 - epoch
        for text, p in parts.items()
        if p
    }


def _jumps(days: dict[str, int], timed: bool) -> int:
    """How often the dates fail to run on by a day or, in a record of dates alone, by a month."""
    gaps = np.diff(np.unique(list(days.values())))
    daily, monthly = int((gaps != 1).sum()), int(((gaps < 28) | (gaps > 31)).sum())
    return daily if timed else min(daily, monthly)


def read_dates(
    texts: Iterable[str], source: str, day_first: bool | None, timed: bool | None
) -> tuple[dict[str, int], bool | None]:
    """Days since 1970 for each date that can be read, and whether days stood before months.

    The order that reads the most dates wins. Of several, `day_first` decides; then, if the dates
    are a record's (`timed` says if it has several stamps a day), the order in which it runs on.
    """
    dates = {text: readings(text) for text in texts}
    days = {order: _days(dates, order) for order in ("dmy", "mdy", "ymd")}
    most = max(map(len, days.values()))
    orders = [order for order in days if len(days[order]) == most]
    if all(days[order] == days[orders[0]] for order in orders) and len(orders) > 1:
        return days[orders[0]], None
    strays = [text for text, each in dates.items() if each and text not in days[orders[0]]]
    if len(strays) > max(1, 0.02 * most):
        raise InputError(
            f"{source}: some dates have the day first and some the month ({strays[0]}), as when a "
            "spreadsheet has rewritten them. Export the file again, with dates like 2016-04-03."
        )
    if day_first is not None and ("dmy" if day_first else "mdy") in orders:
        orders = ["dmy" if day_first else "mdy"]
    if timed is not None:
        jumps = {order: _jumps(days[order], timed) for order in orders}
        orders = [order for order in orders if jumps[order] <= 2 * min(jumps.values())]
    if len(orders) > 1:
        orders = [order for order in orders if order != "ymd"]
    unsure = next((t for t in days[orders[0]] if days[orders[0]][t] != days[orders[-1]].get(t)), "")
    if unsure and "." not in unsure:  # nobody who writes dots puts the month first
        raise InputError(
            f"{source}: in {unsure}, the day or the month could come first. "
            + Message("Pass {day_first:True} or {day_first:False}.")
        )
    return days[orders[0]], {"dmy": True, "mdy": False}.get(orders[0])
