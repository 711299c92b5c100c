"""Telling a mean speed from its maximum, minimum and standard deviation by their values."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from longwind.measurements.record import value_tests
from longwind.measurements.record.candidate_columns import NEAR, CandidateColumn, of_kind
from longwind.tables.table import SensorKind

_BOOM_OR_NUMBER = re.compile(r"\d|(?<![A-Z])(?:[NSEW]{1,3}|[AB])(?![A-Za-z])|[\W_]")
# Above this fraction of another column, a column may be the mean of that gust.
_MAX_TURBULENCE = 0.25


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
        if height or abs(other.index - anemometer.index) <= NEAR:
            stems = {_BOOM_OR_NUMBER.sub("", each.name) for each in (anemometer, other)}
            if not (len(stems) == 1 and anemometer.names_wind and anemometer.name != other.name):
                yield other


def reject_other_statistics(columns: Sequence[CandidateColumn]) -> None:
    """Reject columns that are the maximum, minimum or standard deviation of another.

    The columns are taken in order of how likely each is to be a mean. If only the values speak for
    it, the rejected columns become its rivals, so that the user is asked.
    """
    anemometers = of_kind(columns, "speed")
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
        rejected, doubts = [], []
        for other in related[mean.index] if mean.sensor.kind == "speed" else ():
            if (
                other.names_mean
                or other.names_wind > mean.names_wind
                or other.sensor.kind != "speed"
            ):
                continue
            if (other.index, mean.index) in much_smaller:
                kind: SensorKind = (
                    "deviation" if other.names_wind and mean.sensor.height_m else "other"
                )
                other.reject(
                    f"it is a small fraction of {mean.name}, like a standard deviation", kind
                )
                could_be_mean = other.mean_speed > _MAX_TURBULENCE * mean.mean_speed
            elif (other.index, mean.index) in bounded:
                other.reject(f"it is never above {mean.name}, like a minimum")
                could_be_mean = True
            elif (mean.index, other.index) in bounded:
                other.reject(f"it is never below {mean.name}, like a maximum")
                could_be_mean = not is_occasional(other)
            else:
                continue
            rejected.append(other)
            doubts.append(not mean.names_wind or (could_be_mean and other.names_wind))
        if any(doubts) and not mean.names_mean:
            rivals = tuple((each.name, each.mean_speed) for each in rejected)
            mean.sensor = replace(mean.sensor, rivals=rivals)
