"""A dataset's refresh as a chain of short steps: plan, fetch each batch, compact and prune.

Each step queues the next. While requests wait at a provider, that message is delayed, so nothing
runs. A dataset has one writer at a time, because two would lose each other's commits.
"""

import time
from dataclasses import replace
from typing import Any

import numpy as np
from pydantic import BaseModel

from longwind.errors import InputError, StorageError
from longwind.lake.fetch.freshness import lake_status
from longwind.lake.fetch.plans import RefreshPlan, archive_of, find_plan
from longwind.lake.fetch.refresh import MAX_FAILURES, MAX_QUEUED, refresh_batch
from longwind.lake.fetch.sources import SOURCES
from longwind.lake.fetch.sources.protocol import Batch
from longwind.lake.maintenance import KEEP_DAYS, prune
from longwind.lake.storage.store import LakeStore
from longwind.service.backend import backend, settings
from longwind.service.refresh.merging import MergeState, advance_merge, plan_merge, run_part
from longwind.service.state import table
from longwind.service.state.refresh_state import refresh_states
from longwind.service.state.table import StoredRecord
from longwind.service.stores import Key
from longwind.service.telemetry import count, logger
from longwind.system.workers import Workers

# A longer backfill is done in rounds, with a compaction after each.
BATCHES_PER_ROUND = 48

# A step is abandoned after this many workers have died on it.
_MAX_DEATHS = 2


class StoredBatch(BaseModel):
    """A batch in a form that JSON can store."""

    name: str
    window: list[str] | None
    files: tuple[str, ...]
    is_check: bool = False

    @classmethod
    def of(cls, batch: Batch) -> "StoredBatch":
        window = None if batch.window is None else list(map(str, batch.window))
        return cls(name=batch.name, window=window, files=batch.files, is_check=batch.is_check)

    def to_batch(self) -> Batch:
        batch = Batch(self.name, files=self.files, is_check=self.is_check)
        return replace(batch, window=np.array(self.window, "M8[s]")) if self.window else batch


class RefreshRun(StoredRecord, frozen=True):
    dataset: str
    planned: bool = False
    due: list[StoredBatch] = []
    more: bool = False  # the plan had more batches than this round
    gained: bool = False  # this round ingested something
    waiting: int = 0  # the number of batches at the front that are queued at the provider
    failures: int = 0  # the number of consecutive failures
    merging: MergeState | None = None
    deaths: int = 0
    done: bool = False
    leased_until: float = 0

    @property
    def key(self) -> Key:
        return "refresh", self.dataset


def start_nightly_refresh() -> None:
    """Start the refresh of each declared dataset and each site, and count stale datasets."""
    datasets = lake_status(LakeStore.at(settings().lake_url))
    for each in datasets:
        if each.source:
            backend().send("refresh", {"dataset": each.dataset, "plan": True})
        if each.stale:
            logger.warning("A dataset is stale", dataset=each.dataset, days=each.age_days)
    count("StaleDatasets", sum(each.stale for each in datasets))
    for state in refresh_states():
        backend().send("places", {"watch": state.key})


def run_merge_part(dataset: str, number: int) -> None:
    """Run one part of the dataset's compaction, if that is still in progress."""
    run, store = (
        table.load(RefreshRun, RefreshRun(dataset=dataset).key),
        LakeStore.at(settings().lake_url),
    )
    plan = find_plan(store, dataset)
    if not (run and run.merging and plan):
        return
    archive = archive_of(store, plan)
    if archive:
        run_part(archive, run.merging, number)


def _failed(what: str, detail: str) -> None:
    logger.error("A refresh step failed", step=what, detail=detail)
    count("RefreshFailures")


def _without_batch(run: RefreshRun, failed: bool) -> RefreshRun:
    """Drop the current batch. A few consecutive failures end the round, as the rest would fail."""
    if failed and run.due[run.waiting].is_check:
        return run.replace(due=[])
    is_fetched = run.due[run.waiting].window is not None
    failures = run.failures + 1 if failed and is_fetched else 0
    due = run.due[: run.waiting] + run.due[run.waiting + 1 :]
    return run.replace(due=due if failures < MAX_FAILURES else [], failures=failures)


def _work(run: RefreshRun, store: LakeStore, plan: RefreshPlan) -> RefreshRun:
    source, workers = SOURCES[plan.source](store, plan), Workers()
    if not run.planned:
        batches = source.checked_batches(archive_of(store, plan))
        due = [StoredBatch.of(batch) for batch in batches[:BATCHES_PER_ROUND]]
        return run.replace(planned=True, due=due, more=len(batches) > len(due))
    if run.due:
        outcome = refresh_batch(
            store, plan, source, batch=run.due[run.waiting].to_batch(), workers=workers
        )
        logger.info("A batch was processed", batch=outcome.batch, state=outcome.state)
        if outcome.state == "queued":
            return run.replace(waiting=run.waiting + 1)
        if outcome.state == "failed":
            _failed(outcome.batch, outcome.detail)
        run = run.replace(gained=run.gained or outcome.state == "ingested")
        return _without_batch(run, outcome.state == "failed")
    archive = archive_of(store, plan)
    if archive:
        if run.merging:
            return run.replace(merging=advance_merge(archive, run.merging))
        merging = plan_merge(archive)
        if merging:
            return run.replace(merging=merging)
        prune(archive, KEEP_DAYS)
    return RefreshRun(dataset=run.dataset, tag=run.tag, done=not (run.more and run.gained))


def _after_step(run: RefreshRun) -> RefreshRun:
    if run.deaths > _MAX_DEATHS:
        _failed(
            run.due[run.waiting].name if run.due else "plan or compact", "Out of time or memory."
        )
        return _without_batch(run, failed=True) if run.due else run.replace(done=True)
    store = LakeStore.at(settings().lake_url)
    try:
        backend().load_credentials()
        plan = find_plan(store, run.dataset)
        return _work(run, store, plan) if plan else run.replace(done=True)
    except (InputError, StorageError) as error:  # the next night tries again
        _failed("plan or compact", str(error))
        return run.replace(done=True)


def step(dataset: str, start_over: bool, deadline: float) -> None:
    """Run the dataset's next step, unless another worker holds its lease."""
    logger.append_keys(dataset=dataset)
    run = table.load(RefreshRun, RefreshRun(dataset=dataset).key) or RefreshRun(dataset=dataset)
    if run.leased_until > time.time() or (run.done and not start_over):
        return
    if start_over and not run.leased_until:
        run = RefreshRun(dataset=dataset, tag=run.tag)
    deaths = run.deaths + 1 if run.leased_until else 0  # a lease expired without being released
    claim = table.save(run.replace(leased_until=deadline, deaths=deaths))
    if claim is None:
        return
    after = _after_step(claim).replace(leased_until=0)
    queue_limit = 1 if after.due and after.due[0].is_check else min(MAX_QUEUED, len(after.due))
    must_wait = after.waiting > 0 and after.waiting >= queue_limit
    if table.save(after.replace(waiting=0) if must_wait else after) and not after.done:
        is_merging_in_parts = after.merging is not None and after.merging.waits > 0
        delay = settings().provider_poll_seconds if must_wait or is_merging_in_parts else 0
        backend().send("refresh", {"dataset": dataset}, delay)


def handle_message(message: dict[str, Any], deadline: float) -> None:
    """Handle a message from the queue "refresh"."""
    if "night" in message:
        start_nightly_refresh()
    elif "share" in message:
        run_merge_part(message["dataset"], message["share"])
    else:
        step(message["dataset"], message.get("plan", False), deadline)


def release(message: dict[str, Any]) -> None:
    """End the lease of a worker that is known to be dead."""

    def released(run: RefreshRun) -> RefreshRun | None:
        return run.replace(leased_until=time.time() - 1) if run.leased_until else None

    if "dataset" in message:
        table.update(RefreshRun, RefreshRun(dataset=message["dataset"]).key, released)
