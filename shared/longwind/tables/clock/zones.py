"""From a logger's clock to UTC."""

import re
from collections.abc import Sequence
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd

from longwind.errors import InputError
from longwind.messages import Message
from longwind.wind.arrays import Bools, Floats
from longwind.wind.steps import HOUR

_OFFSET = re.compile(r"(?:utc|gmt|z)?\s*(?:([+-]?)\s*(\d\d?)(?::?(\d\d)(?::00)?|[.,](\d+))?)?")
# One zone for each common rule of daylight saving, as a local clock shows it.
_SUMMER_RULES = (
    "Europe/London",
    "Europe/Berlin",
    "Europe/Helsinki",
    "America/New_York",
    "Australia/Sydney",
    "Pacific/Auckland",
)


def _fixed_offset(zone: str) -> float | None:
    found = _OFFSET.fullmatch(zone.strip().lower().replace("−", "-"))
    if not found:
        return None
    sign, hours, minutes, decimals = found.groups("0")
    offset = (int(hours) + float(f"0.{decimals}")) * HOUR + int(minutes) * 60
    return None if offset > 14 * HOUR else -offset if sign == "-" else offset


def is_offset(zone: str | None) -> bool:
    """Whether the zone is a fixed offset from UTC, other than none."""
    return bool(zone and _fixed_offset(zone))


def is_zone(zone: str) -> bool:
    """Whether the text is an offset, such as UTC+1, or a zone's name, such as Europe/Berlin."""
    try:
        return _fixed_offset(zone) is not None or bool(ZoneInfo(zone))
    except (ZoneInfoNotFoundError, ValueError, OSError):
        return False


def _both_offsets(seconds: Floats, zone: str) -> tuple[Floats, Floats]:
    """Each stamp's offset if it is the first of a repeated hour, and if it is the second."""
    local = pd.DatetimeIndex(seconds.astype(np.int64).astype("datetime64[s]"))

    def offsets(is_summer: bool) -> Floats:
        flags = np.full(len(local), is_summer)
        aware = local.tz_localize(ZoneInfo(zone), ambiguous=flags, nonexistent="NaT")
        return np.array((local - aware.tz_convert(None)).total_seconds(), dtype=float)

    one, other = offsets(True), offsets(False)
    return np.fmax(one, other), np.fmin(one, other)


def _is_repeat(seconds: Floats) -> Bools:
    """Whether each stamp came earlier too, in a file that may run newest first."""
    newest_first = len(seconds) > 1 and np.median(np.diff(seconds)) < 0
    return np.array(pd.Index(seconds).duplicated("last" if newest_first else "first"))


def offsets_in(seconds: Floats, zone: str) -> Floats:
    """Each stamp's offset from UTC; NaN for one in the hour that the zone's clocks skip."""
    if not is_zone(zone):
        raise InputError(
            Message(
                "{timezone:{}}: there is no such zone. Give an offset such as UTC-5 or UTC+5:30, "
                "or a name such as Europe/Berlin if the clock keeps daylight saving.",
                zone,
            )
        )
    fixed = _fixed_offset(zone)
    if fixed is not None:
        return np.full(len(seconds), fixed)
    first, second = _both_offsets(seconds, zone)
    return np.where(_is_repeat(seconds), second, first)


def summer_hours(seconds: Floats, rule: str) -> Floats:
    """The seconds of daylight saving in each stamp, by that zone's rule."""
    january_and_july = np.array(["2020-01-15", "2020-07-15"], "datetime64[s]").astype(float)
    return offsets_in(seconds, rule) - offsets_in(january_and_july, rule).min()


def find_summer_rule(files: Sequence[Floats]) -> str | None:
    """A zone whose daylight saving the clock keeps: it skips that hour in spring, or repeats that
    hour in autumn, and never shows a stamp in the skipped one.
    """
    stamps = np.unique(np.concatenate(files))
    gaps = np.diff(stamps)
    if len(gaps) < 3 or (step := np.median(gaps)) > HOUR:
        return None
    skipped = (stamps[:-1] + step)[gaps == step + HOUR]
    repeated = np.concatenate([each[_is_repeat(each)] for each in files])
    lone = ~np.isin(repeated - HOUR, repeated) & ~np.isin(repeated + HOUR, repeated)
    best, most = None, 0
    for rule in _SUMMER_RULES if len(skipped) or lone.any() else ():
        spring = np.isnan(_both_offsets(skipped, rule)[0])
        spring &= np.isnan(_both_offsets(skipped + HOUR - step, rule)[0])
        first, second = _both_offsets(repeated[lone], rule)
        signs = int(spring.sum() + np.ceil((first > second).sum() * step / HOUR - 0.5))
        if signs > most and not np.isnan(_both_offsets(stamps, rule)[0]).any():
            best, most = rule, signs
    return best
