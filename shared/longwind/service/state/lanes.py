"""A cap on each team's jobs in the queue. The rest wait in the table, in the order they came.

So another team's job finds at most that many ahead of it, however many this team has submitted.
A job that waits for a provider gives up its lane, and takes one of a few that all teams share. So a
slow provider holds up no job that can do without it.
"""

import time
from itertools import groupby, islice

from longwind.service.home import home, settings
from longwind.service.state import table
from longwind.service.state.jobs import Job, enqueue, job_key
from longwind.service.state.table import Record
from longwind.service.stores import Key
from longwind.service.telemetry import count

# A lane whose job was lost with its message comes free after this long.
_HELD_SECONDS = 3600
# The owner of the lanes for fetching. No team can have this name.
_FETCHES = "_fetches"


class Lanes(Record, frozen=True):
    team: str
    taken: dict[str, float] = {}  # when, by the job's id

    @property
    def key(self) -> Key:
        return f"team#{self.team}", "lanes"


class Waiting(Record, frozen=True):
    team: str
    job: str
    since: float

    @property
    def key(self) -> Key:
        return f"team#{self.team}", f"waiting#{self.since:.6f}#{self.job}"


def _lanes_of(team: str) -> Lanes:
    lanes = table.load(Lanes, Lanes(team=team).key) or Lanes(team=team)
    live = {name: at for name, at in lanes.taken.items() if at > time.time() - _HELD_SECONDS}
    return lanes.but(taken=live)


def _take(team: str, job: str, most: int) -> bool:
    """Whether the job has a lane now."""
    while True:
        lanes = _lanes_of(team)
        live = lanes.taken
        if job in live or len(live) >= most:
            return job in live
        if table.save(lanes.but(taken=live | {job: time.time()})):
            return True


def _let_in(team: str) -> None:
    most = settings().team_queued_jobs
    for waiting in islice(table.under(Waiting, (f"team#{team}", "waiting#"), page=most), most):
        if not _take(team, waiting.job, most):
            return
        enqueue(job_key(team, waiting.job))
        table.delete(waiting.key)


def _in_line(team: str) -> set[str]:
    """The jobs that wait for a lane, once any free one has been given out."""
    _let_in(team)
    return {each.job for each in table.under(Waiting, (f"team#{team}", "waiting#"))}


def has_turn(job: Job) -> bool:
    """Whether the job may be queued and run now. If not, it is queued when its turn comes."""
    if _take(job.team, job.id, settings().team_queued_jobs):
        return True
    table.save(Waiting(team=job.team, job=job.id, since=job.created.timestamp()))
    _let_in(job.team)  # a lane may have come free before that was written
    return False


def _give_up(team: str, job: str) -> bool:
    def without(lanes: Lanes) -> Lanes | None:
        rest = {name: at for name, at in lanes.taken.items() if name != job}
        return lanes.but(taken=rest) if job in lanes.taken else None

    return table.change(Lanes, Lanes(team=team).key, without) is not None


def leave(team: str, job: str) -> None:
    """Give the job's lane, if it has one, to the next."""
    _give_up(_FETCHES, f"{team}/{job}")
    if _give_up(team, job):
        _let_in(team)


def may_fetch(job: Job) -> bool:
    """Move the job to a lane for fetching, if one is free."""
    if not _take(_FETCHES, f"{job.team}/{job.id}", settings().most_fetches):
        return False
    if _give_up(job.team, job.id):
        _let_in(job.team)
    return True


def fetches() -> int:
    """Count the jobs that may be waiting for a provider."""
    return len(_lanes_of(_FETCHES).taken)


def start(job: Job) -> Job:
    """Store and queue the job, or give the one that has its id."""
    stored = table.save(job) or table.load(Job, job.key) or job
    if stored.status == "queued" and has_turn(stored):
        enqueue(stored.key)
    return stored


def sweep() -> None:
    """Queue again each job that should have moved by now."""
    overdue = list(home().documents.overdue(time.time() - 5 * settings().retry_seconds))
    moved = 0
    for team, keys in groupby(sorted(overdue), lambda key: key[0].partition("#")[2]):
        in_line = _in_line(team)
        for key in (key for key in keys if key[1].partition("#")[2] not in in_line):
            enqueue(key)
            moved += 1
    count("OverdueJobs", moved)
