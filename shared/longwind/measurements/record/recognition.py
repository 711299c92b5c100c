"""What each column measures. Its name proposes, and its values decide.

What a format, a Task 43 file or the user states is not judged, and serves to judge the rest.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from longwind.measurements.record import signs
from longwind.options import ReadOptions
from longwind.tables import column_names as names
from longwind.tables.table import Column, Kind, Sensor, folded
from longwind.wind.arrays import Floats

_PIECES, _PIECE_ROWS = 30, 150
# With no height to go by, a sensor's statistics stand within so many columns of each other.
_NEAR = 8
_BOOM_OR_NUMBER = re.compile(r"\d|(?<![A-Z])(?:[NSEW]{1,3}|[AB])(?![A-Za-z])|[\W_]")


@dataclass
class Candidate:
    """One column of several tables that have the same heading."""

    place: int
    parts: Sequence[Column]
    sensor: Sensor
    is_stated: bool
    passed_over: str = ""  # why it is not what its name says

    @property
    def name(self) -> str:
        return self.parts[0].name

    @cached_property
    def says_wind(self) -> bool:
        return self.is_stated or names.says_wind(self.parts[0])

    @cached_property
    def values(self) -> Floats:
        """Stretches from all over the record."""
        parts = self.parts[:: len(self.parts) // _PIECES + 1]
        pieces = []
        for part in parts:
            rows = np.arange(len(part.values))
            every = len(rows) * len(parts) // (_PIECES * _PIECE_ROWS) + 1
            pieces.append(part.values.iloc[rows[rows // _PIECE_ROWS % every == 0]])
        return Column(self.name, pd.concat(pieces, ignore_index=True)).numbers()

    @cached_property
    def speeds(self) -> Floats:
        return signs.as_speeds(self.values * names.M_S_PER_UNIT.get(self.sensor.unit or "", 1.0))

    def take_for(self, kind: Kind) -> None:
        self.sensor = replace(self.sensor, kind=kind, is_guessed=True)

    def pass_over(self, why: str, kind: Kind = "other") -> None:
        if self.says_wind or self.sensor.kind == "direction":
            self.passed_over = why
        self.sensor = replace(self.sensor, kind=kind)


def _of_kind(columns: Sequence[Candidate], kind: Kind) -> list[Candidate]:
    return [each for each in columns if each.sensor.kind == kind]


def _unexplained(columns: Sequence[Candidate]) -> list[Candidate]:
    others = (each for each in _of_kind(columns, "other") if not each.is_stated)
    return [each for each in others if names.is_unexplained(each.parts[0])]


def _unnumber(columns: Sequence[Candidate]) -> None:
    """The 12 of `M12_WS` is no height where `M11_WS` and `M10_WS` stand beside it."""
    families = defaultdict(list)
    for each in columns:
        if not each.is_stated and not names.height_in(f"{each.name} {each.parts[0].label}"):
            families[re.sub(r"\d+", "0", each.name)].append(each)
    for family in families.values():
        numbers = {int(digits) for each in family for digits in re.findall(r"\d{1,4}", each.name)}
        if any(
            {e.sensor.height_m - 1, e.sensor.height_m - 2} <= numbers
            for e in family
            if e.sensor.height_m
        ):
            for each in family:
                each.sensor = replace(each.sensor, height_m=None)


def _judge_availability(column: Candidate) -> None:
    """In percent or as a share. A quality that never nears 100 is a code."""
    known = column.values[(column.values >= 0) & (column.values < 999)]
    top = known.max(initial=0)
    is_rating = names.says_quality(column.name)
    if not len(known) or top > 100.5 or (is_rating and (top < 50 or np.median(known) < 10)):
        column.sensor = replace(column.sensor, kind="other")
    else:
        is_share = top <= 1 and "%" not in column.name + column.parts[0].label
        column.sensor = replace(column.sensor, unit="share" if is_share else "%")


def _judge_alone(columns: Sequence[Candidate]) -> None:
    for each in _of_kind(columns, "availability"):
        if each.sensor.unit != "%":
            _judge_availability(each)
    wind = _of_kind(columns, "speed") + _of_kind(columns, "direction")
    for each in (each for each in wind if not each.is_stated):
        peers = [other for other in wind if other.sensor.kind == each.sensor.kind]
        level = [other for other in peers if other.sensor.height_m == each.sensor.height_m]
        if each.sensor.kind == "speed" and signs.is_signed(each.values):
            each.pass_over("it has both signs")
        elif len(peers) > 1 and signs.is_code(each.values):
            each.pass_over("it holds a few codes")
        elif each.sensor.kind == "direction" and signs.hardly_varies(each.values):
            each.pass_over("it hardly varies")
        elif any(signs.is_sparse(each.values, o.values) for o in level[:_NEAR] if o is not each):
            each.sensor = replace(each.sensor, kind="other")


def _find_cups(columns: Sequence[Candidate]) -> None:
    """A column at a height that follows a cup, at a like speed, is one."""
    cups = _of_kind(columns, "speed")[:_NEAR]
    for each in _unexplained(columns):
        could_be = (
            each.sensor.height_m and not each.sensor.unit and signs.could_be_wind(each.values)
        )
        if could_be and any(_follows(each, cup) for cup in cups):
            each.take_for("speed")


def _follows(one: Candidate, other: Candidate) -> bool:
    is_like = 0.5 < signs.share_of(one.speeds, other.speeds) < 2
    return is_like and signs.agreement(one.speeds, other.speeds) > 0.85


def _guess_cups(columns: Sequence[Candidate]) -> None:
    """With no name or unit for any: what varies as wind does, and steadies a vane or follows the
    like at another height.
    """
    windy = [each for each in _unexplained(columns) if signs.could_be_wind(each.values)]
    windy = [each for each in windy if not each.sensor.unit]
    vanes = _of_kind(columns, "direction") or _could_be_vanes(columns)
    for each in windy:
        height = each.sensor.height_m
        above_or_below = (o for o in windy if height and o.sensor.height_m not in (None, height))
        near = (vane for vane in vanes if abs(vane.place - each.place) <= _NEAR or height)
        if any(signs.steadies(each.speeds, vane.values) for vane in near) or (
            not vanes and any(_follows(each, other) for other in above_or_below)
        ):
            each.take_for("speed")


def _rivals(cup: Candidate, cups: Sequence[Candidate]) -> Iterator[Candidate]:
    """Those that may be other statistics of the same sensor. Twins differ only in their place."""
    for other in cups:
        height = cup.sensor.height_m
        is_near = other.sensor.height_m == height and (
            height or abs(other.place - cup.place) <= _NEAR
        )
        stems = {_BOOM_OR_NUMBER.sub("", each.name) for each in (cup, other)}
        are_twins = len(stems) == 1 and cup.says_wind and cup.name != other.name
        if is_near and other is not cup and not are_twins:
            yield other


def _judge_statistics(columns: Sequence[Candidate]) -> None:
    """Of one sensor's columns, a maximum is above all others, and the mean above the rest."""
    cups = _of_kind(columns, "speed")
    rivals = {cup.place: list(_rivals(cup, cups)) for cup in cups}

    def may_yield(cup: Candidate, other: Candidate) -> bool:
        is_sure = cup.is_stated or (cup.says_wind and names.says_mean(cup.parts[0]))
        return not is_sure and other.sensor.kind == "speed" and cup.says_wind <= other.says_wind

    def above(cup: Candidate) -> list[Candidate]:
        return [o for o in rivals[cup.place] if signs.is_bounded_by(cup.speeds, o.speeds)]

    bounds = {cup.place: above(cup) for cup in cups}
    for cup in (each for each in cups if not bounds[each.place]):
        means = [
            other
            for other in rivals[cup.place]
            if any(each is cup for each in bounds[other.place]) and may_yield(cup, other)
            if not signs.is_slight_beside(other.speeds, cup.speeds)
        ]
        if means:
            for each in means if cup.says_wind else ():
                each.sensor = replace(each.sensor, is_guessed=not names.says_mean(each.parts[0]))
            cup.pass_over(f"it is never under {means[0].name}, and so is a maximum")
    for cup in _of_kind(cups, "speed"):
        for other in (each for each in rivals[cup.place] if may_yield(cup, each)):
            is_slight = signs.is_slight_beside(cup.speeds, other.speeds)
            if is_slight or any(each is other for each in bounds[cup.place]):
                is_spread = is_slight and cup.says_wind and other.says_wind
                kind: Kind = "deviation" if is_spread and cup.sensor.height_m else "other"
                cup.pass_over(
                    f"it is well under {other.name}, as a deviation or a minimum is", kind
                )
                break


def _judge_together(columns: Sequence[Candidate]) -> None:
    """A cup follows another, and a vane goes about as far round as another."""
    cups = _of_kind(columns, "speed")
    for cup in cups:
        if cup.is_stated or (cup.says_wind and not (cup.sensor.height_m and len(cups) > 2)):
            continue  # with no height it may be another station's, and of two either may be wrong
        others = [each for each in cups if each is not cup and (each.says_wind or len(cups) > 2)]
        others.sort(
            key=lambda each: abs(np.log((each.sensor.height_m or 1) / (cup.sensor.height_m or 1)))
        )
        known = (
            r for o in others[:_NEAR] if np.isfinite(r := signs.agreement(cup.speeds, o.speeds))
        )
        if next(known, 1) < 0.3 and all(r < 0.3 for r in known):
            cup.pass_over("it follows none of the other speeds")
    vanes = _of_kind(columns, "direction")
    if len(vanes) > 1 and any(signs.sectors_covered(each.values) >= 10 for each in vanes):
        for vane in (e for e in vanes if not e.is_stated and e.sensor.unit in (None, "°")):
            if signs.stays_low(vane.values):
                vane.pass_over("it keeps to a small part of the circle")


def _could_be_vanes(columns: Sequence[Candidate]) -> list[Candidate]:
    """Those in degrees, if there are any."""
    found = [
        each
        for each in _unexplained(columns)
        if each.sensor.unit in (None, "°")
        and signs.could_be_vane(each.values, bool(each.sensor.unit))
    ]
    return [each for each in found if each.sensor.unit] or found


def _find_vanes(columns: Sequence[Candidate]) -> None:
    if any(each.sensor.kind in ("direction", "u", "v") for each in columns):
        return
    cups = _of_kind(columns, "speed")[:_NEAR]
    found = _could_be_vanes(columns)
    for each in found:
        if any(signs.is_sparse(each.values, other.values) for other in found[:_NEAR]):
            continue
        if each.sensor.unit or any(signs.steadies(cup.speeds, each.values) for cup in cups):
            each.take_for("direction")


def _proposed(
    column: Column, stated: dict[str, Sensor], options: ReadOptions
) -> tuple[Sensor, bool]:
    """The user's word beats the station's, and that the name."""
    guess, known = names.sensor_of(column), stated.get(column.name.lower())
    sensor = replace(known, unit=known.unit or guess.unit) if known else guess
    if folded(column.name) == folded(options.speed or ""):
        return replace(sensor, kind="speed"), True
    if folded(column.name) == folded(options.direction or ""):
        return replace(sensor, kind="direction"), True
    return sensor, known is not None


def recognised(
    tables: Sequence[Sequence[Column]], stated: dict[str, Sensor], options: ReadOptions, guess: bool
) -> list[Candidate]:
    """The columns of tables that share a heading. To `guess` is to find cups by values alone."""
    columns = [
        Candidate(place, parts, *_proposed(parts[0], stated, options))
        for place, parts in enumerate(zip(*tables, strict=True))
    ]
    _unnumber(columns)
    _judge_alone(columns)
    if guess:
        _guess_cups(columns)
    _find_cups(columns)
    _judge_statistics(columns)
    _judge_together(columns)
    _find_vanes(columns)
    for cup in (each for each in _of_kind(columns, "speed") if not each.says_wind):
        cup.take_for("speed")  # a unit alone does not tell a mean from a gust
    return columns
