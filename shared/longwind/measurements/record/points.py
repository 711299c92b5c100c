"""Measurement points over time, as in IEA Task 43. A point is a kind of sensor at a place on the
mast. The column that holds it, the sensor itself and the logger's settings may all change.
"""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np

from longwind.measurements.record.channels import SensorChannel
from longwind.tables.table import Sensor, SensorSetup, Station, fold_name
from longwind.wind.arrays import Bools, Floats

SAME_HEIGHT_M = 1.0
# An export may start this share of its length before the last one ended.
_OVERLAP_SHARE = 0.1


@dataclass(frozen=True)
class Part:
    """One table's rows that have a time."""

    source: str
    station: Station  # all that is known of it
    own: Station  # what the table itself states
    seconds: Floats
    offsets: Floats | None
    channels: list[SensorChannel]
    stays: list[tuple[float, tuple[float, float]]]  # from when its rows state which position
    told: dict[str, Sensor]  # what the user says of its columns, by folded name


@dataclass(frozen=True)
class _Piece:
    """A column of one table, for as long as its setup stays the same."""

    part: int
    channel: SensorChannel
    setup: SensorSetup
    rows: Bools | bool  # True for all
    first: float  # the logger's times of its values; infinite where it has none
    last: float
    is_alone: bool  # the table's only one of its kind


@dataclass
class _Point:
    pieces: list[_Piece] = field(default_factory=list)

    @property
    def kind(self) -> str:
        return self.pieces[0].channel.sensor.kind

    def is_at(self, piece: _Piece) -> bool:
        own, other = self.pieces[-1].setup.height_m, piece.setup.height_m
        return own is None or other is None or abs(own - other) <= SAME_HEIGHT_M

    def is_free_for(self, piece: _Piece) -> bool:
        """Whether no other column holds it in that table at that time."""
        last = self.pieces[-1]
        return last.part != piece.part or last.setup.end <= piece.setup.start


def _setups(channel: SensorChannel, part: Part) -> Iterator[SensorSetup]:
    """A description's setups, with what only the table's own header knows."""
    name, sensor = channel.name.lower(), channel.sensor
    told_m = part.told.get(fold_name(name), Sensor("other")).height_m
    logged = part.own.setups.get(name) or [SensorSetup()]
    device = part.station.device if sensor.kind == "direction" else None
    serial = part.own.serial if sensor.kind in ("speed", "direction") else None
    added = part.own.direction_offset_deg if sensor.kind == "direction" else None
    for setup, own in product(part.station.setups.get(name) or device or logged, logged):
        start, end = max(setup.start, own.start), min(setup.end, own.end)
        if start >= end:
            continue
        serials = dict.fromkeys(filter(None, (setup.serial, own.serial or serial)))
        yield replace(
            setup,
            start=start,
            end=end,
            height_m=told_m or setup.height_m or sensor.height_m,
            boom_deg=sensor.boom_deg if setup.boom_deg is None else setup.boom_deg,
            serial=" / ".join(serials) or None,
            offset=setup.offset if added is None else added,
        )


def _pieces(index: int, part: Part) -> Iterator[_Piece]:
    kinds = [each.sensor.kind for each in part.channels]
    for channel in (each for each in part.channels if not each.of):
        for setup in _setups(channel, part):
            rows = setup.applies_at(part.seconds)
            if not np.any(rows):
                continue
            held = part.seconds[np.isfinite(channel.values) & rows]
            span = float(held.min(initial=math.inf)), float(held.max(initial=-math.inf))
            yield _Piece(index, channel, setup, rows, *span, kinds.count(channel.sensor.kind) == 1)


def input_of(column: str) -> str:
    """The logger's input, where a column's name starts with it and then has its settings."""
    found = re.match(r"ch\d+(?=\D)", column, re.I)
    return fold_name(found[0] if found else column)


def _is_same(point: _Point, piece: _Piece) -> bool:
    last = point.pieces[-1]
    if last.setup.point and piece.setup.point:
        return last.setup.point == piece.setup.point and point.is_free_for(piece)
    is_column = fold_name(last.channel.name) == fold_name(piece.channel.name)
    return is_column and point.is_at(piece) and point.is_free_for(piece)


def _is_successor(point: _Point, piece: _Piece, named: set[str]) -> bool:
    """Whether another column carries the point on. A column that the user named stands alone."""
    last = point.pieces[-1]
    if last.setup.point and piece.setup.point:
        return False
    if last.setup.height_m is None or piece.setup.height_m is None:
        is_only = last.is_alone and piece.is_alone and last.setup.height_m == piece.setup.height_m
        return is_only and last.part != piece.part
    if named & {fold_name(last.channel.name), fold_name(piece.channel.name)}:
        return False
    overlap = max(each.last for each in point.pieces) - piece.first
    has_ended = piece.first < math.inf and overlap <= _OVERLAP_SHARE * (piece.last - piece.first)
    is_same_input = input_of(piece.channel.name) == input_of(last.channel.name)
    return point.is_at(piece) and has_ended and (point.is_free_for(piece) or is_same_input)


def _points(parts: Sequence[Part], named: set[str]) -> list[_Point]:
    points: list[_Point] = []
    for index, part in enumerate(parts):
        pieces = list(_pieces(index, part))
        for start in sorted({each.setup.start for each in pieces}):
            new = []
            for piece in (each for each in pieces if each.setup.start == start):
                alike = (each for each in points if each.kind == piece.channel.sensor.kind)
                point = next((each for each in alike if _is_same(each, piece)), None)
                if point:
                    point.pieces.append(piece)
                else:
                    new.append(piece)
            for piece in new:
                alike = (each for each in points if each.kind == piece.channel.sensor.kind)
                ended = [each for each in alike if _is_successor(each, piece, named)]
                ended.sort(key=lambda each: each.pieces[-1].setup.boom_deg != piece.setup.boom_deg)
                if not ended:
                    points.append(_Point())
                (ended[0] if ended else points[-1]).pieces.append(piece)
    return points


def _history(pieces: Sequence[_Piece]) -> tuple[tuple[str, SensorSetup], ...]:
    """Each column and setup, from its first value to the start of the next."""
    held = sorted((each for each in pieces if each.first < math.inf), key=lambda each: each.first)
    history: list[tuple[str, SensorSetup]] = []
    for piece in held or pieces[:1]:
        column, setup = piece.channel.name, replace(piece.setup, end=math.inf)
        if not history:
            history.append((column, replace(setup, start=-math.inf)))
        elif history[-1] != (column, replace(setup, start=history[-1][1].start)):
            history[-1] = history[-1][0], replace(history[-1][1], end=piece.first)
            history.append((column, replace(setup, start=piece.first)))
    return tuple(history)


def _name(point: _Point, points: Sequence[_Point], taken: set[str]) -> str:
    """Its column's, unless a description names it and it has had several or has shared one."""
    first = point.pieces[0]
    name = first.channel.name
    if first.setup.point:
        columns = {each.channel.name for each in point.pieces}
        others = (piece for each in points if each is not point for piece in each.pieces)
        if len(columns) > 1 or any(each.channel.name in columns for each in others):
            name = first.setup.point
    if name.lower() in taken and first.setup.height_m:
        name += f" at {first.setup.height_m:g} m"
    while name.lower() in taken:
        name += "'"
    taken.add(name.lower())
    return name


def _gathered(pieces: Sequence[_Piece], parts: Sequence[Part]) -> SensorChannel:
    """With NaN in the rows that no piece has."""
    first = pieces[0].channel
    if len(parts) == 1 and pieces[0].rows is True and len(pieces) == 1:
        return first
    starts = np.cumsum([0, *(len(part.seconds) for part in parts)])
    values = np.full(starts[-1], np.nan)
    for piece in pieces:
        own, theirs = values[starts[piece.part] : starts[piece.part + 1]], piece.channel.values
        np.copyto(own, theirs, where=np.isfinite(theirs) & piece.rows)
    unreadable = {id(each.channel): each.channel.unreadable for each in pieces}
    return replace(first, values=values, unreadable=sum(unreadable.values()))


def joined_channels(parts: Sequence[Part], named: set[str]) -> list[SensorChannel]:
    """A channel for each measurement point, over the rows of all the parts, and after those the
    deviation and the availability of each. `named` are the columns that options name.
    """
    points, taken = _points(parts, named), set[str]()
    beside = [{(c.of, c.sensor.kind): c for c in part.channels if c.of} for part in parts]
    channels, companions = [], []
    for point in points:
        name, history = _name(point, points, taken), _history(point.pieces)
        own = _gathered(point.pieces, parts)
        heights = (setup.height_m for _, setup in history if setup.height_m)
        sensor = replace(own.sensor, height_m=next(heights, None), boom_deg=history[-1][1].boom_deg)
        channels.append(replace(own, name=name, sensor=sensor, history=history))
        for kind in ("deviation", "availability"):
            pieces = [
                replace(piece, channel=companion)
                for piece in point.pieces
                if (companion := beside[piece.part].get((piece.channel.name, kind)))
            ]
            if pieces:
                companions.append(replace(_gathered(pieces, parts), of=name))
    return channels + companions
