"""Checking whether each dataset is up to date with its provider."""

import datetime
from dataclasses import dataclass

from longwind.documents.archives import ArchiveSummary
from longwind.lake.fetch.plans import RefreshPlan, archive_of, plans_in
from longwind.lake.fetch.sources import SOURCES
from longwind.lake.maintenance import summary
from longwind.lake.storage.catalog import now
from longwind.lake.storage.places import datasets_in, places_of
from longwind.lake.storage.store import LakeStore
from longwind.wind.steps import DAY


@dataclass(frozen=True)
class DatasetStatus:
    dataset: str
    summary: ArchiveSummary | None  # None for one that is declared and still empty
    source: str | None
    age_days: float | None  # the age of its newest data
    stale_after_days: float | None
    stale: bool


def _status(name: str, stored: ArchiveSummary | None, plan: RefreshPlan | None) -> DatasetStatus:
    age = None
    if stored:
        age = (now() - datetime.datetime.fromisoformat(stored.end)).total_seconds() / DAY
    limit = (plan.stale_after_days or SOURCES[plan.source].stale_after_days) if plan else None
    is_stale = limit is not None and (age is None or age > limit)
    ended = plan.description.ended if plan else None
    if stored and ended and limit is not None:
        is_stale = is_stale and (ended - datetime.date.fromisoformat(stored.end[:10])).days > limit
    return DatasetStatus(
        dataset=name,
        summary=stored,
        source=plan.source if plan else None,
        age_days=age and round(age, 1),
        stale_after_days=limit,
        stale=is_stale,
    )


def lake_status(store: LakeStore) -> list[DatasetStatus]:
    """Return each dataset's summary and freshness.

    Only a declared dataset can be stale, and an empty one always is. Fetched places are left out,
    because they reveal where sites are.
    """
    plans = {plan.dataset: plan for plan in plans_in(store)}
    stored = {}
    for name in datasets_in(store):
        places = (
            [archive_of(store, plans[name])]
            if name in plans
            else places_of(store, name, tiles=False)
        )
        archive = next((each for each in places if each and not each.catalog.fetched), None)
        if archive:
            stored[name] = summary(archive)
    return [_status(name, stored.get(name), plans.get(name)) for name in sorted({*plans, *stored})]
