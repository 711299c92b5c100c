"""One attempt at a job, and what each kind of failure makes of the job."""

import random
import tempfile
import time
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

from longwind.errors import InputError, ProviderError, StorageError
from longwind.service.home import home, settings
from longwind.service.state import table
from longwind.service.state.jobs import Failure, Job, Stage
from longwind.service.state.sites import find_site
from longwind.service.telemetry import logger
from longwind.service.worker.fetching import NoTurnToFetchError
from longwind.service.worker.inspecting import PREVIEW
from longwind.service.worker.tasks import TASKS
from longwind.service.worker.watchdog import Overrun, watching
from longwind.system.disk import check_disk_full, is_disk_full

MOST_ATTEMPTS = 4
_TOO_LARGE = (
    "The job needs more {} than a worker has. Export 10-minute means or fewer columns, take out "
    "files, or run `longwind correct` on a machine of your own."
)
_BUG = "longwind itself failed on this job. Give its id to whoever runs the service."


def ended(job: Job, error: Failure | None = None, **outcome: Any) -> Job:
    status = "failed" if error else "succeeded"
    return job.but(
        status=status, error=error, finished=table.now(), wait_until=time.time(), **outcome
    )


def _too_large(job: Job, lacking: str) -> Job:
    return ended(job, Failure(kind="input", detail=_TOO_LARGE.format(lacking)))


def _again(job: Job) -> Job:
    return job.but(
        status="queued", wait_until=time.time() + settings().retry_seconds * job.attempts
    )


def _provider_failed(job: Job, cause: str) -> Job:
    if job.attempts < MOST_ATTEMPTS:
        return _again(job)
    detail = f"A provider of reanalysis failed, in the last of {MOST_ATTEMPTS} tries too. {cause}"
    return ended(job, Failure(kind="service", detail=detail[:4000]))


def _stored(job: Job, paths: Iterable[Path]) -> dict[str, int]:
    def store(path: Path) -> tuple[str, int]:
        home().files.put(job.outputs + path.name, path.read_bytes())
        return path.name, path.stat().st_size

    with ThreadPoolExecutor(3) as pool:
        return dict(pool.map(store, sorted(paths)))


def _postponed(job: Job, stage: Stage) -> Job:
    """The job is not at fault, so the attempt does not count. Such jobs come back at different
    times, or they would all meet again.
    """
    wait = max(settings().retry_seconds, 1) * random.uniform(0.5, 1)
    attempts = job.attempts - 1
    return job.but(
        status="queued", waits_for=stage, attempts=attempts, wait_until=time.time() + wait
    )


def _is_wanted(claim: Job) -> bool:
    now = table.load(Job, claim.key)
    has_site = claim.site is None or find_site(claim.team, claim.site) is not None
    return has_site and now is not None and now.status != "cancelled"


def _run(job: Job, deadline: float) -> Job:
    if job.kind != "purge":  # which makes room
        home().files.check_room(0)
    with tempfile.TemporaryDirectory(prefix="longwind-") as scratch:
        out = Path(scratch, "out")
        out.mkdir()
        try:
            with watching(deadline, partial(_is_wanted, job)), home().span(job.kind):
                summary = TASKS[job.kind](job, Path(scratch), out)
        except Exception as error:
            check_disk_full(error, out)
            if not isinstance(error, InputError):
                raise
            return ended(
                job, Failure.of_input(error.message), files=_stored(job, out.glob(PREVIEW))
            )
        return ended(job, summary=summary, files=_stored(job, out.iterdir()))


def _stopped(job: Job, overrun: Overrun) -> Job:
    if overrun.cause == "cancelled":
        return job.cancelled()
    if overrun.cause == "memory":
        return _too_large(job, "memory")
    if overrun.while_fetching:
        return _provider_failed(job, "It answers too slowly. Submit the job again later.")
    # What the first try fetched or parsed is kept, so a second gets further.
    return _too_large(job, "time") if job.attempts > 1 else _again(job)


def _failed(job: Job, error: Exception) -> Job:
    if is_disk_full(error):
        if not settings().disk_can_be_freed:
            return _too_large(job, "disk")
        logger.warning("The disk is full, so the job waits")
        home().files.erase(job.outputs)
        return _postponed(job, "disk-full")
    if isinstance(error, NoTurnToFetchError):
        return _postponed(job, "fetching")
    if isinstance(error, MemoryError):
        return _too_large(job, "memory")
    if isinstance(error, ProviderError):
        logger.warning("A provider failed")
        return _provider_failed(job, str(error))
    if isinstance(error, StorageError):
        logger.exception("Storage failed, so the job goes back in the queue")
        return _again(job)
    logger.exception("The job failed")
    return ended(job, Failure(kind="service", detail=_BUG))


def perform(job: Job, deadline: float) -> Job:
    """Return the job as it stands after one attempt."""
    try:
        return _run(job, deadline)
    except Overrun as overrun:
        return _stopped(job, overrun)
    except Exception as error:
        return _failed(job, error)
