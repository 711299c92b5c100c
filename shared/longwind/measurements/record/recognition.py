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
from longwind.measurements.record.channels import DEGREES_PER_UNIT
from longwind.measurements.record.told_columns import told_columns
from longwind.spec.options import ReadOptions
from longwind.tables import column_names as names
from longwind.tables.table import Column, Sensor, SensorKind, fold_name
from longwind.wind.arrays import Floats

_PIECES, _PIECE_ROWS = 30, 150
# With no height to go by, a sensor's statistics stand within so many columns of each other.
_NEAR = 8
# An availability in percent reaches this at some time.
_NEARLY_ALL = 75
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
        if self.is_stated or names.names_wind(self.parts[0]):
            return True
        return names.sensor_of(self.parts[0]).kind in ("u", "v")  # as in V80

    @cached_property
    def is_unexplained(self) -> bool:
        return not self.is_stated and names.is_unidentified(self.parts[0])

    @cached_property
    def says_mean(self) -> bool:
        is_plain = self.is_stated or fold_name(self.name) == "speed"
        return is_plain or (self.says_wind and names.names_mean(self.parts[0]))

    @cached_property
    def values(self) -> Floats:
        """Stretches from all over the record."""
        if len(self.parts) == 1 and len(self.parts[0].values) <= _PIECES * _PIECE_ROWS:
            return self.parts[0].numbers()
        parts = self.parts[:: len(self.parts) // _PIECES + 1]
        pieces = []
        for part in parts:
            size = len(part.values)
            every = size * len(parts) // (_PIECES * _PIECE_ROWS) + 1
            rows = np.arange(0, size, every * _PIECE_ROWS)[:, None] + np.arange(_PIECE_ROWS)
            pieces.append(part.values.iloc[rows[rows < size]])
        return Column(self.name, pd.concat(pieces, ignore_index=True)).numbers()

    @cached_property
    def speeds(self) -> Floats:
        return signs.as_speeds(self.values * names.M_S_PER_UNIT.get(self.sensor.unit or "", 1.0))

    @cached_property
    def degrees(self) -> Floats:
        return self.values * DEGREES_PER_UNIT.get(self.sensor.unit or "", 1.0)

    @cached_property
    def could_be_wind(self) -> bool:
        """A speed's unit would have explained it, and any other rules that out."""
        return not self.sensor.unit and signs.could_be_wind(self.values)

    def take_for(self, kind: SensorKind) -> None:
        self.sensor = replace(self.sensor, kind=kind, is_guessed=True)

    def pass_over(self, why: str, kind: SensorKind = "other") -> None:
        if self.says_wind or self.sensor.kind == "direction":
            self.passed_over = why
        self.sensor = replace(self.sensor, kind=kind)


def _of_kind(columns: Sequence[Candidate], kind: SensorKind) -> list[Candidate]:
    return [each for each in columns if each.sensor.kind == kind]


def _unexplained(columns: Sequence[Candidate]) -> list[Candidate]:
    return [each for each in _of_kind(columns, "other") if each.is_unexplained]


def _unnumber(columns: Sequence[Candidate]) -> None:
    """The 12 of `M12_WS` is no height where `M11_WS` and `M10_WS` stand beside it."""
    families = defaultdict(list)
    for each in columns:
        if not each.is_stated and not names.height_in(f"{each.name} {each.parts[0].label}"):
            families[re.sub(r"\d+", "0", each.name)].append(each)
    for family in families.values():
        numbers = ([int(digits) for digits in re.findall(r"\d{1,4}", e.name)] for e in family)
        heights = {each.sensor.height_m for each in family}
        for counted in map(set, zip(*numbers, strict=False)):
            if any({number - 1, number - 2} <= counted for number in counted & heights):
                for each in family:
                    each.sensor = replace(each.sensor, height_m=None)


def _judge_availability(column: Candidate) -> None:
    """In percent or as a share. One that never nears 100 is a count or a code, unless it says %."""
    known = column.values[(column.values >= 0) & (column.values < 999)]
    top, says_percent = known.max(initial=0), "%" in column.name + column.parts[0].label
    if top <= 1 and not says_percent and not names.names_quality(column.name):
        column.sensor = replace(column.sensor, unit="share")
    elif top <= 100.5 and (says_percent or top >= _NEARLY_ALL):
        column.sensor = replace(column.sensor, unit="%")
    else:
        column.sensor = replace(column.sensor, kind="other")


def _judge_components(columns: Sequence[Candidate]) -> None:
    """A u or a v with no partner is a speed, if it has one sign and its height has no other. They
    are the letters of a voltage too.
    """
    for each in _of_kind(columns, "u") + _of_kind(columns, "v"):
        if not each.is_stated and signs.hardly_varies(each.values):
            each.sensor = replace(each.sensor, kind="other")
    there = {(each.sensor.kind, each.sensor.height_m) for each in columns}
    for each in _of_kind(columns, "u") + _of_kind(columns, "v"):
        height = each.sensor.height_m
        if not {("u", height), ("v", height)} <= there:
            has_sign = ((each.values < 0) & (each.values > -75)).any()
            is_speed = not has_sign and ("speed", height) not in there
            each.sensor = replace(each.sensor, kind="speed" if is_speed else "other")


def _judge_alone(columns: Sequence[Candidate]) -> None:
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
    for each in (each for each in _unexplained(columns) if each.sensor.height_m):
        if each.could_be_wind and any(_follows(each, cup) for cup in cups):
            each.take_for("speed")


def _follows(one: Candidate, other: Candidate) -> bool:
    is_like = 0.5 < signs.share_of(one.speeds, other.speeds) < 2
    return is_like and signs.agreement(one.speeds, other.speeds) > 0.85


def _guess_cups(columns: Sequence[Candidate]) -> None:
    """With no name or unit for any: what varies as wind does, and steadies a vane or follows the
    like at another height.
    """
    windy = [each for each in _unexplained(columns) if each.could_be_wind]
    vanes = _of_kind(columns, "direction") or _could_be_vanes(columns)
    for vane in vanes:
        near = [e for e in windy if e.sensor.height_m or abs(vane.place - e.place) <= _NEAR]
        scores = [signs.steadying(each.speeds, vane.values) for each in near]
        for each, score in zip(near, scores, strict=True):
            if score > max(signs.STEADYING, 0.7 * max(scores)):
                each.take_for("speed")
    placed = [] if vanes else [each for each in windy if each.sensor.height_m]
    for each in placed:
        if any(e.sensor.height_m != each.sensor.height_m and _follows(each, e) for e in placed):
            each.take_for("speed")


def _rivals(cup: Candidate, cups: Sequence[Candidate]) -> Iterator[Candidate]:
    """Those that may be other statistics of the same sensor. Twins differ only in their place."""
    height = cup.sensor.height_m
    for other in (each for each in cups if each is not cup and each.sensor.height_m == height):
        if height or abs(other.place - cup.place) <= _NEAR:
            stems = {_BOOM_OR_NUMBER.sub("", each.name) for each in (cup, other)}
            if not (len(stems) == 1 and cup.says_wind and cup.name != other.name):
                yield other


def _judge_statistics(columns: Sequence[Candidate]) -> None:
    """Each likeliest mean in turn puts the columns that stay above or below it in their place."""
    cups = _of_kind(columns, "speed")
    rivals = {cup.place: list(_rivals(cup, cups)) for cup in cups}
    pairs = [(cup, other) for cup in cups for other in rivals[cup.place]]
    under = {(a.place, b.place) for a, b in pairs if signs.is_bounded_by(a.speeds, b.speeds)}
    slight = {(a.place, b.place) for a, b in pairs if signs.is_slight_beside(a.speeds, b.speeds)}
    minima = under - slight

    def unlikeliness(cup: Candidate) -> tuple[bool, ...]:
        others = [other.place for other in rivals[cup.place]]
        return (
            not cup.says_mean,
            not cup.says_wind,
            any((cup.place, other) in slight for other in others),
            not any((cup.place, other) in under for other in others),
            not any((other, cup.place) in minima for other in others),
        )

    for mean in sorted(cups, key=unlikeliness):
        for other in rivals[mean.place] if mean.sensor.kind == "speed" else ():
            if other.says_mean or other.says_wind > mean.says_wind or other.sensor.kind != "speed":
                continue
            if (other.place, mean.place) in slight:
                kind: SensorKind = (
                    "deviation" if other.says_wind and mean.sensor.height_m else "other"
                )
                other.pass_over(f"it is a small part of {mean.name}, as a deviation is", kind)
            elif (other.place, mean.place) in under:
                other.pass_over(f"it is never over {mean.name}, as a minimum is")
            elif (mean.place, other.place) in under:
                other.pass_over(f"it is never under {mean.name}, as a maximum is")
                if other.says_wind and not mean.says_mean:
                    mean.take_for("speed")  # or else it is the other's minimum


def _judge_cups_together(columns: Sequence[Candidate]) -> None:
    cups = _of_kind(columns, "speed")
    for cup in cups:
        if cup.is_stated or (cup.says_wind and not (cup.sensor.height_m and len(cups) > 2)):
            continue  # with no height it may be another station's, and of two either may be wrong
        others = [each for each in cups if each is not cup and (each.says_wind or len(cups) > 2)]
        others.sort(key=lambda each: abs((each.sensor.height_m or 0) - (cup.sensor.height_m or 0)))
        tests = (signs.is_unrelated(cup.speeds, each.speeds) for each in others[:_NEAR])
        known = (each for each in tests if each is not None)
        if next(known, False) and all(known):
            cup.pass_over("it follows none of the other speeds")


def _judge_vanes_together(columns: Sequence[Candidate]) -> None:
    vanes = _of_kind(columns, "direction")
    in_degrees = [each for each in vanes if not each.is_stated and each.sensor.unit in (None, "°")]
    low = [each for each in in_degrees if signs.stays_low(each.values)]
    others = vanes + _could_be_vanes(columns) if low else []
    is_radians_or_tens = (
        len(vanes) == 1 and not (vanes[0].values[vanes[0].values <= 360] > 36).any()
    )
    if not is_radians_or_tens and any(signs.sectors_covered(each.values) >= 10 for each in others):
        for vane in low:
            vane.pass_over("it keeps to a small part of the circle")


def _could_be_vanes(columns: Sequence[Candidate]) -> list[Candidate]:
    """Those in degrees, if there are any."""
    found = [
        each
        for each in _unexplained(columns)
        if each.sensor.unit in (None, "°", *DEGREES_PER_UNIT)
        and signs.could_be_vane(each.degrees, bool(each.sensor.unit))
    ]
    return [each for each in found if each.sensor.unit] or found


def _find_vanes(columns: Sequence[Candidate]) -> None:
    if any(each.sensor.kind in ("direction", "u") for each in columns):
        return
    cups = _of_kind(columns, "speed")[:_NEAR]
    found = _could_be_vanes(columns)
    for each in found:
        if any(signs.is_sparse(each.values, other.values) for other in found[:_NEAR]):
            continue
        scores = (signs.steadying(cup.speeds, each.values) for cup in cups)
        if each.sensor.unit or max(scores, default=0) > signs.STEADYING:
            each.take_for("direction")


def _proposed(
    column: Column, stated: dict[str, Sensor], options: ReadOptions
) -> tuple[Sensor, bool]:
    """The user's word beats the station's, and that the name."""
    guess, known = names.sensor_of(column), stated.get(column.name.lower())
    sensor = replace(known, unit=known.unit or guess.unit) if known else guess
    told = told_columns(options.column).get(fold_name(column.name))
    if told:
        # A lidar's column finds its deviation and its availability by the height that the file
        # gives them all. It takes the user's height afterwards, as a measurement point.
        keeps_height = told.kind in ("speed", "direction") and sensor.height_m
        height_m = sensor.height_m if keeps_height else told.height_m or sensor.height_m
        unit = sensor.unit if sensor.kind in (told.kind, "other") else None
        return replace(sensor, kind=told.kind, height_m=height_m, unit=told.unit or unit), True
    if fold_name(column.name) == fold_name(options.speed or ""):
        return replace(sensor, kind="speed"), True
    if fold_name(column.name) == fold_name(options.direction or ""):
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
    for each in _of_kind(columns, "availability"):
        if each.sensor.unit != "%":
            _judge_availability(each)
    _judge_components(columns)
    _judge_alone(columns)
    if guess:
        _guess_cups(columns)
    _find_cups(columns)
    _judge_statistics(columns)
    _judge_cups_together(columns)
    _judge_vanes_together(columns)
    _find_vanes(columns)
    for cup in (each for each in _of_kind(columns, "speed") if not each.says_wind):
        cup.take_for("speed")  # a unit alone does not tell a mean from a gust
    return columns
