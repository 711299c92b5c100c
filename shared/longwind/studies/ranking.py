"""Ranking references by their correlation with the site (Liléo et al. 2013, section 3.2)."""

import numpy as np

from longwind.documents.notices import notice
from longwind.documents.reference_studies import (
    RankedReference,
    Ranking,
)
from longwind.errors import InputError
from longwind.measurements.measurement import Measurement
from longwind.studies.inputs import StudyInputs
from longwind.wind.arrays import correlation, group_mean
from longwind.wind.months import Monthly, shared_months

_MIN_MONTHS = 4


def _monthly_r(
    site: Monthly, concurrent: Monthly, long_term: Monthly
) -> tuple[float | None, float | None]:
    """Return R of the monthly means, with and without the seasonal cycle.

    A short campaign cannot separate its seasons from its weather, so the reference's long-term
    cycle is removed from both.
    """
    if len(site) < _MIN_MONTHS:
        return None, None
    seasonal = group_mean(long_term.months % 12, long_term.values, 12)[0][site.months % 12]
    if len(long_term) < 36 or not (seasonal > 0).all():
        return correlation(site.values, concurrent.values), None
    return correlation(site.values, concurrent.values), correlation(
        site.values / seasonal, concurrent.values / seasonal
    )


def _row(inputs: StudyInputs, site: Measurement, name: str) -> RankedReference | None:
    node = inputs.nodes[name]
    try:
        site_means, node_means = inputs.concurrent_means([site, node])
    except InputError:
        return None
    months = shared_months(Monthly.of(site_means), Monthly.of(node_means))
    monthly_r, deseasonalised_r = _monthly_r(*months, Monthly.of(node.series))
    return RankedReference(
        name=name,
        step=site_means.step.label,
        pairs=len(site_means),
        months=len(months[0]),
        r=correlation(site_means.speed, node_means.speed),
        monthly_r=monthly_r,
        deseasonalised_r=deseasonalised_r,
    )


def _ranked(row: RankedReference, rows: list[RankedReference]) -> RankedReference:
    def rank(measure: str) -> int | None:
        value = getattr(row, measure)
        if value is None:
            return None
        return 1 + int((np.array([getattr(each, measure) for each in rows], float) > value).sum())

    return row.replace(
        r_rank=rank("r"),
        monthly_r_rank=rank("monthly_r"),
        deseasonalised_r_rank=rank("deseasonalised_r"),
    )


def run(inputs: StudyInputs) -> Ranking:
    """Rank the references by R of their records, months and deseasonalised months.

    These are the three measures of Liléo et al. (2013, section 3.2).
    """
    if inputs.site is None or not inputs.nodes:
        raise InputError("This study ranks references against a mast. Give both.")
    found = {name: _row(inputs, inputs.site, name) for name in inputs.nodes}
    rows = sorted(filter(None, found.values()), key=lambda row: -row.r)
    notices = [
        notice("reference-left-out", f"{name} does not overlap the site.")
        for name in found
        if not found[name]
    ]
    if len({row.step for row in rows}) > 1:
        message = (
            "The references have different time steps, and longer means correlate better. "
            "Compare their monthly R."
        )
        notices.append(notice("steps-differ", message))
    return Ranking(references=[_ranked(row, rows) for row in rows], notices=notices)
