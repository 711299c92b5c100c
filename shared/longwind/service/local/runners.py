"""Delivering messages to workers. Each is a process, so a job that crashes harms no other.

A worker is kept for a while, because starting one takes longer than most jobs.
"""

import multiprocessing
import threading
import time
from contextlib import suppress
from typing import Any

import psutil

from longwind.errors import StorageError
from longwind.service.local.folder import FolderBackend
from longwind.service.local.queues import QueueMessage
from longwind.service.local.worker import work
from longwind.service.state import quotas, table
from longwind.service.state.jobs import Job
from longwind.service.telemetry import logger

_POLL_SECONDS = 0.05
# A worker that uses more than this after a job is stopped, to free its memory.
_MAX_IDLE_MB = 500
# A worker has this long to stop a cancelled job itself, which it cannot do on Windows.
_STOPPING_SECONDS = 3


def _cancelled_for(message: QueueMessage) -> float | None:
    """Return the seconds since the message's job was cancelled, if it was."""
    job = table.load(Job, tuple(message.body["job"])) if "job" in message.body else None
    if job is None or job.status != "cancelled" or job.finished is None:
        return None
    return time.time() - job.finished.timestamp()


class Runner:
    """Manages one worker process.

    A spare runner takes only messages that have waited, and stops its idle worker sooner. A runner
    takes nothing unless at least `needs_fetches` jobs are waiting for a provider.
    """

    def __init__(
        self,
        backend: FolderBackend,
        queues: tuple[str, ...],
        is_spare: bool,
        needs_fetches: int = 0,
    ) -> None:
        self._needs_fetches = needs_fetches
        self._backend, self._queues, self._is_spare = backend, queues, is_spare
        self._process: Any = None
        self._pipe: Any = None
        self._last_used = time.monotonic()

    def start(self) -> None:
        spawning = multiprocessing.get_context("spawn")
        self._pipe, worker_end = spawning.Pipe()
        process = spawning.Process(
            target=work, args=(self._backend.folder, worker_end), daemon=True
        )
        process.start()
        worker_end.close()
        self._process = process
        logger.info("A worker started", pid=process.pid)

    def stop(self) -> None:
        if self._process:
            self._process.kill()
            self._process.join()
            self._pipe.close()
            self._process = None

    def _memory_mb(self) -> float:
        try:
            return psutil.Process(self._process.pid).memory_info().rss / 2**20
        except psutil.Error:
            return 0

    def _deliver(self, message: QueueMessage, stopped: threading.Event) -> bool:
        """Deliver a message, and return whether it was handled.

        An unresponsive worker is killed.
        """
        if self._process is None or not self._process.is_alive():
            self.stop()
            self.start()
        settings = self._backend.settings
        # The margin lets the worker's own watchdog act first, on systems where it has one.
        deadline = time.time() + settings.job_seconds + 60
        was_cancelled, next_check = _cancelled_for(message) is not None, time.time() + 1
        with suppress(EOFError, OSError, StorageError):
            self._pipe.send(message)
            while not stopped.is_set() and time.time() < deadline:
                if self._pipe.poll(_POLL_SECONDS):
                    return self._pipe.recv()
                if self._memory_mb() > settings.worker_memory_mb:
                    break
                if not was_cancelled and time.time() > next_check:
                    next_check = time.time() + 1
                    if (_cancelled_for(message) or 0) > _STOPPING_SECONDS:
                        break
        logger.warning("A worker died or was stopped", queue=message.queue)
        self.stop()
        return False

    def step(self, stopped: threading.Event) -> float:
        """Deliver one message, if one is due, and return the seconds until the next poll."""
        waited, idle_limit = (3, 20) if self._is_spare else (0, 600)
        is_needed = not self._needs_fetches or quotas.fetch_count() >= self._needs_fetches
        message = self._backend.queues.take(self._queues, waited) if is_needed else None
        if message is None:
            if time.monotonic() - self._last_used > idle_limit:
                self.stop()
            return _POLL_SECONDS if self._process else 0.5
        is_done = False
        try:
            is_done = self._deliver(message, stopped)
        finally:
            if is_done:
                self._backend.queues.done(message)
            else:
                self._backend.queues.requeue(message, self._backend.settings.retry_seconds)
        self._last_used = time.monotonic()
        if self._process and self._memory_mb() > _MAX_IDLE_MB:
            self.stop()
        return 0
