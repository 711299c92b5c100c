"""What the lines above a table say: the position, the clock, and the meaning of its columns."""

import re

from longwind.options import Stamps
from longwind.tables.clock.zones import is_zone
from longwind.tables.table import Station

_SEPARATOR = r"[\s:=,;\"]*"
_OFFSET = r"(?:UTC|GMT)?[ ]*[+-]?[ ]*\d\d?(?:[:.,]\d\d?)?(?!\d)"
_ZONE = re.compile(
    rf"(?:time[ _]?zone|time sync|time offset|utc offset)(?: ?\(\w+\))?{_SEPARATOR}\(?"
    rf"({_OFFSET}|UTC|GMT|[A-Z][a-z]+/[A-Za-z_]+)",
    re.I,
)
_MARKED = re.compile(
    r"stamps?\b[^\n;]{0,30}?\b(beginning|start|end|middle|cent[re]{2}) of|"
    r"\b(?:period|interval|hour)[ _-](beginning|start|end)",
    re.I,
)


def _degrees(text: str, word: str, negative: str, limit: float) -> float | None:
    found = re.search(
        rf"\b{word}(?: ?[(\[][^)\]\n]*[)\]])?{_SEPARATOR}([NSEW]?) ?(-?\d+(?:[.,]\d+)?)"
        r"(?:\s*[°º]\s*(\d+(?:[.,]\d+)?)'(?:\s*(\d+(?:[.,]\d+)?)\")?)?[°º]? ?([NSEW]\b)?",
        text,
        re.I | re.ASCII,
    )
    if not found:
        return None
    degrees, minutes, seconds = (float(p.replace(",", ".")) for p in found.groups("0")[1:4])
    value = abs(degrees) + minutes / 60 + seconds / 3600
    is_negative = found[2].startswith("-") or negative in (found[1] + (found[5] or "")).upper()
    return None if value > limit else -value if is_negative else value


def stamps_in(text: str) -> Stamps | None:
    """Which part of its period a stamp marks, if the text says."""
    found = _MARKED.search(text)
    if not found:
        return None
    word = (found[1] or found[2]).lower()
    return "end" if word == "end" else "start" if word in ("beginning", "start") else "centre"


def stamps_named(name: str) -> Stamps | None:
    """The same from a time column's name, such as TIMESTAMP_END or EndTime."""
    return stamps_in(name) or (
        "end" if re.search(r"(?<![a-z])end(?=time|[^a-z]|$)", name.lower()) else None
    )


def zone_in(name: str) -> str | None:
    """The zone in a time column's name, as in `Time (UTC+1)`."""
    found = re.search(r"(?<![a-z])(?:utc|gmt)(?: ?[+-] ?\d\d?(?::\d\d)?)?", name, re.I)
    return found[0].upper() if found and is_zone(found[0]) else None


def station_in(text: str) -> Station:
    lat, lon = (
        _degrees(text, "lat(?:itude)?", "S", 90),
        _degrees(text, "lon(?:g|gitude)?", "W", 360),
    )
    if not lat and not lon:  # exports write zeros for a position that was never set
        lat = lon = None
    zone = _ZONE.search(text)
    timezone = zone[1].replace(" ", "") if zone and is_zone(zone[1]) else None
    if timezone and timezone[0] in "+-0123456789":
        timezone = "UTC" + timezone if timezone[0] in "+-" else "UTC+" + timezone
    name = re.search(
        r"^\W*(?:site|station) (?:name|desc\w*)[ \t:=,;]+([^\n\t,;]+)", text, re.I | re.M
    )
    return Station(name[1].strip()[:200] if name else None, lat, lon, timezone, stamps_in(text))


def legend_for(name: str, text: str) -> str:
    """What a line such as `wdsp: - Mean Wind Speed (knot)` says of a column."""
    if name.lower() not in text.lower():
        return ""
    found = re.search(rf'^[#\s"]*{re.escape(name)}\s*[:=][\s\-,;"]*(.+)', text, re.I | re.M)
    return found[1].strip() if found else ""
