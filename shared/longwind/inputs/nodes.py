"""Finding the references that are nodes of one model, and so share its faults."""

from collections.abc import Mapping

from longwind.measurements.measurement import Measurement
from longwind.wind.arrays import correlation
from longwind.wind.concurrent import concurrent_rows
from longwind.wind.steps import DAY

# Hour by hour, the demo's neighbouring nodes of MERRA-2 have an R of 0.96 or more, and ERA5 has
# 0.91 with MERRA-2 in France. Day by day, two Irish stations reach 0.95.
_HOURLY_R, _DAILY_R = 0.95, 0.975
_COMPARED_RECORDS = 20_000


def _are_nodes(one: Measurement, other: Measurement) -> bool:
    if one.is_measured or other.is_measured:
        return False
    if one.model and other.model:
        return one.model == other.model
    first, second = one.series, other.series
    if first.step != second.step or first.step.monthly:
        return False
    rows, other_rows = (
        each[-_COMPARED_RECORDS:] for each in concurrent_rows(first.time, second.time)
    )
    least_r = _DAILY_R if first.step.seconds >= DAY else _HOURLY_R
    return len(rows) > 100 and correlation(first.speed[rows], second.speed[other_rows]) > least_r


def group_by_model(references: Mapping[str, Measurement]) -> list[set[str]]:
    """Group the references' names by the model that they state, or else by how alike they are."""
    groups: list[set[str]] = []
    for name, reference in references.items():
        alike = [g for g in groups if any(_are_nodes(reference, references[n]) for n in g)]
        groups = [g for g in groups if g not in alike] + [{name}.union(*alike)]
    return groups
