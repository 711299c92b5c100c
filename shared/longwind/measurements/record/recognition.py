"""Recognising what each column measures, from its name and then from its values.

What a format, a Task 43 file or the user states is accepted, and helps to recognise the rest.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from longwind.measurements.record import value_tests
from longwind.measurements.record.candidate_columns import NEAR, CandidateColumn, of_kind
from longwind.measurements.record.channels import DEGREES_PER_UNIT
from longwind.measurements.record.declared_columns import declared_columns
from longwind.measurements.record.other_statistics import reject_other_statistics
from longwind.spec.options import ReadOptions
from longwind.tables import column_names as names
from longwind.tables.compass import language_of
from longwind.tables.table import Column, Sensor, fold_name

# An availability in percent reaches this value at some time.
_NEARLY_ALL = 75


def _unidentified(columns: Sequence[CandidateColumn]) -> list[CandidateColumn]:
    return [each for each in of_kind(columns, "other") if each.is_unidentified]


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
    for each in of_kind(columns, "u") + of_kind(columns, "v"):
        if not each.is_stated and value_tests.hardly_varies(each.values):
            each.sensor = replace(each.sensor, kind="other")
    present = {(each.sensor.kind, each.sensor.height_m) for each in columns}
    for each in of_kind(columns, "u") + of_kind(columns, "v"):
        height = each.sensor.height_m
        if not {("u", height), ("v", height)} <= present:
            has_sign = ((each.values < 0) & (each.values > -75)).any()
            is_speed = not has_sign and ("speed", height) not in present
            each.sensor = replace(each.sensor, kind="speed" if is_speed else "other")


def _check_each_column(columns: Sequence[CandidateColumn]) -> None:
    wind = of_kind(columns, "speed") + of_kind(columns, "direction")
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
            value_tests.is_sparse(each.values, o.values) for o in at_height[:NEAR] if o is not each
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
    anemometers = of_kind(columns, "speed")[:NEAR]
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
    vanes = of_kind(columns, "direction") or _could_be_vanes(columns)
    for vane in vanes:
        near = [e for e in windy if e.sensor.height_m or abs(vane.index - e.index) <= NEAR]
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


def _reject_unrelated_speeds(columns: Sequence[CandidateColumn]) -> None:
    anemometers = of_kind(columns, "speed")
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
        tests = (value_tests.is_unrelated(anemometer.speeds, each.speeds) for each in others[:NEAR])
        known = (each for each in tests if each is not None)
        if next(known, False) and all(known):
            anemometer.reject("it correlates with none of the other speeds")


def _reject_direction_deviations(columns: Sequence[CandidateColumn]) -> None:
    vanes = of_kind(columns, "direction")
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
    anemometers = of_kind(columns, "speed")[:NEAR]
    found = _could_be_vanes(columns)
    for each in found:
        if any(value_tests.is_sparse(each.values, other.values) for other in found[:NEAR]):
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
    for each in of_kind(columns, "availability"):
        if each.sensor.unit != "%":
            _check_availability(each)
    _check_components(columns)
    _check_each_column(columns)
    for each in of_kind(columns, "direction"):
        _read_compass_points(each)
    if guess:
        _guess_anemometers(columns)
    _find_more_anemometers(columns)
    reject_other_statistics(columns)
    _reject_unrelated_speeds(columns)
    _reject_direction_deviations(columns)
    _find_vanes(columns)
    for anemometer in (each for each in of_kind(columns, "speed") if not each.names_wind):
        anemometer.guess_as("speed")  # A unit alone does not distinguish a mean from a gust.
    return columns
