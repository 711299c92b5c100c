"""Bringing a declared dataset up to date, which also backfills it.

Each batch is a version of its own, so a refresh that is stopped resumes where it was.
"""

import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from longwind.errors import InputError, StorageError
from longwind.lake.fetch.plans import RefreshPlan, archive_of
from longwind.lake.fetch.sources import SOURCES
from longwind.lake.fetch.sources.protocol import Batch, DataSource
from longwind.lake.ingest.comparison import largest_speed_change
from longwind.lake.ingest.provider_files import ingest
from longwind.lake.storage.compaction import compact
from longwind.lake.storage.store import LakeStore
from longwind.messages import as_flag
from longwind.system.workers import Workers

POLL_SECONDS = 30.0
# Providers lower the priority of a user with many queued requests.
MAX_QUEUED = 4
# After this many failures in a row, the cause is not a single batch.
MAX_FAILURES = 3
# Two sources of one dataset may pack it differently, which changes a speed by less than this.
_TOLERANCE_M_S = 0.02


@dataclass(frozen=True)
class BatchOutcome:
    batch: str
    state: Literal["ingested", "unchanged", "queued", "failed"]
    detail: str = ""


def _check(store: LakeStore, plan: RefreshPlan, batch: Batch, paths: list[Path]) -> BatchOutcome:
    """Compare the provider's data with the archive's.

    Fetching a region again may take days, so a difference is only reported.
    """
    archive = archive_of(store, plan)
    assert archive is not None and batch.window is not None
    change = largest_speed_change(archive, paths, plan.description, batch.window)
    if change <= _TOLERANCE_M_S:
        return BatchOutcome(batch.name, "unchanged")
    detail = (
        f"The provider's wind on {batch.days[0]} differs from the archive's by {change:.2f} m/s, "
        "so nothing was added. If it has reprocessed its data, declare the dataset under a new "
        "name. If it has only corrected some days, ingest their files."
    )
    return BatchOutcome(batch.name, "failed", detail)


def refresh_batch(
    store: LakeStore, plan: RefreshPlan, source: DataSource, batch: Batch, workers: Workers
) -> BatchOutcome:
    """Fetch and ingest one batch, or find that the provider still has it queued."""
    with tempfile.TemporaryDirectory(prefix="longwind-") as folder:
        try:
            paths = source.fetch(batch, Path(folder))
            if paths is None:
                return BatchOutcome(batch.name, "queued")
            if not paths:
                return BatchOutcome(batch.name, "unchanged", "the provider has nothing for it yet")
            if batch.is_check:
                outcome = _check(store, plan, batch, paths)
                source.finish(batch)
                return outcome
            done = ingest(
                store,
                plan.dataset,
                paths,
                plan.description,
                workers,
                region=plan.region,
                window=batch.window,
                compact=False,
            )
        except (InputError, StorageError) as error:
            return BatchOutcome(batch.name, "failed", error.message.render(as_flag))
    source.finish(batch)
    if not done.added and not done.replaced:
        return BatchOutcome(batch.name, "unchanged", " ".join(done.notes))
    counts = f"{done.added} step(s) added, {done.replaced} replaced."
    return BatchOutcome(batch.name, "ingested", " ".join((counts, *done.notes)))


def refresh(
    store: LakeStore, plan: RefreshPlan, workers: Workers, wait_seconds: float
) -> Iterator[BatchOutcome]:
    """Yield each due batch's outcome. What is still queued after the wait is left for next time."""
    source = SOURCES[plan.source](store, plan)
    due, deadline = (
        source.checked_batches(archive_of(store, plan)),
        time.monotonic() + wait_seconds,
    )
    failures = 0
    while due and failures < MAX_FAILURES:
        queued: list[Batch] = []
        while due and len(queued) < MAX_QUEUED and failures < MAX_FAILURES:
            batch = due.pop(0)
            outcome = refresh_batch(store, plan, source, batch, workers)
            if outcome.state == "queued":
                queued.append(batch)
                if batch.is_check:
                    break
                continue
            if batch.is_check:
                if outcome.state != "failed":
                    continue
                due = []
            failures = failures + 1 if outcome.state == "failed" and batch.window is not None else 0
            yield outcome
        due = queued + due
        if queued and time.monotonic() >= deadline:
            yield from (
                BatchOutcome(batch.name, "queued", "the next refresh fetches it")
                for batch in queued
            )
            break
        if queued:
            time.sleep(min(POLL_SECONDS, max(0.0, deadline - time.monotonic())))
    archive = archive_of(store, plan)
    if archive:
        compact(archive, workers)
