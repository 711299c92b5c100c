"""Team quotas: each team has a fixed number of slots for jobs in the queue.

Its other jobs wait in the table, in their order of arrival. So a team that submits many jobs delays
another team's job by at most that number.

A job that waits for a provider gives up its slot, and takes one of a few fetch slots that all teams
share. So a slow provider does not delay jobs that do not need it.
"""

import time
from itertools import groupby, islice

from longwind.service.backend import backend, settings
from longwind.service.state import table
from longwind.service.state.jobs import Job, enqueue, job_key
from longwind.service.state.table import StoredRecord
from longwind.service.stores import Key
from longwind.service.telemetry import count

# A slot is freed after this long, in case its job's message was lost.
_SLOT_TIMEOUT_SECONDS = 3600
# The fetch slots are stored under this name, which no team can have.
_FETCHES = "_fetches"


class TeamSlots(StoredRecord, frozen=True):
    team: str
    taken: dict[str, float] = {}  # when each slot was taken, by its job's id

    @property
    def key(self) -> Key:
        return f"team#{self.team}", "lanes"


class WaitingJob(StoredRecord, frozen=True):
    team: str
    job: str
    since: float

    @property
    def key(self) -> Key:
        return f"team#{self.team}", f"waiting#{self.since:.6f}#{self.job}"


def _slots_of(team: str) -> TeamSlots:
    slots = table.load(TeamSlots, TeamSlots(team=team).key) or TeamSlots(team=team)
    live = {
        name: at for name, at in slots.taken.items() if at > time.time() - _SLOT_TIMEOUT_SECONDS
    }
    return slots.replace(taken=live)


def _acquire(team: str, job: str, limit: int) -> bool:
    """Take a slot if one is free, and return whether the job has one."""
    while True:
        slots = _slots_of(team)
        live = slots.taken
        if job in live or len(live) >= limit:
            return job in live
        if table.save(slots.replace(taken=live | {job: time.time()})):
            return True


def _admit_waiting(team: str) -> None:
    limit = settings().team_queued_jobs
    for waiting in islice(
        table.with_prefix(WaitingJob, (f"team#{team}", "waiting#"), page=limit), limit
    ):
        if not _acquire(team, waiting.job, limit):
            return
        enqueue(job_key(team, waiting.job))
        table.delete(waiting.key)


def _waiting_jobs(team: str) -> set[str]:
    """Give out any free slots, and return the jobs that are still waiting."""
    _admit_waiting(team)
    return {each.job for each in table.with_prefix(WaitingJob, (f"team#{team}", "waiting#"))}


def acquire_slot(job: Job) -> bool:
    """Return whether the job may run now. If not, it is queued once a slot is free."""
    if _acquire(job.team, job.id, settings().team_queued_jobs):
        return True
    table.save(WaitingJob(team=job.team, job=job.id, since=job.created.timestamp()))
    _admit_waiting(job.team)  # a slot may have become free before that was written
    return False


def _release(team: str, job: str) -> bool:
    def without(slots: TeamSlots) -> TeamSlots | None:
        rest = {name: at for name, at in slots.taken.items() if name != job}
        return slots.replace(taken=rest) if job in slots.taken else None

    return table.update(TeamSlots, TeamSlots(team=team).key, without) is not None


def release_slot(team: str, job: str) -> None:
    """Release the job's slot, if it has one, and admit the next waiting job."""
    _release(_FETCHES, f"{team}/{job}")
    if _release(team, job):
        _admit_waiting(team)


def acquire_fetch_slot(job: Job) -> bool:
    """Move the job to a fetch slot if one is free, and return whether it was moved."""
    if not _acquire(_FETCHES, f"{job.team}/{job.id}", settings().most_fetches):
        return False
    if _release(job.team, job.id):
        _admit_waiting(job.team)
    return True


def fetch_count() -> int:
    """Count the jobs that may be waiting for a provider."""
    return len(_slots_of(_FETCHES).taken)


def start(job: Job) -> Job:
    """Store and queue the job. If a job with its id exists, return that one instead."""
    stored = table.save(job) or table.load(Job, job.key) or job
    if stored.status == "queued" and acquire_slot(stored):
        enqueue(stored.key)
    return stored


def requeue_overdue() -> None:
    """Requeue each job that should have made progress by now."""
    overdue = list(backend().documents.overdue(time.time() - 5 * settings().retry_seconds))
    moved = 0
    for team, keys in groupby(sorted(overdue), lambda key: key[0].partition("#")[2]):
        waiting = _waiting_jobs(team)
        for key in (key for key in keys if key[1].partition("#")[2] not in waiting):
            enqueue(key)
            moved += 1
    count("OverdueJobs", moved)
