"""References on one timeline, and the site's records that are concurrent with them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from longwind.wind.arrays import Bools, Floats, Ints, Times, as_index, correlation
from longwind.wind.lines import least_squares_line
from longwind.wind.seasons import seasonal_weights
from longwind.wind.sectors import ROSE_SECTORS, sector_of
from longwind.wind.series import WindSeries
from longwind.wind.steps import Step, months_of, seconds_of
from longwind.wind.vectors import to_components


@dataclass(frozen=True, eq=False)
class References:
    """One or more references that share their stamps."""

    names: tuple[str, ...]
    series: tuple[WindSeries, ...]
    filled: tuple[int, ...]  # how many of each one's speeds came from the first
    position: tuple[float, float] | None = None  # the site's latitude and longitude

    @property
    def time(self) -> Times:
        return self.series[0].time

    @property
    def step(self) -> Step:
        return self.series[0].step

    @cached_property
    def month(self) -> Ints:
        return months_of(self.time)


@dataclass(frozen=True, eq=False)
class Stretch:
    """Some rows of the references, rising: the campaign's, or those to predict.

    `speed` and `direction` are the lead's, which is the one that a single-reference method uses.
    """

    references: References
    rows: Ints
    lead: int = 0

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def _index(self) -> Ints | slice:
        return as_index(self.rows)

    @cached_property
    def time(self) -> Times:
        return self.references.time[self._index]

    @cached_property
    def month(self) -> Ints:
        return self.references.month[self._index]

    @cached_property
    def speed(self) -> Floats:
        return self.references.series[self.lead].speed[self._index]

    @cached_property
    def direction(self) -> Floats:
        return self.references.series[self.lead].direction[self._index]

    @cached_property
    def weights(self) -> Floats:
        return seasonal_weights(self.time, self.references.step)

    @cached_property
    def components(self) -> tuple[Floats, Floats]:
        return to_components(self.speed, self.direction)

    @cached_property
    def speed_order(self) -> Ints:
        return np.argsort(self.speed)

    @cached_property
    def _sectors(self) -> dict[int, Ints]:
        return {}

    def sector(self, sectors: int = ROSE_SECTORS) -> Ints:
        """Each row's sector, found once however many fits predict this stretch."""
        if sectors not in self._sectors:
            self._sectors[sectors] = sector_of(self.direction, sectors)
        return self._sectors[sectors]


@dataclass(frozen=True, eq=False)
class Pairs:
    """The site's speed and direction at each row of `reference`."""

    reference: Stretch
    speed: Floats
    direction: Floats

    def __len__(self) -> int:
        return len(self.speed)

    def take(self, rows: Bools) -> "Pairs":
        """Some of the pairs, led by the reference that correlates best in them."""
        references, kept = self.reference.references, self.reference.rows[rows]
        speed = self.speed[rows]
        lead = np.argmax([correlation(each.speed[kept], speed) for each in references.series])
        return Pairs(Stretch(references, kept, int(lead)), speed, self.direction[rows])


def concurrent_rows(first: Times | Ints, second: Times | Ints) -> tuple[Ints, Ints]:
    """The rows of each of two sorted timelines at which they share a stamp."""
    if first.dtype == second.dtype == "M8[s]":  # NumPy compares integers quicker
        first, second = first.view(np.int64), second.view(np.int64)
    place = np.searchsorted(second, first)
    rows = np.flatnonzero(place < len(second))
    rows = rows[second[place[rows]] == first[rows]]
    return rows, place[rows]


def align(
    named: Mapping[str, WindSeries], position: tuple[float, float] | None = None
) -> References:
    """References of one step, on the first one's stamps.

    Where another lacks a record, it gets the first's direction and its least-squares line on the
    first's speed, so that one station's gap does not cost the others theirs.
    """
    first, *others = named.values()
    aligned, filled = [first], [0]
    for other in others:
        if np.array_equal(seconds_of(first.time), seconds_of(other.time)):
            aligned.append(other)
            filled.append(0)
            continue
        here, there = concurrent_rows(first.time, other.time)
        line = least_squares_line(first.speed[here], other.speed[there])
        speed, direction = np.maximum(line.at(first.speed), 0.0), first.direction.copy()
        speed[here], direction[here] = other.speed[there], other.direction[there]
        extras = {name: np.full(len(first), np.nan) for name in other.extras}
        for name, values in other.extras.items():
            extras[name][here] = values[there]
        aligned.append(WindSeries(first.time, speed, direction, first.step, extras))
        filled.append(len(first) - len(here))
    return References(tuple(named), tuple(aligned), tuple(filled), position)


def pair(site: WindSeries, references: References) -> Pairs:
    """The concurrent records of a site that is already at the references' step."""
    here, there = concurrent_rows(site.time, references.time)
    return Pairs(Stretch(references, there), site.speed[here], site.direction[here])
