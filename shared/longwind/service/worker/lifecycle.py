"""A job from queued to closed, whatever becomes of its messages and its workers.

A worker claims a job until its own time runs out, and ends it only if the claim still stands. So a
job has one outcome. A job that has stood still is queued again by `lanes.sweep`.
"""

import errno
import tempfile
import time
from collections import Counter
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from longwind.errors import InputError, ProviderError, StorageError
from longwind.options import options_named
from longwind.remembering import Memory, remembering
from longwind.service.home import home, settings
from longwind.service.state import lanes, table
from longwind.service.state.jobs import Failure, Job, enqueue, jobs_of
from longwind.service.stores import Key
from longwind.service.telemetry import count, logger
from longwind.service.worker.fetching import keep_current
from longwind.service.worker.inspecting import PREVIEW
from longwind.service.worker.tasks import TASKS
from longwind.service.worker.watchdog import Overrun, give_memory_back, watching

MOST_ATTEMPTS = 4
_GAVE_UP = (
    f"The job was tried {MOST_ATTEMPTS} times, and each time storage failed or the "
    "worker ran out of time or memory. Submit it again, or with fewer or smaller files."
)
_TOO_LARGE = (
    "The job needs more {} than a worker has. Export 10-minute means or fewer columns, take out "
    "files, or run `longwind correct` on a machine of your own."
)
_METRICS = {"input": "InputFailures", "service": "ServiceFailures"}
_LAST_READ: Memory = {}
_BUG = "longwind itself failed on this job. Give its id to whoever runs the service."


def _ended(job: Job, error: Failure | None = None, **outcome: Any) -> Job:
    status = "failed" if error else "succeeded"
    return job.but(
        status=status, error=error, finished=table.now(), wait_until=time.time(), **outcome
    )


def _too_large(job: Job, lacking: str) -> Job:
    return _ended(job, Failure(kind="input", detail=_TOO_LARGE.format(lacking)))


def _again(job: Job) -> Job:
    return job.but(
        status="queued", wait_until=time.time() + settings().retry_seconds * job.attempts
    )


def _provider_failed(job: Job, cause: str) -> Job:
    if job.attempts < MOST_ATTEMPTS:
        return _again(job)
    detail = f"A provider of reanalysis failed, in the last of {MOST_ATTEMPTS} tries too. {cause}"
    return _ended(job, Failure(kind="service", detail=detail[:4000]))


def _refused(job: Job, cause: str, files: dict[str, int]) -> Job:
    detail = cause.encode(errors="replace").decode()[:4000]
    failure = Failure(kind="input", detail=detail, options=list(options_named(cause)))
    return _ended(job, failure, files=files)


def _stored(job: Job, paths: Iterable[Path]) -> dict[str, int]:
    def store(path: Path) -> tuple[str, int]:
        home().files.put(job.outputs + path.name, path.read_bytes())
        return path.name, path.stat().st_size

    with ThreadPoolExecutor(3) as pool:
        return dict(pool.map(store, sorted(paths)))


def _perform(job: Job, deadline: float) -> Job:
    """The job as it stands after one attempt."""
    try:
        with tempfile.TemporaryDirectory(prefix="longwind-") as scratch:
            (out := Path(scratch, "out")).mkdir()
            try:
                with watching(deadline), home().span(job.kind):
                    summary = TASKS[job.kind](job, Path(scratch), out)
            except InputError as error:
                return _refused(job, str(error), _stored(job, out.glob(PREVIEW)))
            return _ended(job, summary=summary, files=_stored(job, out.iterdir()))
    except Overrun as overrun:
        if overrun.of_memory:
            return _too_large(job, "memory")
        if overrun.while_fetching:
            return _provider_failed(job, "It answers too slowly. Submit the job again later.")
        # What the first try fetched or parsed is kept, so a second gets further.
        return _too_large(job, "time") if job.attempts > 1 else _again(job)
    except MemoryError:
        return _too_large(job, "memory")
    except ProviderError as error:
        logger.warning("A provider failed")
        return _provider_failed(job, str(error))
    except StorageError:
        logger.exception("Storage failed, so the job goes back in the queue")
        return _again(job)
    except Exception as error:
        if isinstance(error, OSError) and error.errno == errno.ENOSPC:
            return _too_large(job, "disk")
        logger.exception("The job failed")
        return _ended(job, Failure(kind="service", detail=_BUG))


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
        return table.save(_ended(job, Failure(kind="service", detail=_GAVE_UP)))
    claim = table.save(job.but(status="running", attempts=job.attempts + 1, wait_until=deadline))
    if claim is None:
        return None
    with remembering(_LAST_READ):
        started, performed = time.monotonic(), _perform(claim, deadline)
        logger.info("An attempt ended", seconds=round(time.monotonic() - started, 3))
        give_memory_back()
    if (after := table.save(performed)) is None:
        # Another has taken the job, or its site was deleted; or the write was made, its answer
        # lost, and the job closed by another before the retry.
        now = table.load(Job, job.key)
        if now is None or not _has_outputs(now) or now.attempts != claim.attempts:
            home().files.erase(claim.outputs)
    return after


def advance(key: Key, deadline: float) -> None:
    """Take the job as far as it can go now. `deadline` is when this worker is stopped."""
    team, name = (part.partition("#")[2] for part in key)
    logger.append_keys(team=team, job=name)
    while (job := table.load(Job, key)) and not job.closed:
        wait = job.wait_until - time.time()
        if job.finished:
            return _close(job)
        if wait > 0:  # a running job has a live worker, so this message is a repeat
            return enqueue(key, wait) if job.status == "queued" else None
        if not lanes.has_turn(job):
            return None
        if (after := _attempt(job, deadline)) and after.status == "queued":
            lanes.leave(team, name)
            return enqueue(key, after.wait_until - time.time())
    return lanes.leave(team, name)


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
