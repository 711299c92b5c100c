"""A job's life from queued to closed, even if messages are lost or workers die.

A worker claims a job until its own deadline, and finishes it only if the claim is still valid, so a
job has only one outcome. `quotas.requeue_overdue` requeues a job that has stalled.
"""

import time
from collections import Counter
from typing import Any

from longwind.service.backend import backend, settings
from longwind.service.state import quotas, table
from longwind.service.state.jobs import Failure, Job, enqueue, jobs_of
from longwind.service.state.sites import find_site
from longwind.service.stores import Key
from longwind.service.telemetry import count, logger
from longwind.service.worker.attempt import MAX_ATTEMPTS, ended, perform
from longwind.service.worker.fetching import refresh_site
from longwind.service.worker.purging import purge_site
from longwind.service.worker.watchdog import release_memory

_GAVE_UP = (
    f"The job was tried {MAX_ATTEMPTS} times, and each time storage failed or the "
    "worker ran out of time or memory. Submit it again, or with fewer or smaller files."
)
_METRICS = {"input": "InputFailures", "service": "ServiceFailures"}


def _announce(job: Job) -> None:
    """Publish the job's event at least once.

    All teams share the bus, so it has no data or names.
    """
    detail = {"format_version": 1, "team": job.team, "site": job.site, "job": job.id}
    detail |= {"trigger": job.trigger, "failure": job.error and job.error.kind}
    backend().announce(f"Correction {job.status}", detail)


def _expire_older(job: Job) -> None:
    """Delete old automatic jobs. Failures are counted separately, so they displace no result."""
    kept: Counter[tuple[str, bool]] = Counter()
    for old in jobs_of(job.team, job.site or ""):
        if old.expendable and old.closed and not (old.pinned or old.name or old.deleted):
            group = old.kind, old.status == "succeeded"
            kept[group] += 1
            limit = settings().kept_automatic if old.kind == "correction" else 1
            # The write fails if the job was pinned meanwhile.
            discarded = table.save(old.discarded()) if kept[group] > limit else None
            if discarded:
                backend().files.erase(discarded.folder)
                table.delete(discarded.key)


def _has_outputs(job: Job) -> bool:
    """Return whether the last attempt's files are kept. A failed inspection keeps its preview."""
    return job.status == "succeeded" or bool(job.files)


def _close(job: Job) -> None:
    if job.deleted:
        backend().files.erase(job.folder)
    for attempt in range(1, job.attempts + (not _has_outputs(job))):
        backend().files.erase(job.replace(attempts=attempt).outputs)
    if job.kind == "correction" and not job.deleted:
        _announce(job)
    quotas.release_slot(job.team, job.id)
    if table.save(job.replace(closed=True)) and not job.deleted:
        if job.status != "cancelled":
            count(_METRICS[job.error.kind] if job.error else "JobsSucceeded")
        logger.info("A job ended", kind=job.kind, status=job.status, attempts=job.attempts)
        if job.expendable:
            _expire_older(job)


def _attempt(job: Job, deadline: float) -> Job | None:
    """Claim and attempt the job. Return its new state, or None if another has changed it."""
    if job.attempts >= MAX_ATTEMPTS:
        return table.save(ended(job, Failure(kind="service", detail=_GAVE_UP)))
    running = job.replace(status="running", attempts=job.attempts + 1, waits_for=None)
    claim = table.save(running.replace(wait_until=deadline))
    if claim is None:
        return None
    started, performed = time.monotonic(), perform(claim, deadline)
    logger.info("An attempt ended", seconds=round(time.monotonic() - started, 3))
    release_memory()
    after = table.save(performed)
    if after is None:
        # Another worker has taken the job, or its site was deleted. Or the write succeeded, its
        # response was lost, and another worker closed the job before the retry.
        current = table.load(Job, job.key)
        if current is None or not _has_outputs(current) or current.attempts != claim.attempts:
            backend().files.erase(claim.outputs)
    return after


def _purge_if_deleted(team: str, site: str | None) -> None:
    """Purge a deleted site again, because a job may have stored files after its first purge."""
    if site and find_site(team, site) is None:
        purge_site(team, site)


def advance(key: Key, deadline: float) -> None:
    """Take the job as far as it can go now. `deadline` is when this worker will be stopped."""
    team, name = (part.partition("#")[2] for part in key)
    logger.append_keys(team=team, job=name)
    while True:
        job = table.load(Job, key)
        if job is None or job.closed:
            break
        wait = job.wait_until - time.time()
        if job.finished:
            _close(job)
            return _purge_if_deleted(team, job.site)
        if wait > 0:  # a running job has a live worker, so this message is a duplicate
            return enqueue(key, wait) if job.status == "queued" else None
        if not quotas.acquire_slot(job):
            return None
        after = _attempt(job, deadline)
        if after and after.status == "queued":
            quotas.release_slot(team, name)
            return enqueue(key, after.wait_until - time.time())
    quotas.release_slot(team, name)
    return None if job else _purge_if_deleted(team, name.partition("-")[0])


def handle_message(message: dict[str, Any], deadline: float) -> None:
    """Handle a message from the queue "jobs" or "places"."""
    if "watch" in message:
        refresh_site(tuple(message["watch"]))
    else:
        advance(tuple(message["job"]), deadline)


def release(message: dict[str, Any]) -> None:
    """End a dead worker's claim, so that the job need not wait for it to expire."""

    def released(job: Job) -> Job | None:
        return job.replace(wait_until=time.time()) if job.status == "running" else None

    if "job" in message:
        table.update(Job, tuple(message["job"]), released)
