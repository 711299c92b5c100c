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
from longwind.wind.steps import TimeStep, months_of, seconds_of
from longwind.wind.vectors import to_components


@dataclass(frozen=True, eq=False)
class References:
    """One or more references with the same timestamps."""

    names: tuple[str, ...]
    series: tuple[WindSeries, ...]
    filled: tuple[int, ...]  # the number of each reference's speeds that were filled from the first
    position: tuple[float, float] | None = None  # the site's latitude and longitude

    @property
    def time(self) -> Times:
        return self.series[0].time

    @property
    def step(self) -> TimeStep:
        return self.series[0].step

    @cached_property
    def month(self) -> Ints:
        return months_of(self.time)


@dataclass(frozen=True, eq=False)
class ReferenceSubset:
    """Selected rows of the references, in order of time: those to fit on or those to predict.

    `speed` and `direction` are those of the lead reference, which single-reference methods use.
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
        """Return each row's sector. The result is cached, since many fits predict the same rows."""
        if sectors not in self._sectors:
            self._sectors[sectors] = sector_of(self.direction, sectors)
        return self._sectors[sectors]


@dataclass(frozen=True, eq=False)
class Pairs:
    """The concurrent records: the site's speed and direction at each row of `reference`."""

    reference: ReferenceSubset
    speed: Floats
    direction: Floats

    def __len__(self) -> int:
        return len(self.speed)

    def take(self, rows: Bools) -> "Pairs":
        """Select some pairs. The reference that correlates best in them becomes the lead."""
        references, kept = self.reference.references, self.reference.rows[rows]
        speed = self.speed[rows]
        lead = np.argmax([correlation(each.speed[kept], speed) for each in references.series])
        return Pairs(ReferenceSubset(references, kept, int(lead)), speed, self.direction[rows])


def concurrent_rows(first: Times | Ints, second: Times | Ints) -> tuple[Ints, Ints]:
    """Return the rows at which two sorted arrays of timestamps are equal."""
    if first.dtype == second.dtype == "M8[s]":  # NumPy compares integers faster than times.
        first, second = first.view(np.int64), second.view(np.int64)
    position = np.searchsorted(second, first)
    rows = np.flatnonzero(position < len(second))
    rows = rows[second[position[rows]] == first[rows]]
    return rows, position[rows]


def align(
    named: Mapping[str, WindSeries], position: tuple[float, float] | None = None
) -> References:
    """Put references with one time step on the timestamps of the first.

    A record that another reference lacks is filled with the first's direction, and with a linear
    regression on the first's speed. A gap at one station then removes no data from the others.
    """
    first, *others = named.values()
    aligned, filled = [first], [0]
    for other in others:
        if np.array_equal(seconds_of(first.time), seconds_of(other.time)):
            aligned.append(other)
            filled.append(0)
            continue
        first_rows, other_rows = concurrent_rows(first.time, other.time)
        line = least_squares_line(first.speed[first_rows], other.speed[other_rows])
        speed, direction = np.maximum(line.at(first.speed), 0.0), first.direction.copy()
        speed[first_rows], direction[first_rows] = (
            other.speed[other_rows],
            other.direction[other_rows],
        )
        extras = {name: np.full(len(first), np.nan) for name in other.extras}
        for name, values in other.extras.items():
            extras[name][first_rows] = values[other_rows]
        aligned.append(WindSeries(first.time, speed, direction, first.step, extras))
        filled.append(len(first) - len(first_rows))
    return References(tuple(named), tuple(aligned), tuple(filled), position)


def pair(site: WindSeries, references: References) -> Pairs:
    """Return the concurrent records. The site must already have the references' time step."""
    site_rows, reference_rows = concurrent_rows(site.time, references.time)
    return Pairs(
        ReferenceSubset(references, reference_rows),
        site.speed[site_rows],
        site.direction[site_rows],
    )
