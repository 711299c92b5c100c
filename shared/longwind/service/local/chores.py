"""What S3's events and the schedules do on AWS. Each gives the seconds to its next turn."""

import datetime
import time

from longwind.errors import StorageError
from longwind.service.local.files import reaching_disk
from longwind.service.local.folder import FolderHome
from longwind.service.local.queues import Message
from longwind.service.local.room import fill_reserve
from longwind.service.state.intake import Intake
from longwind.service.state.lanes import sweep
from longwind.service.telemetry import logger

_DAY = 86400
_NIGHT_STARTS = 2 * 3600  # after midnight in UTC
_KEPT_DAYS = 31  # a log, and the files of a job of no site
_BATCH = 100


def watch_folders(home: FolderHome) -> float:
    """By looking, which works on every disk. With many files it looks less often."""
    started = time.thread_time()
    for prefix in home.files.site_prefixes():
        try:
            with reaching_disk():
                home.files.index.follow(prefix)
        except StorageError as error:
            logger.warning("A site's folder cannot be read", prefix=prefix, detail=str(error))
    return max(1, 50 * (time.thread_time() - started))


def take_in(home: FolderHome) -> float:
    batch: list[Message] = []
    intake = Intake()
    while len(batch) < _BATCH and (message := home.queues.take(("intake",))):
        batch.append(message)
    for message in batch:
        try:
            intake.notice(**message.body)
            home.queues.done(message)
        except StorageError:
            logger.exception("A message failed", queue="intake")
            home.queues.give_back(message, home.settings.retry_seconds)
    return 0 if batch else 0.3


def _expire(home: FolderHome, now: float) -> None:
    home.documents.expire(now)
    oldest = now - _KEPT_DAYS * _DAY
    old = (each.key for each in home.files.index.under("point/") if each.landed < oldest)
    for job in {"/".join(key.split("/")[:3]) for key in old}:
        home.files.erase(f"{job}/")
    for path in home.logs.glob("????-??-??.log"):
        if path.stem < str(datetime.date.fromtimestamp(oldest)):
            path.unlink()


def keep_schedule(home: FolderHome) -> float:
    """A night that the machine slept through starts now. Several count as one."""
    now = time.time()
    fill_reserve(home.database.reserve)
    sweep()
    latest_night = now - (now - _NIGHT_STARTS) % _DAY
    if not latest_night <= (home.database.note("last night") or 0) <= now:
        home.send("refresh", {"night": True})
        home.database.keep_note("last night", now)
        _expire(home, now)
    return 60
