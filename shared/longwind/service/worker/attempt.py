"""One attempt at a job, and the job's state after each kind of failure."""

import random
import tempfile
import time
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

from longwind.errors import InputError, ProviderError, StorageError
from longwind.service.backend import backend, settings
from longwind.service.state import table
from longwind.service.state.jobs import Failure, Job, Stage
from longwind.service.state.sites import find_site
from longwind.service.telemetry import logger
from longwind.service.worker.fetching import NoFetchSlotError
from longwind.service.worker.inspecting import PREVIEW
from longwind.service.worker.tasks import TASKS
from longwind.service.worker.watchdog import JobInterrupt, watchdog
from longwind.system.disk import check_disk_full, is_disk_full

MAX_ATTEMPTS = 4
_TOO_LARGE = (
    "The job needs more {} than a worker has. Export 10-minute means or fewer columns, remove "
    "files, or run `longwind correct` on your own machine."
)
_BUG = "longwind itself failed on this job. Give its id to the service's operator."


def ended(job: Job, error: Failure | None = None, **outcome: Any) -> Job:
    status = "failed" if error else "succeeded"
    return job.replace(
        status=status, error=error, finished=table.now(), wait_until=time.time(), **outcome
    )


def _too_large(job: Job, resource: str) -> Job:
    return ended(job, Failure(kind="input", detail=_TOO_LARGE.format(resource)))


def _requeued(job: Job) -> Job:
    return job.replace(
        status="queued", wait_until=time.time() + settings().retry_seconds * job.attempts
    )


def _provider_failed(job: Job, cause: str) -> Job:
    if job.attempts < MAX_ATTEMPTS:
        return _requeued(job)
    detail = f"A reanalysis provider failed in all {MAX_ATTEMPTS} attempts. {cause}"
    return ended(job, Failure(kind="service", detail=detail[:4000]))


def _store_outputs(job: Job, paths: Iterable[Path]) -> dict[str, int]:
    def store(path: Path) -> tuple[str, int]:
        backend().files.put(job.outputs + path.name, path.read_bytes())
        return path.name, path.stat().st_size

    with ThreadPoolExecutor(3) as pool:
        return dict(pool.map(store, sorted(paths)))


def _postponed(job: Job, stage: Stage) -> Job:
    """Requeue a job without counting the attempt. The delay is random, to spread out such jobs."""
    wait = max(settings().retry_seconds, 1) * random.uniform(0.5, 1)
    attempts = job.attempts - 1
    return job.replace(
        status="queued", waits_for=stage, attempts=attempts, wait_until=time.time() + wait
    )


def _is_wanted(claim: Job) -> bool:
    current = table.load(Job, claim.key)
    has_site = claim.site is None or find_site(claim.team, claim.site) is not None
    return has_site and current is not None and current.status != "cancelled"


def _run(job: Job, deadline: float) -> Job:
    if job.kind != "purge":  # a purge frees space
        backend().files.check_space(0)
    with tempfile.TemporaryDirectory(prefix="longwind-") as scratch:
        out = Path(scratch, "out")
        out.mkdir()
        try:
            with watchdog(deadline, partial(_is_wanted, job)), backend().span(job.kind):
                summary = TASKS[job.kind](job, Path(scratch), out)
        except Exception as error:
            check_disk_full(error, out)
            if not isinstance(error, InputError):
                raise
            return ended(
                job, Failure.of_input(error.message), files=_store_outputs(job, out.glob(PREVIEW))
            )
        return ended(job, summary=summary, files=_store_outputs(job, out.iterdir()))


def _stopped(job: Job, interruption: JobInterrupt) -> Job:
    if interruption.cause == "cancelled":
        return job.cancelled()
    if interruption.cause == "memory":
        return _too_large(job, "memory")
    if interruption.while_fetching:
        return _provider_failed(job, "It responds too slowly. Submit the job again later.")
    # What the first attempt fetched or parsed is kept, so a second gets further.
    return _too_large(job, "time") if job.attempts > 1 else _requeued(job)


def _failed(job: Job, error: Exception) -> Job:
    if is_disk_full(error):
        if not settings().disk_can_be_freed:
            return _too_large(job, "disk")
        logger.warning("The disk is full, so the job waits")
        backend().files.erase(job.outputs)
        return _postponed(job, "disk-full")
    if isinstance(error, NoFetchSlotError):
        return _postponed(job, "fetching")
    if isinstance(error, MemoryError):
        return _too_large(job, "memory")
    if isinstance(error, ProviderError):
        logger.warning("A provider failed")
        return _provider_failed(job, str(error))
    if isinstance(error, StorageError):
        logger.exception("Storage failed, so the job goes back in the queue")
        return _requeued(job)
    logger.exception("The job failed")
    return ended(job, Failure(kind="service", detail=_BUG))


def perform(job: Job, deadline: float) -> Job:
    """Make one attempt, and return the job's new state."""
    try:
        return _run(job, deadline)
    except JobInterrupt as interruption:
        return _stopped(job, interruption)
    except Exception as error:
        return _failed(job, error)
