"""Datasets and nodes by their correlation with the site (Liléo et al. 2013, section 3.2)."""

from typing import Any

import numpy as np

from longwind.errors import InputError
from longwind.measurements.mast import Measurement
from longwind.studies.subject import Subject
from longwind.wind.arrays import correlation, group_mean
from longwind.wind.months import Monthly, shared_months

_FEWEST_MONTHS = 4


def _monthly(site: Monthly, own: Monthly, whole: Monthly) -> dict[str, Any]:
    """A short campaign cannot tell its own seasons from its weather, so both sides lose the
    reference's long-term seasons, as shares of the mean.
    """
    site, own = shared_months(site, own)
    if len(site) < _FEWEST_MONTHS:
        return {"months": len(site), "monthly_r": None, "deseasonalised_r": None}
    usual = group_mean(whole.months % 12, whole.values, 12)[0][site.months % 12]
    is_known = len(whole) >= 36 and (usual > 0).all()
    return {
        "months": len(site),
        "monthly_r": correlation(site.values, own.values),
        "deseasonalised_r": correlation(site.values / usual, own.values / usual)
        if is_known
        else None,
    }


def _row(subject: Subject, site: Measurement, node: Measurement) -> dict[str, Any] | None:
    try:
        ours, theirs = subject.together([site, node])
    except InputError:
        return None
    return {
        "step": ours.step.label,
        "pairs": len(ours),
        "r": correlation(ours.speed, theirs.speed),
        **_monthly(Monthly.of(ours), Monthly.of(theirs), Monthly.of(node.series)),
    }


def run(subject: Subject) -> dict[str, Any]:
    if subject.site is None or not subject.nodes:
        raise InputError("This study ranks references against a mast. Give both.")
    found = {name: _row(subject, subject.site, node) for name, node in subject.nodes.items()}
    rows = [{"name": name} | row for name, row in found.items() if row]
    for measure in ("r", "monthly_r", "deseasonalised_r"):
        scores = np.array([row[measure] for row in rows], float)
        for row, score in zip(rows, scores, strict=True):
            row[f"{measure}_rank"] = 1 + int((scores > score).sum()) if np.isfinite(score) else None
    mixed = "The references' steps differ, and longer means correlate better. Go by the monthly R."
    return {
        "references": sorted(rows, key=lambda row: row["r_rank"]),
        "warnings": [f"{name} does not overlap the site." for name in found if not found[name]]
        + [mixed] * (len({row["step"] for row in rows}) > 1),
    }
