"""Whether a dataset keeps up with its provider."""

import datetime
from typing import Any

from longwind.lake.fetch.plans import Plan, plans_in
from longwind.lake.fetch.sources import SOURCES
from longwind.lake.storage.catalog import datasets_in, now, open_catalog
from longwind.lake.storage.store import Store
from longwind.lake.upkeep import summary
from longwind.wind.steps import DAY


def _freshness(end: str | None, plan: Plan | None) -> dict[str, Any]:
    age = (now() - datetime.datetime.fromisoformat(end)).total_seconds() / DAY if end else None
    limit = (plan.stale_after_days or SOURCES[plan.source].stale_after_days) if plan else None
    return {
        "source": plan and plan.source,
        "age_days": age and round(age, 1),
        "stale_after_days": limit,
        "stale": limit is not None and (age is None or age > limit),
    }


def lake_status(store: Store) -> list[dict[str, Any]]:
    """Each dataset's summary and freshness. Only a declared one can be stale, and an empty one
    is.
    """
    plans = {plan.dataset: plan for plan in plans_in(store)}
    held = {name: summary(open_catalog(store, name)) for name in datasets_in(store)}
    return [
        held.get(name, {"dataset": name})
        | _freshness(held.get(name, {}).get("end"), plans.get(name))
        for name in sorted(plans.keys() | held.keys())
    ]
