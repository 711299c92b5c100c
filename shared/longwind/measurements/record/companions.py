"""Which columns hold each sensor's standard deviation and its availability."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from longwind.tables.column_names import sensor_identifiers, sensor_of, without_deviation
from longwind.tables.table import Column, Sensor

_UNIT_OR_MEAN = re.compile(r"[(\[].*?[)\]]|m/s|average|avg|mean|mittel(wert)?|[\W_]")

Sensed = tuple[Column, Sensor]


def _stem(column: Column) -> tuple[str, float | None]:
    """What all the statistics of one sensor share. Its height may stand in a row of its own."""
    return _UNIT_OR_MEAN.sub("", column.name.lower()), sensor_of(column).height_m


def deviations_of(columns: Sequence[Sensed]) -> Iterator[tuple[int, int]]:
    """The places of each deviation and of its anemometer: the one of the same name, or else the
    only one at its height.
    """
    cups = [place for place, (_, sensor) in enumerate(columns) if sensor.kind == "speed"]
    by_stem = {_stem(columns[place][0]): place for place in reversed(cups)}
    named: dict[int, int] = {}
    placed: dict[int, int] = {}
    for place, (column, sensor) in enumerate(columns):
        is_stated = sensor.kind == "deviation"
        if (is_stated or sensor.kind == "other") and (name := without_deviation(column.name)):
            bare = replace(column, name=name, label=without_deviation(column.label) or column.label)
            cup = by_stem.get(_stem(bare))
            if cup is not None:
                named.setdefault(cup, place)
                continue
            if not is_stated and (guess := sensor_of(bare)).kind == "speed":
                sensor = replace(guess, kind="deviation")
        if sensor.kind == "deviation":
            level = [cup for cup in cups if columns[cup][1].height_m == sensor.height_m]
            if len(level) == 1:
                placed.setdefault(level[0], place)
    return ((place, cup) for cup, place in (placed | named).items())


def availabilities_of(columns: Sequence[Sensed]) -> Iterator[tuple[int, list[int]]]:
    """The place of each availability, and of the speeds and directions that it rates: those at its
    height whose names have all that its own name has. One with no height may rate every height.
    """
    rated = [(i, c, s) for i, (c, s) in enumerate(columns) if s.kind in ("speed", "direction")]
    ratings = [(i, c, s) for i, (c, s) in enumerate(columns) if s.kind == "availability"]
    for place, column, sensor in ratings:
        level = [(i, c) for i, c, own in rated if own.height_m == sensor.height_m]
        if not level and sensor.height_m is None and len(ratings) == 1:
            level = [(i, c) for i, c, _ in rated]
        marks = sensor_identifiers(column.name)
        owners = [i for i, c in level if marks <= sensor_identifiers(c.name)]
        is_only_one = sum(own.height_m == sensor.height_m for *_, own in ratings) == 1
        if not owners and sensor.height_m and is_only_one:
            owners = [i for i, _ in level]
        yield place, owners
