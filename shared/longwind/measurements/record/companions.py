"""Matching columns of standard deviation and of availability to their sensors."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from longwind.tables.column_names import sensor_identifiers, sensor_of, without_deviation
from longwind.tables.table import Column, Sensor

_UNIT_OR_MEAN = re.compile(r"[(\[].*?[)\]]|m/s|average|avg|mean|mittel(wert)?|[\W_]")

DescribedColumn = tuple[Column, Sensor]


def _stem(column: Column) -> tuple[str, float | None]:
    """Return the name and height that all the statistics of one sensor share."""
    return _UNIT_OR_MEAN.sub("", column.name.lower()), sensor_of(column).height_m


def deviations_of(columns: Sequence[DescribedColumn]) -> Iterator[tuple[int, int]]:
    """Yield the column index of each standard deviation, and that of its anemometer.

    The anemometer is the one with the same name, or else the only one at that height.
    """
    anemometers = [index for index, (_, sensor) in enumerate(columns) if sensor.kind == "speed"]
    by_stem = {_stem(columns[index][0]): index for index in reversed(anemometers)}
    by_name: dict[int, int] = {}
    by_height: dict[int, int] = {}
    for index, (column, sensor) in enumerate(columns):
        is_stated = sensor.kind == "deviation"
        name = without_deviation(column.name) if is_stated or sensor.kind == "other" else None
        if name:
            bare = replace(column, name=name, label=without_deviation(column.label) or column.label)
            anemometer = by_stem.get(_stem(bare))
            if anemometer is not None:
                by_name.setdefault(anemometer, index)
                continue
            if not is_stated:
                guess = sensor_of(bare)
                if guess.kind == "speed":
                    sensor = replace(guess, kind="deviation")
        if sensor.kind == "deviation":
            at_height = [
                anemometer
                for anemometer in anemometers
                if columns[anemometer][1].height_m == sensor.height_m
            ]
            if len(at_height) == 1:
                by_height.setdefault(at_height[0], index)
    return ((index, anemometer) for anemometer, index in (by_height | by_name).items())


def availabilities_of(columns: Sequence[DescribedColumn]) -> Iterator[tuple[int, list[int]]]:
    """Yield the column index of each availability, and those of the columns that it rates.

    These are the speeds and directions at its height whose names have all its identifiers. A single
    availability with no height rates every height.
    """
    rated = [(i, c, s) for i, (c, s) in enumerate(columns) if s.kind in ("speed", "direction")]
    ratings = [(i, c, s) for i, (c, s) in enumerate(columns) if s.kind == "availability"]
    for index, column, sensor in ratings:
        at_height = [(i, c) for i, c, other in rated if other.height_m == sensor.height_m]
        if not at_height and sensor.height_m is None and len(ratings) == 1:
            at_height = [(i, c) for i, c, _ in rated]
        identifiers = sensor_identifiers(column.name)
        owners = [i for i, c in at_height if identifiers <= sensor_identifiers(c.name)]
        is_only_one = sum(other.height_m == sensor.height_m for *_, other in ratings) == 1
        if not owners and sensor.height_m and is_only_one:
            owners = [i for i, _ in at_height]
        yield index, owners
