"""Where a record's tables were measured, and whether that is one place."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from longwind.errors import InputError
from longwind.measurements.record.points import Part
from longwind.tables.table import Column, Table
from longwind.wind.arrays import Floats

# A buoy swings about 200 m on its mooring, and a logger's GPS wanders far less.
_SAME_PLACE_KM = 0.3
_KM_PER_DEGREE = 111.2

Position = tuple[float, float]


@dataclass(frozen=True)
class Move:
    seconds: float  # on the logger's clock
    km: float


def _track(table: Table) -> tuple[Floats, Floats]:
    """Each row's latitude and longitude, from a column for each or from one of GPS fixes."""
    found = []
    if gps := table.column("GPS"):
        fixes = gps.text().str.extract(r"^(-?\d+[.,]\d+) +(-?\d+[.,]\d+)$")
        found = [Column("", fixes[each]).numbers() for each in fixes]
    for name in () if found else ("lat(itude)?", "lon(gitude)?"):
        named = (c for c in table.columns if re.fullmatch(rf"{name}( ?[(\[].*)?", c.name, re.I))
        found.append(next((each.numbers() for each in named), np.full(len(table), np.nan)))
    lat, lon = found
    is_fix = (np.abs(lat) <= 90) & (np.abs(lon) <= 360) & ((lat != 0) | (lon != 0))
    return np.where(is_fix, lat, np.nan), np.where(is_fix, lon, np.nan)


def _km_apart(one: Position, other: Position) -> float:
    """Less what the coarser one's rounding explains."""
    north, east = abs(one[0] - other[0]), abs((one[1] - other[1] + 180) % 360 - 180)
    decimals = min(
        max(len(f"{x:.6f}".rstrip("0").partition(".")[2]) for x in p) for p in (one, other)
    )
    rounding = 0.5 * 10.0 ** -max(decimals, 2)
    north, east = max(north - rounding, 0), max(east - rounding, 0)
    return _KM_PER_DEGREE * math.hypot(north, east * math.cos(math.radians(one[0])))


def stays_of(table: Table, seconds: Floats) -> list[tuple[float, Position]]:
    """From when its own columns put it where. A day's median leaves a stray fix out."""
    lat, lon = _track(table)
    known = np.flatnonzero(np.isfinite(lat + seconds))
    known = known[np.argsort(seconds[known], kind="stable")]
    stays: list[tuple[float, Position]] = []
    for rows in np.array_split(known, min(len(known) // 72, 400) or 1) if len(known) else ():
        here = float(np.median(lat[rows])), float(np.median(lon[rows]))
        if not stays or _km_apart(stays[-1][1], here) > _SAME_PLACE_KM:
            stays.append((float(seconds[rows[0]]), here))
    return stays


def moves_of(parts: Sequence[Part], may_move: bool) -> list[Move]:
    """Where the position changes, between the tables or within one."""
    moves: list[Move] = []
    before: tuple[str, Position] | None = None
    for part in parts:
        own = part.own
        stated = (
            [] if own.lat is None or own.lon is None else [(part.seconds.min(), (own.lat, own.lon))]
        )
        for seconds, here in part.stays or stated:
            if before and (km := _km_apart(before[1], here)) > _SAME_PLACE_KM:
                if not may_move:
                    raise _two_sites(before, (part.source, here), km)
                moves.append(Move(float(seconds), km))
            elif before:
                continue
            before = part.source, here
    return moves


def _two_sites(one: tuple[str, Position], other: tuple[str, Position], km: float) -> InputError:
    first, second = (f"{name} at {lat:.4f}, {lon:.4f}" for name, (lat, lon) in (one, other))
    return InputError(
        f"These are two sites, {km:.1f} km apart: {first} and {second}. Give each site's records "
        "on their own. If a position is wrong, --keep position joins them."
    )
