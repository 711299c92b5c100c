"""Converting logger time to UTC."""

import re
from collections.abc import Sequence
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd

from longwind.errors import InputError
from longwind.messages import Message
from longwind.wind.arrays import Bools, Floats
from longwind.wind.steps import DAY, HOUR

_OFFSET = re.compile(r"(?:utc|gmt|z)?\s*(?:([+-]?)\s*(\d\d?)(?::?(\d\d)(?::00)?|[.,](\d+))?)?")
# One zone for each common rule of daylight saving time.
_DAYLIGHT_SAVING_ZONES = (
    "Europe/London",
    "Europe/Berlin",
    "Europe/Helsinki",
    "America/New_York",
    "Australia/Sydney",
    "Pacific/Auckland",
)


def _fixed_offset(zone: str) -> float | None:
    """Return the offset in seconds of a text such as UTC+1, or None for any other text."""
    found = _OFFSET.fullmatch(zone.strip().lower().replace("−", "-"))
    if not found:
        return None
    sign, hours, minutes, decimals = found.groups("0")
    offset = (int(hours) + float(f"0.{decimals}")) * HOUR + int(minutes) * 60
    if offset > 14 * HOUR or int(minutes) >= 60:
        return None
    return -offset if sign == "-" else offset


def is_offset(zone: str | None) -> bool:
    """Return whether the zone is a fixed, non-zero offset from UTC."""
    return bool(zone and _fixed_offset(zone))


def is_zone(zone: str) -> bool:
    """Return whether the text is an offset such as UTC+1, or a name such as Europe/Berlin."""
    try:
        return _fixed_offset(zone) is not None or bool(ZoneInfo(zone))
    except (ZoneInfoNotFoundError, ValueError, OSError):
        return False


def _both_offsets(seconds: Floats, zone: str) -> tuple[Floats, Floats]:
    """Return each time's offset in the first, and in the second, pass of a repeated hour."""
    local = pd.DatetimeIndex(seconds.astype(np.int64).astype("datetime64[s]"))

    def offsets(is_summer: bool) -> Floats:
        flags = np.full(len(local), is_summer)
        aware = local.tz_localize(ZoneInfo(zone), ambiguous=flags, nonexistent="NaT")
        return np.array((local - aware.tz_convert(None)).total_seconds(), dtype=float)

    one, other = offsets(is_summer=True), offsets(is_summer=False)
    return np.fmax(one, other), np.fmin(one, other)


def _is_repeat(seconds: Floats) -> Bools:
    """Return whether each timestamp has occurred before. The file may be in reverse order."""
    newest_first = len(seconds) > 1 and np.median(np.diff(seconds)) < 0
    return np.array(pd.Index(seconds).duplicated("last" if newest_first else "first"))


def offsets_in(seconds: Floats, zone: str) -> Floats:
    """Return each time's offset from UTC in seconds, or NaN in the hour that the zone skips."""
    if not is_zone(zone):
        raise InputError(
            Message(
                "{timezone:{}}: there is no such zone. Give an offset such as UTC-5 or UTC+5:30, "
                "or a name such as Europe/Berlin if the logger follows daylight saving time.",
                zone,
            )
        )
    fixed = _fixed_offset(zone)
    if fixed is not None:
        return np.full(len(seconds), fixed)
    first, second = _both_offsets(seconds, zone)
    return np.where(_is_repeat(seconds), second, first)


def standard_offset(zone: str) -> float:
    """Return the zone's offset from UTC in winter, in seconds."""
    january_and_july = np.array(["2020-01-15", "2020-07-15"], "datetime64[s]").astype(float)
    return float(offsets_in(january_and_july, zone).min())


def daylight_saving_seconds(seconds: Floats, rule: str) -> Floats:
    """Return the daylight saving offset in seconds at each time, in the zone `rule`."""
    return offsets_in(seconds, rule) - standard_offset(rule)


def ignores_daylight_saving(seconds: Floats, zone: str) -> bool:
    """Return whether the timestamps run on through the hour that the zone skips in spring.

    A clock that is set forward a little late has that hour too, but lacks another on the same day.
    """
    skipped = seconds[np.isnan(offsets_in(seconds, zone))]
    if not len(skipped):
        return False
    that_day = np.unique(seconds[(seconds >= skipped.min()) & (seconds < skipped.min() + DAY)])
    gaps = np.diff(that_day)
    return len(gaps) > 2 and bool(gaps.max() < np.median(gaps) + HOUR)


def find_daylight_saving_zone(files: Sequence[Floats]) -> str | None:
    """Find a zone whose daylight saving time the logger follows.

    The timestamps must skip its hour in spring or repeat its hour in autumn, and never fall in the
    skipped hour.
    """
    timestamps = np.unique(np.concatenate(files))
    gaps = np.diff(timestamps)
    if len(gaps) < 3:
        return None
    step = np.median(gaps)
    if step > HOUR:
        return None
    skipped = (timestamps[:-1] + step)[gaps == step + HOUR]
    repeated = np.concatenate([each[_is_repeat(each)] for each in files])
    isolated = ~np.isin(repeated - HOUR, repeated) & ~np.isin(repeated + HOUR, repeated)
    best, most_evidence = None, 0
    for rule in _DAYLIGHT_SAVING_ZONES if len(skipped) or isolated.any() else ():
        spring = np.isnan(_both_offsets(skipped, rule)[0])
        spring &= np.isnan(_both_offsets(skipped + HOUR - step, rule)[0])
        first, second = _both_offsets(repeated[isolated], rule)
        evidence = int(spring.sum() + np.ceil((first > second).sum() * step / HOUR - 0.5))
        if evidence > most_evidence and not np.isnan(_both_offsets(timestamps, rule)[0]).any():
            best, most_evidence = rule, evidence
    return best
