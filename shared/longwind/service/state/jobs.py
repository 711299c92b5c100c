"""The service's jobs, and how an automatic correction is scheduled.

A site's jobs are numbered, and each keeps its own result. The current result is the one with the
highest number, so a job that finishes late does not replace a newer one.
"""

import datetime
import time
from collections.abc import Iterator
from typing import Any, Literal

from pydantic import BaseModel, Field

from longwind.documents.notices import options_in, parts_of
from longwind.messages import Message, MessagePart
from longwind.service.backend import backend, settings
from longwind.service.state import table
from longwind.service.state.sites import Site, site_key
from longwind.service.state.table import StoredRecord
from longwind.service.stores import Key

JobKind = Literal["correction", "inspection", "progress", "study", "extraction", "purge"]
Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]
Stage = Literal["fetching", "disk-full"]
Trigger = Literal["request", "upload", "reference"]
ID_PATTERN = "[0-9a-f]{16}-[0-9]{8}"
# Even if files keep arriving, their correction starts after this many settling periods.
_MAX_SETTLE_PERIODS = 15


class Failure(BaseModel):
    kind: Literal["input", "service"] = Field(
        description="whether the input or the service caused it"
    )
    detail: str = Field(description="the cause and the fix")
    options: list[str] = Field(default=[], description="the options that may fix it")
    parts: tuple[MessagePart, ...] | None = Field(
        default=None, description="the detail as message parts, like a notice's"
    )

    @classmethod
    def of_input(cls, message: Message) -> "Failure":
        message = message.shortened()
        options = list(options_in(message))
        return cls(kind="input", detail=str(message), options=options, parts=parts_of(message))


class Summary(BaseModel):
    """The summary of a correction that lists show."""

    mean_speed: float
    total_percent: float
    method: str
    period: str
    measured_until: str
    mast_files: int
    rejected_files: int
    warnings: int
    overall_percent: float
    serious: list[str] = Field(description="its first serious notices")
    height_m: float | None = None
    references: list[str] | None = Field(default=None, description="the datasets and files in use")
    command: str | None = Field(
        default=None, description="the command that repeats it, in a folder with the site's files"
    )
    run: int = Field(description="the result's number within the site, from 1")


def job_id(site: str, number: int) -> str:
    return f"{site}-{number:08}"


def job_key(team: str, job: str) -> Key:
    return f"team#{team}", f"job#{job}"


class Job(StoredRecord, frozen=True):
    team: str
    id: str
    site: str | None = None
    kind: JobKind
    trigger: Trigger = "request"
    request: dict[str, Any] = {}
    status: Status = "queued"
    created: datetime.datetime = Field(default_factory=table.now)
    finished: datetime.datetime | None = None
    attempts: int = 0
    # In Unix time: when a queued job may start, or when a running job's worker must have died.
    wait_until: float = Field(default_factory=time.time)
    waits_for: Stage | None = None  # why it was requeued without counting an attempt
    error: Failure | None = None
    summary: Summary | None = None
    files: dict[str, int] = {}  # each output file's size in bytes
    closed: bool = False  # it has ended, and its event has been published
    expendable: bool = False  # its result was not requested, so newer results may replace it
    pinned: bool = False
    name: str | None = None
    deleted: bool = False  # no route shows it, and its files are erased when it is closed

    @classmethod
    def upgraded(cls, stored: dict[str, Any]) -> dict[str, Any]:
        if not stored.get("summary"):
            return stored
        summary = {name: value for name, value in stored["summary"].items() if value is not None}
        earlier = {
            "overall_percent": summary["total_percent"],
            "serious": ["See its report."] if summary["warnings"] else [],
            "run": int(stored["id"].partition("-")[2]),
        }
        return stored | {"summary": earlier | summary}

    def cancelled(self) -> "Job":
        if self.finished:
            return self
        error = Failure(kind="input", detail="The job was cancelled.")
        return self.replace(
            status="cancelled", error=error, finished=table.now(), wait_until=time.time()
        )

    def discarded(self) -> "Job":
        return self.cancelled().replace(deleted=True, closed=False, wait_until=time.time())

    @property
    def key(self) -> Key:
        return job_key(self.team, self.id)

    @property
    def folder(self) -> str:
        return f"{'result' if self.site else 'point'}/{self.team}/{self.id}/"

    @property
    def outputs(self) -> str:
        """The prefix of this attempt's files. A worker presumed dead cannot overwrite another's."""
        return f"{self.folder}{self.attempts}/"

    @property
    def expires(self) -> float | None:
        """When the record expires.

        A job without a site lasts 30 days, and its files are erased a day later. A deleted job is
        kept for as long as its idempotency key.
        """
        if not self.closed:
            return None
        if self.deleted:
            return time.time() + 8 * 86400
        return None if self.site else self.created.timestamp() + 30 * 86400

    @property
    def overdue_at(self) -> float | None:
        return None if self.closed else self.wait_until


class FetchingMarker(StoredRecord, frozen=True):
    """Marks a job that is waiting for a provider.

    It is a separate record because changing the job's record would end its worker's claim.
    """

    team: str
    job: str

    @property
    def key(self) -> Key:
        return f"team#{self.team}", f"fetching#{self.job}"

    @property
    def expires(self) -> float:
        return time.time() + 3600


def jobs_of(team: str, site: str, after: str | None = None, page: int = 500) -> Iterator[Job]:
    """Yield a site's jobs with the newest first, starting after the job with the id `after`."""
    number = after and after.partition("-")[2]
    return table.with_prefix(Job, job_key(team, f"{site}-"), number, backwards=True, page=page)


def enqueue(key: Key, delay_seconds: float = 0) -> None:
    """Queue a job. The message only names the job, so a repeated or late one is harmless."""
    backend().send("jobs", {"job": key}, delay_seconds)


def next_id(site: Site) -> str | None:
    """Reserve the id of a site's next job, or return None if the site was deleted."""
    counted = table.update(Site, site.key, lambda now: now.replace(jobs=now.jobs + 1))
    return job_id(site.id, counted.jobs) if counted else None


def schedule_correction(team: str, site_id: str, trigger: Trigger = "upload") -> bool:
    """Ensure that a correction starts after this call, and return whether the site exists.

    It starts once files have stopped arriving and the minimum interval has passed. A job lists the
    files only after it leaves the queue, so a queued job will see the new files too, and a burst of
    files starts only one job.
    """
    settle, interval = settings().settle_seconds, settings().automatic_interval_seconds

    def postponed(job: Job) -> Job | None:
        latest = job.created.timestamp() + _MAX_SETTLE_PERIODS * settle
        until = max(job.wait_until, min(time.time() + settle, latest))
        return job.replace(wait_until=until) if job.status == "queued" else None

    while True:
        site = table.load(Site, site_key(team, site_id))
        if site is None or not site.automatic:
            break
        # Only the newest job may be reused, or its result would be hidden by a stale newer one.
        if site.pending == site.jobs:
            job = Job(
                team=team,
                id=job_id(site.id, site.jobs),
                site=site.id,
                kind="correction",
                trigger=trigger,
                wait_until=max(time.time() + settle, site.pending_at),
                expendable=True,
            )
            if table.save(job):
                enqueue(job.key, job.wait_until - time.time())
                break
            if table.update(Job, job.key, postponed):
                break
        due = site.pending_at
        if site.pending and due > time.time():  # that job is still waiting, so this one replaces it
            key = job_key(team, job_id(site.id, site.pending))
            table.update(Job, key, lambda job: job.discarded() if job.status == "queued" else None)
        else:
            due = max(time.time() + settle, due + interval)
        table.save(site.replace(jobs=site.jobs + 1, pending=site.jobs + 1, pending_at=due))
    return site is not None
