"""Whether a dataset keeps up with its provider."""

import datetime
from dataclasses import dataclass

from longwind.documents.archives import ArchiveSummary
from longwind.lake.fetch.plans import Plan, plans_in
from longwind.lake.fetch.sources import SOURCES
from longwind.lake.storage.catalog import datasets_in, now, open_catalog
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
    return Status(name, held, plan.source if plan else None, age and round(age, 1), limit, is_stale)


def lake_status(store: Store) -> list[Status]:
    """Each dataset's summary and freshness. Only a declared one can be stale, and an empty one
    is.
    """
    plans = {plan.dataset: plan for plan in plans_in(store)}
    held = {name: summary(open_catalog(store, name)) for name in datasets_in(store)}
    return [_status(name, held.get(name), plans.get(name)) for name in sorted({*plans, *held})]
