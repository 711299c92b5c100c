"""Recognising what each column measures, from its name and then from its values.

What a format, a Task 43 file or the user states is accepted, and helps to recognise the rest.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from longwind.measurements.record import value_tests
from longwind.measurements.record.channels import DEGREES_PER_UNIT
from longwind.measurements.record.declared_columns import declared_columns
from longwind.spec.options import ReadOptions
from longwind.tables import column_names as names
from longwind.tables.compass import language_of
from longwind.tables.table import Column, Sensor, SensorKind, fold_name
from longwind.wind.arrays import Floats

_SAMPLE_BLOCKS, _BLOCK_ROWS = 30, 150
# If there are no heights, one sensor's statistics are expected within this many columns.
_NEAR = 8
# An availability in percent reaches this value at some time.
_NEARLY_ALL = 75
_BOOM_OR_NUMBER = re.compile(r"\d|(?<![A-Z])(?:[NSEW]{1,3}|[AB])(?![A-Za-z])|[\W_]")


@dataclass
class CandidateColumn:
    """One column of all the tables that have the same heading."""

    index: int
    parts: Sequence[Column]
    sensor: Sensor
    is_stated: bool
    rejection: str = ""  # why it is not what its name suggests

    @property
    def name(self) -> str:
        return self.parts[0].name

    @cached_property
    def names_wind(self) -> bool:
        if self.is_stated or names.names_wind(self.parts[0]):
            return True
        return names.sensor_of(self.parts[0]).kind in ("u", "v")  # as in V80

    @cached_property
    def is_unidentified(self) -> bool:
        return not self.is_stated and names.is_unidentified(self.parts[0])

    @cached_property
    def names_mean(self) -> bool:
        is_plain = self.is_stated or fold_name(self.name) == "speed"
        return is_plain or (self.names_wind and names.names_mean(self.parts[0]))

    @cached_property
    def values(self) -> Floats:
        """A sample of the values, in blocks of consecutive rows from all over the record."""
        if len(self.parts) == 1 and len(self.parts[0].values) <= _SAMPLE_BLOCKS * _BLOCK_ROWS:
            return self.parts[0].numbers()
        parts = self.parts[:: len(self.parts) // _SAMPLE_BLOCKS + 1]
        blocks = []
        for part in parts:
            size = len(part.values)
            every = size * len(parts) // (_SAMPLE_BLOCKS * _BLOCK_ROWS) + 1
            rows = np.arange(0, size, every * _BLOCK_ROWS)[:, None] + np.arange(_BLOCK_ROWS)
            blocks.append(part.values.iloc[rows[rows < size]])
        return Column(self.name, pd.concat(blocks, ignore_index=True)).numbers()

    @cached_property
    def speeds(self) -> Floats:
        return value_tests.as_speeds(
            self.values * names.M_S_PER_UNIT.get(self.sensor.unit or "", 1.0)
        )

    @cached_property
    def count(self) -> int:
        return int(np.isfinite(self.values).sum())

    @property
    def mean_speed(self) -> float:
        speeds = self.values * names.M_S_PER_UNIT.get(self.sensor.unit or "", 1.0)
        return float(pd.Series(speeds[(speeds >= 0) & (speeds < 75)]).mean())

    @cached_property
    def degrees(self) -> Floats:
        return self.values * DEGREES_PER_UNIT.get(self.sensor.unit or "", 1.0)

    @cached_property
    def could_be_wind(self) -> bool:
        """Whether it has no unit and varies like wind. A unit would have identified it."""
        return not self.sensor.unit and value_tests.could_be_wind(self.values)

    def guess_as(self, kind: SensorKind) -> None:
        self.sensor = replace(self.sensor, kind=kind, is_guessed=True)

    def reject(self, why: str, kind: SensorKind = "other") -> None:
        if self.names_wind or self.sensor.kind == "direction":
            self.rejection = why
        self.sensor = replace(self.sensor, kind=kind)


def _of_kind(columns: Sequence[CandidateColumn], kind: SensorKind) -> list[CandidateColumn]:
    return [each for each in columns if each.sensor.kind == kind]


def _unidentified(columns: Sequence[CandidateColumn]) -> list[CandidateColumn]:
    return [each for each in _of_kind(columns, "other") if each.is_unidentified]


def _remove_false_heights(columns: Sequence[CandidateColumn]) -> None:
    """Remove heights that are really serial numbers, as in `M10_WS`, `M11_WS` and `M12_WS`."""
    families = defaultdict(list)
    for each in columns:
        if not each.is_stated and not names.height_in(f"{each.name} {each.parts[0].label}"):
            # A logger's channels may be numbered as both CH10 and C11.
            is_channel = re.fullmatch(r"ch?\d+", each.name, re.I)
            families["channel" if is_channel else re.sub(r"\d+", "0", each.name)].append(each)
    for family in families.values():
        numbers = ([int(digits) for digits in re.findall(r"\d{1,4}", e.name)] for e in family)
        heights = {each.sensor.height_m for each in family}
        for counted in map(set, zip(*numbers, strict=False)):
            if any({number - 1, number - 2} <= counted for number in counted & heights):
                for each in family:
                    each.sensor = replace(each.sensor, height_m=None)


def _check_availability(column: CandidateColumn) -> None:
    """Decide whether an availability is in percent or a fraction.

    One that never comes near 100 is a count or a code, unless its heading has a % sign.
    """
    known = column.values[(column.values >= 0) & (column.values < 999)]
    top, says_percent = known.max(initial=0), "%" in column.name + column.parts[0].label
    if top <= 1 and not says_percent and not names.names_quality(column.name):
        column.sensor = replace(column.sensor, unit="share")
    elif top <= 100.5 and (says_percent or top >= _NEARLY_ALL):
        column.sensor = replace(column.sensor, unit="%")
    else:
        column.sensor = replace(column.sensor, kind="other")


def _check_components(columns: Sequence[CandidateColumn]) -> None:
    """Check the columns named u and v, which may also be voltages or speeds.

    One with no partner is a speed if it is never negative and its height has no other speed.
    """
    for each in _of_kind(columns, "u") + _of_kind(columns, "v"):
        if not each.is_stated and value_tests.hardly_varies(each.values):
            each.sensor = replace(each.sensor, kind="other")
    present = {(each.sensor.kind, each.sensor.height_m) for each in columns}
    for each in _of_kind(columns, "u") + _of_kind(columns, "v"):
        height = each.sensor.height_m
        if not {("u", height), ("v", height)} <= present:
            has_sign = ((each.values < 0) & (each.values > -75)).any()
            is_speed = not has_sign and ("speed", height) not in present
            each.sensor = replace(each.sensor, kind="speed" if is_speed else "other")


def _check_each_column(columns: Sequence[CandidateColumn]) -> None:
    wind = _of_kind(columns, "speed") + _of_kind(columns, "direction")
    for each in (each for each in wind if not each.is_stated):
        peers = [other for other in wind if other.sensor.kind == each.sensor.kind]
        at_height = [other for other in peers if other.sensor.height_m == each.sensor.height_m]
        if each.sensor.kind == "speed" and value_tests.is_signed(each.values):
            each.reject("it has both positive and negative values")
        elif len(peers) > 1 and value_tests.is_code(each.values):
            each.reject("it holds only a few distinct codes")
        elif each.sensor.kind == "direction" and value_tests.hardly_varies(each.values):
            each.reject("it hardly varies")
        elif any(
            value_tests.is_sparse(each.values, o.values) for o in at_height[:_NEAR] if o is not each
        ):
            each.sensor = replace(each.sensor, kind="other")


def _read_compass_points(vane: CandidateColumn) -> None:
    """Find the language of a vane that gives words, from all of its tables together."""
    if np.isnan(vane.values).mean() <= 0.5:
        return
    words = pd.concat([part.text() for part in vane.parts])
    vane.sensor = replace(vane.sensor, language=language_of(words))
    if not vane.sensor.language and words.str.contains(r"[^\W\d]").mean() > 0.5:
        vane.rejection = "its words are not the compass points of one known language"


def _find_more_anemometers(columns: Sequence[CandidateColumn]) -> None:
    """Accept unidentified columns that have a height and follow a known anemometer closely."""
    anemometers = _of_kind(columns, "speed")[:_NEAR]
    for each in (each for each in _unidentified(columns) if each.sensor.height_m):
        if each.could_be_wind and any(_follows(each, anemometer) for anemometer in anemometers):
            each.guess_as("speed")


def _follows(one: CandidateColumn, other: CandidateColumn) -> bool:
    is_like = 0.5 < value_tests.mean_ratio(one.speeds, other.speeds) < 2
    return is_like and value_tests.speed_correlation(one.speeds, other.speeds) > 0.85


def _guess_anemometers(columns: Sequence[CandidateColumn]) -> None:
    """Find anemometers by their values alone.

    Such a column varies like wind. Either a vane is steadier when it is high, or it follows a
    similar column at another height.
    """
    windy = [each for each in _unidentified(columns) if each.could_be_wind]
    vanes = _of_kind(columns, "direction") or _could_be_vanes(columns)
    for vane in vanes:
        near = [e for e in windy if e.sensor.height_m or abs(vane.index - e.index) <= _NEAR]
        scores = [value_tests.steadiness_ratio(each.speeds, vane.values) for each in near]
        for each, score in zip(near, scores, strict=True):
            if score > max(value_tests.MIN_STEADINESS_RATIO, 0.7 * max(scores)):
                each.guess_as("speed")
    with_height = [] if vanes else [each for each in windy if each.sensor.height_m]
    for each in with_height:
        if any(
            e.sensor.height_m != each.sensor.height_m and _follows(each, e) for e in with_height
        ):
            each.guess_as("speed")


def _possible_statistics(
    anemometer: CandidateColumn, anemometers: Sequence[CandidateColumn]
) -> Iterator[CandidateColumn]:
    """Yield the columns that may be other statistics of the same sensor.

    Redundant anemometers are not, and their names differ only in the boom or a number.
    """
    height = anemometer.sensor.height_m
    for other in (
        each for each in anemometers if each is not anemometer and each.sensor.height_m == height
    ):
        if height or abs(other.index - anemometer.index) <= _NEAR:
            stems = {_BOOM_OR_NUMBER.sub("", each.name) for each in (anemometer, other)}
            if not (len(stems) == 1 and anemometer.names_wind and anemometer.name != other.name):
                yield other


def _reject_other_statistics(columns: Sequence[CandidateColumn]) -> None:
    """Reject columns that are the maximum, minimum or standard deviation of another.

    The columns are taken in order of how likely each is to be a mean.
    """
    anemometers = _of_kind(columns, "speed")
    related = {
        anemometer.index: list(_possible_statistics(anemometer, anemometers))
        for anemometer in anemometers
    }
    pairs = [
        (anemometer, other) for anemometer in anemometers for other in related[anemometer.index]
    ]
    bounded = {
        (a.index, b.index) for a, b in pairs if value_tests.is_bounded_by(a.speeds, b.speeds)
    }
    much_smaller = {
        (a.index, b.index) for a, b in pairs if value_tests.is_much_smaller(a.speeds, b.speeds)
    }
    minima = bounded - much_smaller

    def is_occasional(anemometer: CandidateColumn) -> bool:
        """A station reports its gusts only when there are any, and its mean always."""
        return any(2 * anemometer.count < other.count for other in related[anemometer.index])

    def unlikeliness(anemometer: CandidateColumn) -> tuple[bool, ...]:
        others = [other.index for other in related[anemometer.index]]
        return (
            not anemometer.names_mean,
            not anemometer.names_wind,
            is_occasional(anemometer),
            any((anemometer.index, other) in much_smaller for other in others),
            not any((anemometer.index, other) in bounded for other in others),
            not any((other, anemometer.index) in minima for other in others),
        )

    for mean in sorted(anemometers, key=unlikeliness):
        for other in related[mean.index] if mean.sensor.kind == "speed" else ():
            if (
                other.names_mean
                or other.names_wind > mean.names_wind
                or other.sensor.kind != "speed"
            ):
                continue
            is_doubted = False
            if (other.index, mean.index) in much_smaller:
                kind: SensorKind = (
                    "deviation" if other.names_wind and mean.sensor.height_m else "other"
                )
                other.reject(
                    f"it is a small fraction of {mean.name}, like a standard deviation", kind
                )
            elif (other.index, mean.index) in bounded:
                other.reject(f"it is never above {mean.name}, like a minimum")
            elif (mean.index, other.index) in bounded:
                other.reject(f"it is never below {mean.name}, like a maximum")
                is_doubted = other.names_wind and not (mean.names_mean or is_occasional(other))
            # A mean is also a small fraction of a daily gust, and lies below its maximum.
            if other.sensor.kind != "speed" and (is_doubted or not mean.names_wind):
                rivals = (*mean.sensor.rivals, (other.name, other.mean_speed))
                mean.sensor = replace(mean.sensor, rivals=rivals)


def _reject_unrelated_speeds(columns: Sequence[CandidateColumn]) -> None:
    anemometers = _of_kind(columns, "speed")
    for anemometer in anemometers:
        if anemometer.is_stated or (
            anemometer.names_wind and not (anemometer.sensor.height_m and len(anemometers) > 2)
        ):
            # With no height it may be another station's. Of only two, either may be the wrong one.
            continue
        others = [
            each
            for each in anemometers
            if each is not anemometer and (each.names_wind or len(anemometers) > 2)
        ]
        others.sort(
            key=lambda each: abs((each.sensor.height_m or 0) - (anemometer.sensor.height_m or 0))
        )
        tests = (
            value_tests.is_unrelated(anemometer.speeds, each.speeds) for each in others[:_NEAR]
        )
        known = (each for each in tests if each is not None)
        if next(known, False) and all(known):
            anemometer.reject("it correlates with none of the other speeds")


def _reject_direction_deviations(columns: Sequence[CandidateColumn]) -> None:
    vanes = _of_kind(columns, "direction")
    in_degrees = [each for each in vanes if not each.is_stated and each.sensor.unit in (None, "°")]
    low = [each for each in in_degrees if value_tests.stays_low(each.values)]
    others = vanes + _could_be_vanes(columns) if low else []
    is_radians_or_tens = (
        len(vanes) == 1 and not (vanes[0].values[vanes[0].values <= 360] > 36).any()
    )
    if not is_radians_or_tens and any(
        value_tests.sectors_covered(each.values) >= 10 for each in others
    ):
        for vane in low:
            vane.reject("it stays within a small part of the compass")


def _could_be_vanes(columns: Sequence[CandidateColumn]) -> list[CandidateColumn]:
    """Return the unidentified columns that vary like a direction, preferring those with a unit."""
    found = [
        each
        for each in _unidentified(columns)
        if each.sensor.unit in (None, "°", *DEGREES_PER_UNIT)
        and value_tests.could_be_vane(each.degrees, bool(each.sensor.unit))
    ]
    return [each for each in found if each.sensor.unit] or found


def _find_vanes(columns: Sequence[CandidateColumn]) -> None:
    if any(each.sensor.kind in ("direction", "u") for each in columns):
        return
    anemometers = _of_kind(columns, "speed")[:_NEAR]
    found = _could_be_vanes(columns)
    for each in found:
        if any(value_tests.is_sparse(each.values, other.values) for other in found[:_NEAR]):
            continue
        scores = (
            value_tests.steadiness_ratio(anemometer.speeds, each.values)
            for anemometer in anemometers
        )
        if each.sensor.unit or max(scores, default=0) > value_tests.MIN_STEADINESS_RATIO:
            each.guess_as("direction")


def _proposed(
    column: Column, stated: dict[str, Sensor], options: ReadOptions
) -> tuple[Sensor, bool]:
    """Return the proposed sensor, and whether it was stated.

    The user's options take precedence over the station's description, and that over the name.
    """
    guess, known = names.sensor_of(column), stated.get(column.name.lower())
    sensor = replace(known, unit=known.unit or guess.unit) if known else guess
    declared = declared_columns(options.column).get(fold_name(column.name))
    if declared:
        # A lidar's deviation and availability are matched by the height in the file. The user's
        # height is applied later, to the measurement point.
        keeps_height = declared.kind in ("speed", "direction") and sensor.height_m
        height_m = sensor.height_m if keeps_height else declared.height_m or sensor.height_m
        unit = sensor.unit if sensor.kind in (declared.kind, "other") else None
        return replace(
            sensor, kind=declared.kind, height_m=height_m, unit=declared.unit or unit
        ), True
    if fold_name(column.name) == fold_name(options.speed or ""):
        return replace(sensor, kind="speed"), True
    if fold_name(column.name) == fold_name(options.direction or ""):
        return replace(sensor, kind="direction"), True
    return sensor, known is not None


def recognise_columns(
    tables: Sequence[Sequence[Column]], stated: dict[str, Sensor], options: ReadOptions, guess: bool
) -> list[CandidateColumn]:
    """Recognise the columns of tables that share a heading.

    With `guess`, anemometers are also found by their values alone.
    """
    columns = [
        CandidateColumn(index, parts, *_proposed(parts[0], stated, options))
        for index, parts in enumerate(zip(*tables, strict=True))
    ]
    _remove_false_heights(columns)
    for each in _of_kind(columns, "availability"):
        if each.sensor.unit != "%":
            _check_availability(each)
    _check_components(columns)
    _check_each_column(columns)
    for each in _of_kind(columns, "direction"):
        _read_compass_points(each)
    if guess:
        _guess_anemometers(columns)
    _find_more_anemometers(columns)
    _reject_other_statistics(columns)
    _reject_unrelated_speeds(columns)
    _reject_direction_deviations(columns)
    _find_vanes(columns)
    for anemometer in (each for each in _of_kind(columns, "speed") if not each.names_wind):
        anemometer.guess_as("speed")  # A unit alone does not distinguish a mean from a gust.
    return columns
