"""The periodic tasks that replace S3's events and AWS's schedules.

Each returns the number of seconds until it should run again.
"""

import datetime
import time

from longwind.errors import StorageError
from longwind.service.local.disk_space import fill_reserve
from longwind.service.local.files import disk_errors
from longwind.service.local.folder import FolderBackend
from longwind.service.local.queues import QueueMessage
from longwind.service.state.intake import Intake
from longwind.service.state.quotas import requeue_overdue
from longwind.service.telemetry import logger

_DAY = 86400
_NIGHT_STARTS = 2 * 3600  # after midnight in UTC
_KEPT_DAYS = 31  # for logs, and for the files of jobs without a site
_BATCH = 100


def watch_folders(backend: FolderBackend) -> float:
    """Poll the folders, which works on every file system. More files mean less frequent polls."""
    started = time.thread_time()
    for prefix in backend.files.site_prefixes():
        try:
            with disk_errors():
                backend.files.index.sync(prefix)
        except StorageError as error:
            logger.warning("A site's folder cannot be read", prefix=prefix, detail=str(error))
    return max(1, 50 * (time.thread_time() - started))


def process_intake(backend: FolderBackend) -> float:
    batch: list[QueueMessage] = []
    intake = Intake()
    while len(batch) < _BATCH:
        message = backend.queues.take(("intake",))
        if message is None:
            break
        batch.append(message)
    for message in batch:
        try:
            intake.file_changed(**message.body)
            backend.queues.done(message)
        except StorageError:
            logger.exception("A message failed", queue="intake")
            backend.queues.requeue(message, backend.settings.retry_seconds)
    return 0 if batch else 0.3


def _expire(backend: FolderBackend, now: float) -> None:
    backend.documents.expire(now)
    oldest = now - _KEPT_DAYS * _DAY
    old = (each.key for each in backend.files.index.under("point/") if each.landed < oldest)
    for job in {"/".join(key.split("/")[:3]) for key in old}:
        backend.files.erase(f"{job}/")
    for path in backend.logs.glob("????-??-??.log"):
        if path.stem < str(datetime.date.fromtimestamp(oldest)):
            path.unlink()


def run_schedule(backend: FolderBackend) -> float:
    """Requeue overdue jobs, and start the nightly refresh if it is due or was missed."""
    now = time.time()
    fill_reserve(backend.database.reserve)
    requeue_overdue()
    latest_night = now - (now - _NIGHT_STARTS) % _DAY
    if not latest_night <= (backend.database.get_value("last night") or 0) <= now:
        backend.send("refresh", {"night": True})
        backend.database.set_value("last night", now)
        _expire(backend, now)
    return 60
