"""Datasets and nodes by their correlation with the site (Liléo et al. 2013, section 3.2)."""

import numpy as np

from longwind.documents.notices import notice
from longwind.documents.reference_studies import (
    RankedReference,
    Ranking,
)
from longwind.errors import InputError
from longwind.measurements.measurement import Measurement
from longwind.studies.subject import Subject
from longwind.wind.arrays import correlation, group_mean
from longwind.wind.months import Monthly, shared_months

_FEWEST_MONTHS = 4


def _monthly_r(site: Monthly, own: Monthly, whole: Monthly) -> tuple[float | None, float | None]:
    """R of the months, with their seasons and without. A short campaign cannot tell its own
    seasons from its weather, so both sides lose the reference's long-term ones.
    """
    if len(site) < _FEWEST_MONTHS:
        return None, None
    usual = group_mean(whole.months % 12, whole.values, 12)[0][site.months % 12]
    if len(whole) < 36 or not (usual > 0).all():
        return correlation(site.values, own.values), None
    return correlation(site.values, own.values), correlation(
        site.values / usual, own.values / usual
    )


def _row(subject: Subject, site: Measurement, name: str) -> RankedReference | None:
    node = subject.nodes[name]
    try:
        ours, theirs = subject.together([site, node])
    except InputError:
        return None
    months = shared_months(Monthly.of(ours), Monthly.of(theirs))
    monthly_r, deseasonalised_r = _monthly_r(*months, Monthly.of(node.series))
    return RankedReference(
        name=name,
        step=ours.step.label,
        pairs=len(ours),
        months=len(months[0]),
        r=correlation(ours.speed, theirs.speed),
        monthly_r=monthly_r,
        deseasonalised_r=deseasonalised_r,
    )


def _ranked(row: RankedReference, rows: list[RankedReference]) -> RankedReference:
    def rank(measure: str) -> int | None:
        own = getattr(row, measure)
        if own is None:
            return None
        return 1 + int((np.array([getattr(each, measure) for each in rows], float) > own).sum())

    return row.replace(
        r_rank=rank("r"),
        monthly_r_rank=rank("monthly_r"),
        deseasonalised_r_rank=rank("deseasonalised_r"),
    )


def run(subject: Subject) -> Ranking:
    if subject.site is None or not subject.nodes:
        raise InputError("This study ranks references against a mast. Give both.")
    found = {name: _row(subject, subject.site, name) for name in subject.nodes}
    rows = sorted(filter(None, found.values()), key=lambda row: -row.r)
    notices = [
        notice("reference-left-out", f"{name} does not overlap the site.")
        for name in found
        if not found[name]
    ]
    if len({row.step for row in rows}) > 1:
        words = (
            "The references' steps differ, and longer means correlate better. Go by the monthly R."
        )
        notices.append(notice("steps-differ", words))
    return Ranking(references=[_ranked(row, rows) for row in rows], notices=notices)
