"""A job, and how one is started.

A site's jobs are numbered, and each keeps its own result. The newest result is that of the highest
number, so one that finishes late replaces nothing.
"""

import datetime
import time
from collections.abc import Iterator
from typing import Any, Literal

from pydantic import BaseModel, Field

from longwind.documents.notices import options_in, parts_of
from longwind.messages import Message, MessagePart
from longwind.service.home import home, settings
from longwind.service.state import table
from longwind.service.state.sites import Site, site_key
from longwind.service.state.table import Record
from longwind.service.stores import Key

Kind = Literal["correction", "inspection", "progress", "study", "extraction", "purge"]
Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]
Stage = Literal["fetching", "disk-full"]
Trigger = Literal["request", "upload", "reference"]
ID_PATTERN = "[0-9a-f]{16}-[0-9]{8}"
# However files keep landing, their correction starts after this many settling times.
_MOST_SETTLES = 15


class Failure(BaseModel):
    kind: Literal["input", "service"] = Field(description="whose fault it is")
    detail: str = Field(description="the cause and the mend")
    options: list[str] = Field(default=[], description="the options that may mend it")
    parts: tuple[MessagePart, ...] | None = Field(
        default=None, description="the detail, as a notice has them"
    )

    @classmethod
    def of_input(cls, message: Message) -> "Failure":
        message = message.shortened()
        options = list(options_in(message))
        return cls(kind="input", detail=str(message), options=options, parts=parts_of(message))


class Summary(BaseModel):
    """What a list shows of a correction."""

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
    command: str | None = Field(default=None, description="repeats it, beside the site's files")
    run: int = Field(description="counts the site's results from 1")


def job_id(site: str, number: int) -> str:
    return f"{site}-{number:08}"


def job_key(team: str, job: str) -> Key:
    return f"team#{team}", f"job#{job}"


class Job(Record, frozen=True):
    team: str
    id: str
    site: str | None = None
    kind: Kind
    trigger: Trigger = "request"
    request: dict[str, Any] = {}
    status: Status = "queued"
    created: datetime.datetime = Field(default_factory=table.now)
    finished: datetime.datetime | None = None
    attempts: int = 0
    # In Unix time: when a queued job may start, or a running one's worker is surely dead.
    wait_until: float = Field(default_factory=time.time)
    waits_for: Stage | None = None  # why it went back in the queue with no attempt counted
    error: Failure | None = None
    summary: Summary | None = None
    files: dict[str, int] = {}  # the bytes of each output
    closed: bool = False  # it has ended, and its event is out
    expendable: bool = False  # nobody asked for its result, so newer ones may push it out
    pinned: bool = False
    name: str | None = None
    deleted: bool = False  # no route shows it, and its files go when it is closed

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
        return self.but(
            status="cancelled", error=error, finished=table.now(), wait_until=time.time()
        )

    def discarded(self) -> "Job":
        return self.cancelled().but(deleted=True, closed=False, wait_until=time.time())

    @property
    def key(self) -> Key:
        return job_key(self.team, self.id)

    @property
    def folder(self) -> str:
        return f"{'result' if self.site else 'point'}/{self.team}/{self.id}/"

    @property
    def outputs(self) -> str:
        """Each attempt writes apart, so that a worker thought dead cannot spoil a result."""
        return f"{self.folder}{self.attempts}/"

    @property
    def expires(self) -> float | None:
        """A job of no site lasts 30 days, and its files go a day later. A deleted one
        stays while its idempotency key does.
        """
        if not self.closed:
            return None
        if self.deleted:
            return time.time() + 8 * 86400
        return None if self.site else self.created.timestamp() + 30 * 86400

    @property
    def overdue_at(self) -> float | None:
        return None if self.closed else self.wait_until


class Fetching(Record, frozen=True):
    """There while a job waits for a provider. The job's own record is its worker's claim."""

    team: str
    job: str

    @property
    def key(self) -> Key:
        return f"team#{self.team}", f"fetching#{self.job}"

    @property
    def expires(self) -> float:
        return time.time() + 3600


def jobs_of(team: str, site: str, after: str | None = None, page: int = 500) -> Iterator[Job]:
    """The newest first, from after a job's id."""
    number = after and after.partition("-")[2]
    return table.under(Job, job_key(team, f"{site}-"), number, backwards=True, page=page)


def enqueue(key: Key, delay_seconds: float = 0) -> None:
    """The message only names the job, so a repeated or a late one does no harm."""
    home().send("jobs", {"job": key}, delay_seconds)


def next_id(site: Site) -> str | None:
    """A new job's id, unless the site is gone."""
    counted = table.change(Site, site.key, lambda now: now.but(jobs=now.jobs + 1))
    return job_id(site.id, counted.jobs) if counted else None


def correct_soon(team: str, site_id: str, trigger: Trigger = "upload") -> bool:
    """See that a correction starts after this call, once files have stopped landing and the
    least interval has passed.

    A job lists the files only after it has left the queue. So while one is queued, it will see
    these too, and a burst makes one. Returns whether the site exists.
    """
    settle, interval = settings().settle_seconds, settings().automatic_interval_seconds

    def postponed(job: Job) -> Job | None:
        latest = job.created.timestamp() + _MOST_SETTLES * settle
        until = max(job.wait_until, min(time.time() + settle, latest))
        return job.but(wait_until=until) if job.status == "queued" else None

    while (site := table.load(Site, site_key(team, site_id))) and site.automatic:
        # An older job would end up behind a newer one that has not seen the files.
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
            if table.change(Job, job.key, postponed):
                break
        due = site.pending_at
        if site.pending and due > time.time():  # that job still waits, and this takes its place
            key = job_key(team, job_id(site.id, site.pending))
            table.change(Job, key, lambda job: job.discarded() if job.status == "queued" else None)
        else:
            due = max(time.time() + settle, due + interval)
        table.save(site.but(jobs=site.jobs + 1, pending=site.jobs + 1, pending_at=due))
    return site is not None
