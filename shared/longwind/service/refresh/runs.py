"""A dataset's refresh as a chain of short steps: plan, one piece at a time, then tidy.

Each step ends by queueing the next. While a provider holds the requests, that message is delayed,
so nothing runs. A dataset has one writer at a time, since two would lose each other's commits.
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
from longwind.service.home import home, settings
from longwind.service.refresh.merging import Merging, advance, begin, do_share
from longwind.service.state import table
from longwind.service.state.table import Record
from longwind.service.state.watches import watches
from longwind.service.stores import Key
from longwind.service.telemetry import count, logger
from longwind.system.workers import Workers

# A longer backfill goes in rounds, each of which is compacted.
ROUND_PIECES = 48

# So many workers may die on one step before it is given up.
_MOST_DEATHS = 2


class Due(BaseModel):
    """A piece, as JSON can hold it."""

    name: str
    window: list[str] | None
    files: tuple[str, ...]
    is_check: bool = False

    @classmethod
    def of(cls, piece: Batch) -> "Due":
        window = None if piece.window is None else list(map(str, piece.window))
        return cls(name=piece.name, window=window, files=piece.files, is_check=piece.is_check)

    @property
    def piece(self) -> Batch:
        piece = Batch(self.name, files=self.files, is_check=self.is_check)
        return replace(piece, window=np.array(self.window, "M8[s]")) if self.window else piece


class Run(Record, frozen=True):
    dataset: str
    planned: bool = False
    due: list[Due] = []
    more: bool = False  # the plan had pieces past this round's
    gained: bool = False  # this round ingested something
    waiting: int = 0  # so many pieces at the front are queued at the provider
    failures: int = 0  # in a row
    merging: Merging | None = None
    deaths: int = 0
    done: bool = False
    leased_until: float = 0

    @property
    def key(self) -> Key:
        return "refresh", self.dataset


def begin_night() -> None:
    """Start the refresh of each declared dataset and each site's place, and count the stale."""
    datasets = lake_status(LakeStore.at(settings().lake_url))
    for each in datasets:
        if each.source:
            home().send("refresh", {"dataset": each.dataset, "plan": True})
        if each.stale:
            logger.warning("A dataset is stale", dataset=each.dataset, days=each.age_days)
    count("StaleDatasets", sum(each.stale for each in datasets))
    for watch in watches():
        home().send("places", {"watch": watch.key})


def share(dataset: str, number: int) -> None:
    """Do one share of the dataset's compaction, if that is still wanted."""
    run, store = table.load(Run, Run(dataset=dataset).key), LakeStore.at(settings().lake_url)
    plan = find_plan(store, dataset)
    if run and run.merging and plan and (archive := archive_of(store, plan)):
        do_share(archive, run.merging, number)


def _failed(what: str, detail: str) -> None:
    logger.error("A refresh step failed", step=what, detail=detail)
    count("RefreshFailures")


def _without_piece(run: Run, failed: bool) -> Run:
    """A provider's pieces fail alike, so a few failures in a row end the round."""
    if failed and run.due[run.waiting].is_check:
        return run.but(due=[])
    is_fetched = run.due[run.waiting].window is not None
    failures = run.failures + 1 if failed and is_fetched else 0
    due = run.due[: run.waiting] + run.due[run.waiting + 1 :]
    return run.but(due=due if failures < MAX_FAILURES else [], failures=failures)


def _work(run: Run, store: LakeStore, plan: RefreshPlan) -> Run:
    source, workers = SOURCES[plan.source](store, plan), Workers()
    if not run.planned:
        pieces = source.checked_batches(archive_of(store, plan))
        due = [Due.of(piece) for piece in pieces[:ROUND_PIECES]]
        return run.but(planned=True, due=due, more=len(pieces) > len(due))
    if run.due:
        outcome = refresh_batch(store, plan, source, run.due[run.waiting].piece, workers)
        logger.info("A piece", piece=outcome.piece, state=outcome.state)
        if outcome.state == "queued":
            return run.but(waiting=run.waiting + 1)
        if outcome.state == "failed":
            _failed(outcome.piece, outcome.detail)
        run = run.but(gained=run.gained or outcome.state == "ingested")
        return _without_piece(run, outcome.state == "failed")
    archive = archive_of(store, plan)
    if archive:
        if run.merging:
            return run.but(merging=advance(archive, run.merging))
        merging = begin(archive)
        if merging:
            return run.but(merging=merging)
        prune(archive, KEEP_DAYS)
    return Run(dataset=run.dataset, tag=run.tag, done=not (run.more and run.gained))


def _after_step(run: Run) -> Run:
    if run.deaths > _MOST_DEATHS:
        _failed(run.due[run.waiting].name if run.due else "plan or tidy", "Out of time or memory.")
        return _without_piece(run, True) if run.due else run.but(done=True)
    store = LakeStore.at(settings().lake_url)
    try:
        home().load_credentials()
        plan = find_plan(store, run.dataset)
        return _work(run, store, plan) if plan else run.but(done=True)
    except (InputError, StorageError) as error:  # the next night tries again
        _failed("plan or tidy", str(error))
        return run.but(done=True)


def step(dataset: str, plan_anew: bool, deadline: float) -> None:
    """Take the dataset's next step, unless another worker is on it."""
    logger.append_keys(dataset=dataset)
    run = table.load(Run, Run(dataset=dataset).key) or Run(dataset=dataset)
    if run.leased_until > time.time() or (run.done and not plan_anew):
        return
    if plan_anew and not run.leased_until:
        run = Run(dataset=dataset, tag=run.tag)
    deaths = run.deaths + 1 if run.leased_until else 0  # a lease ran out, and was not given back
    claim = table.save(run.but(leased_until=deadline, deaths=deaths))
    if claim is None:
        return
    after = _after_step(claim).but(leased_until=0)
    most_queued = 1 if after.due and after.due[0].is_check else min(MAX_QUEUED, len(after.due))
    must_wait = after.waiting > 0 and after.waiting >= most_queued
    if table.save(after.but(waiting=0) if must_wait else after) and not after.done:
        is_shared_out = after.merging is not None and after.merging.waits > 0
        delay = settings().provider_poll_seconds if must_wait or is_shared_out else 0
        home().send("refresh", {"dataset": dataset}, delay)


def take(message: dict[str, Any], deadline: float) -> None:
    """A message of the queue "refresh"."""
    if "night" in message:
        begin_night()
    elif "share" in message:
        share(message["dataset"], message["share"])
    else:
        step(message["dataset"], message.get("plan", False), deadline)


def release(message: dict[str, Any]) -> None:
    """End the lease of a worker that is known to be dead."""

    def released(run: Run) -> Run | None:
        return run.but(leased_until=time.time() - 1) if run.leased_until else None

    if "dataset" in message:
        table.change(Run, Run(dataset=message["dataset"]).key, released)
