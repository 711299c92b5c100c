"""Whether a dataset keeps up with its provider."""

import datetime
from dataclasses import dataclass

from longwind.documents.archives import ArchiveSummary
from longwind.lake.fetch.plans import Plan, archive_of, plans_in
from longwind.lake.fetch.sources import SOURCES
from longwind.lake.storage.catalog import now
from longwind.lake.storage.places import datasets_in, places_of
from longwind.lake.storage.store import Store
from longwind.lake.upkeep import summary
from longwind.wind.steps import DAY


@dataclass(frozen=True)
class Status:
    dataset: str
    held: ArchiveSummary | None  # None for one that is declared and still empty
    source: str | None
    age_days: float | None  # of its newest data
    stale_after_days: float | None
    stale: bool


def _status(name: str, held: ArchiveSummary | None, plan: Plan | None) -> Status:
    age = None
    if held:
        age = (now() - datetime.datetime.fromisoformat(held.end)).total_seconds() / DAY
    limit = (plan.stale_after_days or SOURCES[plan.source].stale_after_days) if plan else None
    is_stale = limit is not None and (age is None or age > limit)
    if held and plan and (ended := plan.description.ended) and limit is not None:
        is_stale = is_stale and (ended - datetime.date.fromisoformat(held.end[:10])).days > limit
    return Status(name, held, plan.source if plan else None, age and round(age, 1), limit, is_stale)


def lake_status(store: Store) -> list[Status]:
    """Each dataset's summary and freshness. Only a declared one can be stale, and an empty one
    is. Fetched places are left out, since they tell where sites are.
    """
    plans = {plan.dataset: plan for plan in plans_in(store)}
    held = {}
    for name in datasets_in(store):
        places = (
            [archive_of(store, plans[name])] if name in plans else places_of(store, name, False)
        )
        archive = next((each for each in places if each and not each.catalog.fetched), None)
        if archive:
            held[name] = summary(archive)
    return [_status(name, held.get(name), plans.get(name)) for name in sorted({*plans, *held})]
