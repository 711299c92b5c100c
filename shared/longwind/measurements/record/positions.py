"""Checking that a record's tables were all measured at one position."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from longwind.errors import InputError
from longwind.measurements.record.points import FilePart
from longwind.messages import Message
from longwind.tables.table import Column, FileTable
from longwind.wind.arrays import Floats
from longwind.wind.vectors import signed_longitude

# A logger's GPS position scatters by much less than the first distance. A buoy swings about 200 m
# around its mooring, so it seems to move repeatedly, but stays within the second.
_SAME_PLACE_KM, _SAME_SITE_KM = 0.1, 0.5
_MAX_MOVES = 3
_KM_PER_DEGREE = 111.2

Position = tuple[float, float]


@dataclass(frozen=True)
class Move:
    seconds: float  # in logger time
    km: float


def _track(table: FileTable) -> tuple[Floats, Floats]:
    """Return each row's latitude and longitude, from two columns or from one of GPS fixes."""
    found = []
    gps = table.column("GPS")
    if gps:
        fixes = gps.text().str.extract(r"^(-?\d+[.,]\d+) +(-?\d+[.,]\d+)$")
        found = [Column("", fixes[each]).numbers() for each in fixes]
    for name in () if found else ("lat(itude)?", "lon(gitude)?"):
        named = (c for c in table.columns if re.fullmatch(rf"{name}( ?[(\[].*)?", c.name, re.I))
        found.append(next((each.numbers() for each in named), np.full(len(table), np.nan)))
    lat, lon = found
    is_fix = (np.abs(lat) <= 90) & (np.abs(lon) <= 360) & ((lat != 0) | (lon != 0))
    return np.where(is_fix, lat, np.nan), np.where(is_fix, lon, np.nan)


def elevation_in(table: FileTable) -> float | None:
    """Return the ground's elevation in m from a column. The sun's or a beam's is not constant."""
    named = (
        c for c in table.columns if re.fullmatch(r"elev(ation)?( ?[(\[]m.*|_m)?", c.name, re.I)
    )
    values = next((each.numbers() for each in named), np.empty(0))
    values = values[np.abs(values) < 9000]
    if not len(values) or np.ptp(np.quantile(values, [0.1, 0.9])) > 20:
        return None
    return float(np.median(values)) or None


def _decimals(position: Position) -> int:
    return max(len(f"{degrees:.6f}".rstrip("0").partition(".")[2]) for degrees in position)


def _km_apart(one: Position, other: Position) -> float:
    """Return the distance in km, minus what the rounding of the coarser position explains."""
    north, east = abs(one[0] - other[0]), abs(signed_longitude(one[1] - other[1]))
    decimals = min(_decimals(one), _decimals(other))
    rounding = 0.5 * 10.0 ** -max(decimals, 2)
    north, east = max(north - rounding, 0), max(east - rounding, 0)
    return _KM_PER_DEGREE * math.hypot(north, east * math.cos(math.radians(one[0])))


def positions_in(table: FileTable, seconds: Floats) -> list[tuple[float, Position]]:
    """Return each position that the table's columns give, with the time at which it starts.

    Medians of about a day are used, so that a stray GPS fix does not count.
    """
    lat, lon = _track(table)
    known = np.flatnonzero(np.isfinite(lat + seconds))
    known = known[np.argsort(seconds[known], kind="stable")]
    positions: list[tuple[float, Position]] = []
    for rows in np.array_split(known, min(len(known) // 72, 400) or 1) if len(known) else ():
        here = float(np.median(lat[rows])), float(np.median(lon[rows]))
        if not positions or _km_apart(positions[-1][1], here) > _SAME_PLACE_KM:
            positions.append((float(seconds[rows[0]]), here))
    return positions


def moves_of(parts: Sequence[FilePart], may_be_far: bool) -> list[Move]:
    """Return the changes of position, both between the tables and within each."""
    positions = []
    for part in parts:
        lat, lon = part.file_station.lat, part.file_station.lon
        stated = [] if lat is None or lon is None else [(float(part.seconds.min()), (lat, lon))]
        positions += [(part.source, *each) for each in part.positions or stated]
    moves: list[Move] = []
    first = last = positions[0][2] if positions else (0.0, 0.0)
    for source, seconds, here in positions:
        km = _km_apart(first, here)
        if km > _SAME_SITE_KM and not may_be_far:
            raise _two_sites_error((positions[0][0], first), (source, here), km)
        km = _km_apart(last, here)
        if km > _SAME_PLACE_KM:
            moves.append(Move(seconds, km))
            last = here
    return moves if len(moves) <= _MAX_MOVES else [e for e in moves if e.km > _SAME_SITE_KM]


def _two_sites_error(
    one: tuple[str, Position], other: tuple[str, Position], km: float
) -> InputError:
    first, second = (f"{name} at {lat:.4f}, {lon:.4f}" for name, (lat, lon) in (one, other))
    return InputError(
        f"These are two sites, {km:.1f} km apart: {first} and {second}. Give each site's records "
        "separately. " + Message("If a position is wrong, {keep:position} joins them.")
    )
