"""Finding the files among a mast's that hold a reanalysis, another place or other years."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
import pandas as pd

from longwind.errors import InputError, question
from longwind.measurements.record.points import SAME_HEIGHT_M, FilePart
from longwind.messages import Option
from longwind.tables.files import describe_files
from longwind.wind.steps import DAY, YEAR, TimeStep

# A campaign pauses for less than this, and for less than a year if its columns change too.
_MAX_PAUSE_YEARS = 3
# Few campaigns last this long, and every long-term reference does.
_REFERENCE_YEARS = 5
# R between two tables of one anemometer, and between two heights of one mast.
_SAME_SENSOR_R, _SAME_MAST_R = 0.95, 0.75
_MIN_COMMON_MEANS = 30
_MAX_ANEMOMETERS = 8


@dataclass(frozen=True, eq=False)
class _Files:
    """Some of the tables that have a speed, by their index among all the tables."""

    parts: dict[int, FilePart]

    @cached_property
    def step(self) -> float:
        return float(np.median([part.step for part in self.parts.values()]))

    @cached_property
    def days(self) -> set[int]:
        return {day for part in self.parts.values() for day in part.days}

    @property
    def rows(self) -> int:
        return sum(len(part.seconds) for part in self.parts.values())

    @property
    def columns(self) -> set[str]:
        return {each.name for part in self.parts.values() for each in part.anemometers}

    @property
    def heights_m(self) -> set[float]:
        return {e.sensor.height_m or 0 for p in self.parts.values() for e in p.anemometers} - {0}

    def has_sensors_like(self, other: "_Files") -> bool:
        """Return whether they share a column, or could be the same anemometers under new names."""
        if self.columns & other.columns:
            return True
        if not (self.heights_m or other.heights_m):
            return (self.step, len(self.columns)) == (other.step, len(other.columns))
        shared = sum(
            any(abs(a - b) <= SAME_HEIGHT_M for b in other.heights_m) for a in self.heights_m
        )
        return 2 * shared >= max(len(self.heights_m), len(other.heights_m))

    def overlaps(self, other: "_Files") -> bool:
        return len(self.days & other.days) > 0.5 * min(len(self.days), len(other.days))

    def means(self, step: float) -> pd.DataFrame:
        """Return the anemometers' means, indexed by the number of the time step."""
        frames = (
            pd.DataFrame(
                {e.name: e.values for e in part.anemometers[:_MAX_ANEMOMETERS]},
                part.seconds // step,
            )
            for part in self.parts.values()
        )
        speeds = pd.concat(frames)
        return speeds.where((speeds >= 0) & (speeds < 75)).groupby(level=0).mean()

    def __str__(self) -> str:
        names = describe_files([part.source for part in self.parts.values()])
        first, last = np.array([min(self.days), max(self.days)]).astype("datetime64[D]")
        return f"{names} ({first} to {last}, every {TimeStep(round(self.step) or 1).label})"


def _two_records_error(one: _Files, other: _Files, evidence: str) -> InputError:
    return question(
        f"{one} and {other} do not seem to be one record: {evidence}. Give only the site's own "
        "files, or confirm them.",
        [(Option("keep", ("files",)), "they are all from this site")],
    )


def _best_match(one: _Files, other: _Files) -> tuple[float, float] | None:
    """Return R and the ratio of the two anemometers that agree best, at the longer time step.

    One table's timestamps may mark the start, and the other's the end.
    """
    step = max(one.step, other.step)
    first, second, matches = one.means(step), other.means(step), []
    for lag in (-1, 0, 1):
        a, b = first.align(second.set_axis(second.index + lag), join="inner", axis=0)
        for x, y in ((x, y) for _, x in a.items() for _, y in b.items()):
            x, y = x[y.notna()].dropna(), y[x.notna()].dropna()
            if len(x) >= _MIN_COMMON_MEANS and x.nunique() > 1 and y.nunique() > 1:
                matches.append((x.corr(y), x.mean() / y.mean()))
    return max(matches, default=None)


def _is_reference_beside(coarse: _Files, fine: _Files) -> bool:
    """Return whether `coarse` is a long-term reference. Ask if it is some other record."""
    is_same_step, shares_columns = coarse.step < 1.5 * fine.step, coarse.columns & fine.columns
    if is_same_step and shares_columns:
        return False  # Their values are compared when they are merged.
    is_long = len(coarse.days) > max(_REFERENCE_YEARS * YEAR / DAY, 2 * len(fine.days))
    match = _best_match(fine, coarse) if fine.overlaps(coarse) else None
    if match is None:
        return is_long and not (is_same_step or shares_columns)
    r, ratio = match
    if is_long and not is_same_step and (r < _SAME_SENSOR_R or abs(ratio - 1) > 0.03):
        return True
    are_heights = is_same_step and bool(fine.heights_m) == bool(coarse.heights_m)
    has_other_span = max(len(fine.days), len(coarse.days)) > _REFERENCE_YEARS * YEAR / DAY
    if r < (_SAME_MAST_R if are_heights and not has_other_span else _SAME_SENSOR_R):
        raise _two_records_error(fine, coarse, f"their speeds correlate with an R of only {r:.2f}")
    return False


def _campaigns(parts: dict[int, FilePart]) -> list[_Files]:
    """Split the tables where years pass between them. A few stray timestamps do not count."""
    spans = {
        i: np.quantile(part.seconds, [0.01, 0.99], method="nearest") for i, part in parts.items()
    }
    groups: list[dict[int, FilePart]] = []
    end, columns = -np.inf, set[str]()
    for index in sorted(parts, key=lambda index: spans[index][0]):
        own = {each.name for each in parts[index].anemometers}
        if spans[index][0] - end > YEAR * (_MAX_PAUSE_YEARS if own & columns else 1):
            groups.append({})
        groups[-1][index] = parts[index]
        end, columns = max(end, spans[index][1]), columns | own
    return [_Files(group) for group in groups]


def _from_other_years(parts: dict[int, FilePart]) -> list[_Files]:
    """Return the campaigns beside the site's, which must have far more, and finer, records."""
    main, *others = sorted(_campaigns(parts), key=lambda each: -each.rows)
    for other in others:
        is_finer = (main.step, -len(main.parts)) < (other.step, -len(other.parts))
        if not is_finer or main.rows < 4 * other.rows:
            raise _two_records_error(main, other, "they are years apart")
    return others


def _check_connected(kinds: list[_Files]) -> None:
    """Ask if some tables neither have the sensors of the rest, nor were compared with them."""
    joined, rest = kinds[:1], kinds[1:]
    for one in joined:
        linked = [each for each in rest if one.has_sensors_like(each) or one.overlaps(each)]
        joined += linked
        rest = [each for each in rest if each not in linked]
    if rest:
        raise _two_records_error(joined[0], rest[0], "they have other columns and other heights")


def foreign_files(parts: dict[int, FilePart]) -> dict[int, str]:
    """Return what each table holds that is not the site's. Ask if nothing shows which that is."""
    parts = {index: part for index, part in parts.items() if part.anemometers and part.step > 0}
    if len(parts) < 2:
        return {}
    kinds: dict[tuple[bool, float, frozenset[str]], dict[int, FilePart]] = defaultdict(dict)
    for index, part in parts.items():
        kinds[part.is_model, part.step, frozenset(e.name for e in part.anemometers)][index] = part
    models = [_Files(group) for (is_model, *_), group in kinds.items() if is_model]
    measured = [_Files(group) for (is_model, *_), group in kinds.items() if not is_model]

    def continues(one: _Files, other: _Files) -> bool:
        return (one.step, one.columns) == (other.step, other.columns) and not one.overlaps(other)

    found = {
        index: "a model's wind"
        for model in models
        if measured and not any(continues(model, each) for each in measured)
        for index in model.parts
    }
    for fine, coarse in combinations(sorted(measured, key=lambda each: each.step), 2):
        if not found.keys() & {*fine.parts, *coarse.parts} and _is_reference_beside(coarse, fine):
            found |= dict.fromkeys(coarse.parts, "a long-term series that is not the site's")
    for campaign in _from_other_years({i: part for i, part in parts.items() if i not in found}):
        found |= dict.fromkeys(campaign.parts, "records that lie years from the site's")
    _check_connected([each for each in measured if not each.parts.keys() <= found.keys()])
    return found
