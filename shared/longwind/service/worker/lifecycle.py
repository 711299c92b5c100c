"""A job from queued to closed, whatever becomes of its messages and its workers.

A worker claims a job until its own time runs out, and ends it only if the claim still stands. So a
job has one outcome. A job that has stood still is queued again by `lanes.sweep`.
"""

import time
from collections import Counter
from typing import Any

from longwind.service.home import home, settings
from longwind.service.state import lanes, table
from longwind.service.state.jobs import Failure, Job, enqueue, jobs_of
from longwind.service.state.sites import find_site
from longwind.service.stores import Key
from longwind.service.telemetry import count, logger
from longwind.service.worker.attempt import MOST_ATTEMPTS, ended, perform
from longwind.service.worker.fetching import keep_current
from longwind.service.worker.purging import purge_site
from longwind.service.worker.watchdog import give_memory_back

_GAVE_UP = (
    f"The job was tried {MOST_ATTEMPTS} times, and each time storage failed or the "
    "worker ran out of time or memory. Submit it again, or with fewer or smaller files."
)
_METRICS = {"input": "InputFailures", "service": "ServiceFailures"}


def _announce(job: Job) -> None:
    """At least once. The bus is shared by all teams, so the event holds no figure or name."""
    detail = {"format_version": 1, "team": job.team, "site": job.site, "job": job.id}
    detail |= {"trigger": job.trigger, "failure": job.error and job.error.kind}
    home().announce(f"Correction {job.status}", detail)


def _expire_older(job: Job) -> None:
    """Failures are counted apart, so that they never push out the last good result."""
    kept: Counter[tuple[str, bool]] = Counter()
    for old in jobs_of(job.team, job.site or ""):
        if old.expendable and old.closed and not (old.pinned or old.name or old.deleted):
            kept[group := (old.kind, old.status == "succeeded")] += 1
            most = settings().kept_automatic if old.kind == "correction" else 1
            # The write fails if the job was pinned meanwhile.
            if kept[group] > most and (gone := table.save(old.discarded())):
                home().files.erase(gone.folder)
                table.delete(gone.key)


def _has_outputs(job: Job) -> bool:
    """Of its last attempt. An inspection that failed keeps its preview."""
    return job.status == "succeeded" or bool(job.files)


def _close(job: Job) -> None:
    if job.deleted:
        home().files.erase(job.folder)
    for attempt in range(1, job.attempts + (not _has_outputs(job))):
        home().files.erase(job.but(attempts=attempt).outputs)
    if job.kind == "correction" and not job.deleted:
        _announce(job)
    lanes.leave(job.team, job.id)
    if table.save(job.but(closed=True)) and not job.deleted:
        if job.status != "cancelled":
            count(_METRICS[job.error.kind] if job.error else "JobsSucceeded")
        logger.info("A job ended", kind=job.kind, status=job.status, attempts=job.attempts)
        if job.expendable:
            _expire_older(job)


def _attempt(job: Job, deadline: float) -> Job | None:
    """The job afterwards, or None if it changed under this worker."""
    if job.attempts >= MOST_ATTEMPTS:
        return table.save(ended(job, Failure(kind="service", detail=_GAVE_UP)))
    running = job.but(status="running", attempts=job.attempts + 1, waits_for=None)
    claim = table.save(running.but(wait_until=deadline))
    if claim is None:
        return None
    started, performed = time.monotonic(), perform(claim, deadline)
    logger.info("An attempt ended", seconds=round(time.monotonic() - started, 3))
    give_memory_back()
    after = table.save(performed)
    if after is None:
        # Another has taken the job, or its site was deleted; or the write was made, its answer
        # lost, and the job closed by another before the retry.
        now = table.load(Job, job.key)
        if now is None or not _has_outputs(now) or now.attempts != claim.attempts:
            home().files.erase(claim.outputs)
    return after


def _purge_if_deleted(team: str, site: str | None) -> None:
    """A job may have stored something after the purge of its site."""
    if site and find_site(team, site) is None:
        purge_site(team, site)


def advance(key: Key, deadline: float) -> None:
    """Take the job as far as it can go now. `deadline` is when this worker is stopped."""
    team, name = (part.partition("#")[2] for part in key)
    logger.append_keys(team=team, job=name)
    while (job := table.load(Job, key)) and not job.closed:
        wait = job.wait_until - time.time()
        if job.finished:
            _close(job)
            return _purge_if_deleted(team, job.site)
        if wait > 0:  # a running job has a live worker, so this message is a repeat
            return enqueue(key, wait) if job.status == "queued" else None
        if not lanes.has_turn(job):
            return None
        after = _attempt(job, deadline)
        if after and after.status == "queued":
            lanes.leave(team, name)
            return enqueue(key, after.wait_until - time.time())
    lanes.leave(team, name)
    return None if job else _purge_if_deleted(team, name.partition("-")[0])


def take(message: dict[str, Any], deadline: float) -> None:
    """A message of the queues "jobs" and "places"."""
    if "watch" in message:
        keep_current(tuple(message["watch"]))
    else:
        advance(tuple(message["job"]), deadline)


def release(message: dict[str, Any]) -> None:
    """End the claim of a worker that is known to be dead, so that the job need not wait it out."""

    def released(job: Job) -> Job | None:
        return job.but(wait_until=time.time()) if job.status == "running" else None

    if "job" in message:
        table.change(Job, tuple(message["job"]), released)
