"""Reading the lines above and below a table: the position, time zone, units and heights."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import TypeVar

from longwind.spec.options import Stamps
from longwind.tables.clock.dates import ZONE_HOURS
from longwind.tables.clock.zones import is_zone
from longwind.tables.column_names import M_PER_FOOT, M_S_PER_UNIT, height_in, names_speed, unit_in
from longwind.tables.table import Station

T = TypeVar("T")

_SEPARATOR = r"[\s:=,;\"]*"
_OFFSET = r"(?:UTC|GMT)?[ ]*[+-]?[ ]*\d\d?(?:[:.,]\d\d?)?(?!\d)"
_ZONE = re.compile(
    rf"(?:time[ _]?zone|time sync|time offset|utc offset)(?: ?\(\w+\))?{_SEPARATOR}\(?"
    rf"({_OFFSET}|UTC|GMT|[A-Z][a-z]+/[A-Za-z_]+)",
    re.I,
)
_ZONE_IN_WORDS = re.compile(
    r"\b(?:times?|stamps?|timestamps?|zeit\w*|heures?|horas?|tijd)\b[^\n;]{0,30}?"
    r"\b((?:UTC|GMT)(?: ?[+-] ?\d\d?(?::\d\d){0,2})?|CET|MEZ|EET)(?![\w)]*:)\b",
    re.I,
)
# An offset in a field of its own, such as Kintech's between two `#`.
_ZONE_ALONE = re.compile(
    r"(?:^|[#;,|\t]) *((?:UTC|GMT) ?[+-]\d\d?(?::\d\d)?)(?::00)? *(?=$|[#;,|\t])", re.M
)
_WINTER_ZONES = {"CET": "UTC+1", "MEZ": "UTC+1", "EET": "UTC+2"}
_OFFSET_IN_UNITS = re.compile(
    rf"utc[ _]offset[ _\[(]*(minutes|seconds)[\])]?{_SEPARATOR}([+-]?\d{{1,5}})\b", re.I
)
# The site's local time zone, which a provider may state beside the zone of the data.
_LOCAL_ZONE = re.compile(r"(?:site|local) time ?zone", re.I)
_HEIGHT = re.compile(
    r"(?:(?:measur\w*|sensor|anemometer|hub|wind|instrument)[ _-]height|mess?höhe|mäthöjd|"
    r"height above ground|^\W*height(?=[\s:=,;\"]+[\d.,]+ ?m\W*$))"
    rf"(?: ?[(\[]([^)\]\n]*)[)\]])?{_SEPARATOR}(\d+(?:[.,]\d+)?) ?(ft|feet)?|"
    r"(?:measured|wind speeds?) at (\d+(?:[.,]\d+)?) ?(m|ft|feet)\b",
    re.I | re.M,
)
_ELEVATION = re.compile(
    r"^\W*(?:(?:site|station|ground) )?(?:elevation(?: from MERRA-2.*=)?|altitude|station height)"
    r"(?: ?[(\[]([^)\]\n]*)[)\]])?[ \t:=,;\"]*(-?\d+(?:[.,]\d\d?)?) ?([a-z. ]*)[^\w\n]*$",
    re.I | re.M,
)
_SERIAL = re.compile(
    rf"(?:serial(?:[ _]?(?:number|no\.?))?|\bs/n|id system){_SEPARATOR}([\w.-]*\d[\w.-]*)", re.I
)
_DATE_FORM = re.compile(r"\b(?:(dd)[-/. ]mm|mm[-/. ]dd)[-/. ]yy", re.I)
_TIMESTAMP_POSITION = re.compile(
    r"stamps?\b[^\n;]{0,30}?\b(beginning|start|end|middle|cent[re]{2}) of|"
    r"\b(?:period|interval|hour)[ _-](beginning|start|end)",
    re.I,
)


def _degrees(text: str, word: str, negative: str, limit: float) -> float | None:
    """Find a latitude or longitude after `word`, in decimal or sexagesimal degrees."""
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
    if value > limit:
        return None
    return -value if is_negative else value


def stamps_in(text: str) -> Stamps | None:
    """Return whether the text says that timestamps mark the start, centre or end of an interval."""
    found = _TIMESTAMP_POSITION.search(text)
    if not found:
        return None
    word = (found[1] or found[2]).lower()
    if word == "end":
        return "end"
    return "start" if word in ("beginning", "start") else "centre"


def stamps_named(name: str) -> Stamps | None:
    """Return the timestamps' position from a column name such as TIMESTAMP_END or EndTime."""
    return stamps_in(name) or (
        "end" if re.search(r"(?<![a-z])end(?=time|[^a-z]|$)", name.lower()) else None
    )


def zone_in(name: str) -> str | None:
    """Return the time zone in a column name such as `Time (UTC+1)` or `HOUR-MST`."""
    words = set(re.findall(r"[a-z]+", name.lower())) - {"west"}
    hours = _single_value({ZONE_HOURS.get(word) for word in words})
    abbreviated = f"UTC{hours:+d}" if hours else None
    found = re.search(r"(?<![a-z])(?:utc|gmt)(?: ?[+-] ?\d\d?(?::\d\d)?)?", name, re.I)
    return found[0].upper() if found and is_zone(found[0]) else abbreviated


def as_statements(rows: Sequence[Sequence[str]]) -> str:
    """Convert each row of names above a row of values to lines of `name: value`."""
    lines = []
    for upper, lower in pairwise(rows):
        names = [cell for cell in upper if cell]
        is_names = len(names) >= 3 and not any(re.match(r"[-+]?\d", cell) for cell in names)
        if is_names and len(lower) >= len(names) and not any(lower[len(names) :]):
            lines += [f"{name}: {value}" for name, value in zip(upper, lower, strict=False) if name]
    return "\n".join(lines)


def _zone(text: str) -> str | None:
    found = _OFFSET_IN_UNITS.search(text)
    if found:
        hours = int(found[2]) / (60 if found[1].lower() == "minutes" else 3600)
        return f"UTC{hours:+g}" if abs(hours) <= 14 else None
    found = _ZONE.search(_LOCAL_ZONE.sub("", text)) or _ZONE.search(text)
    if found is None:  # The date of the export says nothing about the records' time zone.
        text = re.sub(r"(?im)^.*(creat|generat|export|download).*$", "", text)
        found = _ZONE_IN_WORDS.search(text) or _ZONE_ALONE.search(text)
    zone = _WINTER_ZONES.get(found[1].upper(), found[1].replace(" ", "")) if found else ""
    if not zone or not is_zone(zone):
        return None
    if zone[0] in "+-0123456789":
        return "UTC" + zone if zone[0] in "+-" else "UTC+" + zone
    return zone


def _single_value(found: set[T | None]) -> T | None:
    """Return the one stated value. If there are several, they belong to different columns."""
    stated = found - {None}
    return stated.pop() if len(stated) == 1 else None


def _height(text: str) -> float | None:
    heights: set[float | None] = set()
    for bracket, value, feet, worded, unit in _HEIGHT.findall(
        re.sub(r"(?i)window height", "", text)
    ):
        in_feet = feet or bracket.lower() in ("ft", "feet")
        heights.add(height_in(f"{value or worded} {unit or ('ft' if in_feet else 'm')}"))
    return _single_value(heights)


def _elevation(text: str) -> float | None:
    """Return the ground's elevation in m. Exports write zero for one that was never set."""
    found = _ELEVATION.search(text)
    if not found:
        return None
    unit = f"{found[1] or ''} {found[3]}".strip()
    is_imperial = not unit and re.search(r"units\W+(english|imperial)", text, re.I)
    factor = M_PER_FOOT if is_imperial or re.search(r"\b(ft|feet)\b", unit, re.I) else 1
    return factor * float(found[2].replace(",", ".")) or None


def _speed_unit(text: str) -> str | None:
    lines = [
        line
        for line in text.split("\n")
        if re.search(r"\b(units?|einheit|unit[eé]s?|speeds|winds?)\b", line, re.I)
        or names_speed(line)
    ]
    return _single_value({unit for unit in map(unit_in, lines) if unit in M_S_PER_UNIT})


def station_in(text: str) -> Station:
    """Read what the text states about the station."""
    lat, lon = (
        _degrees(text, "lat(?:itude?)?", "S", 90),
        _degrees(text, "lon(?:g|gitude?)?", "W", 360),
    )
    if not lat and not lon:  # Exports write zeros for a position that was never set.
        lat = lon = None

    name = re.search(
        r"^\W*(?:site|station) (?:name|desc\w*)[ \t:=,;]+([^\n\t,;]+)", text, re.I | re.M
    )
    dates = _DATE_FORM.search(text)
    return Station(
        name=name[1].strip()[:200] if name else None,
        lat=lat,
        lon=lon,
        elevation_m=_elevation(text),
        timezone=_zone(text),
        stamps=stamps_in(text),
        day_first=bool(dates[1]) if dates else None,
        height_m=_height(text),
        speed_unit=_speed_unit(text),
        serial=_single_value({each[:60] for each in _SERIAL.findall(text)}),
    )


def legend_for(name: str, text: str) -> str:
    """Return a column's description from a line such as `wdsp: - Mean Wind Speed (knot)`."""
    if name.lower() not in text.lower():
        return ""
    found = re.search(
        rf'^[#\s"]*{re.escape(name)}(?: *[:=\t]| {{2}}| -)[ \t\-:=,;"]*(.+)', text, re.I | re.M
    )
    return found[1].strip() if found else ""
