"""Handing messages to workers. Each is a process, so that a job which dies or swells harms nothing.

A worker stays for a while, since starting one takes longer than most jobs.
"""

import multiprocessing
import threading
import time
from contextlib import suppress
from typing import Any

import psutil

from longwind.errors import StorageError
from longwind.service.local.folder import FolderHome
from longwind.service.local.queues import Message
from longwind.service.local.worker import work
from longwind.service.state import lanes, table
from longwind.service.state.jobs import Job
from longwind.service.telemetry import logger

_LOOK_SECONDS = 0.05
# A worker that holds more after a job is ended, and its memory comes back.
_MOST_KEPT_MB = 500
# So long a worker has to stop a cancelled job by itself, which on Windows it cannot.
_STOPPING_SECONDS = 3


def _cancelled_for(message: Message) -> float | None:
    """Return the seconds since the message's job was cancelled, if it was."""
    job = table.load(Job, tuple(message.body["job"])) if "job" in message.body else None
    if job is None or job.status != "cancelled" or job.finished is None:
        return None
    return time.time() - job.finished.timestamp()


class Runner:
    """One worker's keeper. A `spare` takes only what has waited, and ends its worker sooner. It
    takes nothing unless at least `needs_fetches` jobs wait for a provider.
    """

    def __init__(
        self, home: FolderHome, queues: tuple[str, ...], is_spare: bool, needs_fetches: int = 0
    ) -> None:
        self._needs_fetches = needs_fetches
        self._home, self._queues, self._is_spare = home, queues, is_spare
        self._process: Any = None
        self._pipe: Any = None
        self._last_used = time.monotonic()

    def start(self) -> None:
        spawning = multiprocessing.get_context("spawn")
        self._pipe, theirs = spawning.Pipe()
        process = spawning.Process(target=work, args=(self._home.folder, theirs), daemon=True)
        process.start()
        theirs.close()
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

    def _deliver(self, message: Message, stopped: threading.Event) -> bool:
        """Whether it was done. If the worker says nothing, it is ended."""
        if self._process is None or not self._process.is_alive():
            self.stop()
            self.start()
        settings = self._home.settings
        # The worker's own watchdog comes first, where the system lets it have one.
        deadline = time.time() + settings.job_seconds + 60
        was_cancelled, next_look = _cancelled_for(message) is not None, time.time() + 1
        with suppress(EOFError, OSError, StorageError):
            self._pipe.send(message)
            while not stopped.is_set() and time.time() < deadline:
                if self._pipe.poll(_LOOK_SECONDS):
                    return self._pipe.recv()
                if self._memory_mb() > settings.worker_memory_mb:
                    break
                if not was_cancelled and time.time() > next_look:
                    next_look = time.time() + 1
                    if (_cancelled_for(message) or 0) > _STOPPING_SECONDS:
                        break
        logger.warning("A worker died or was stopped", queue=message.queue)
        self.stop()
        return False

    def step(self, stopped: threading.Event) -> float:
        """Deliver one message, if one is due. Gives the seconds until the next look."""
        waited, most_idle = (3, 20) if self._is_spare else (0, 600)
        is_needed = not self._needs_fetches or lanes.fetches() >= self._needs_fetches
        message = self._home.queues.take(self._queues, waited) if is_needed else None
        if message is None:
            if time.monotonic() - self._last_used > most_idle:
                self.stop()
            return _LOOK_SECONDS if self._process else 0.5
        is_done = False
        try:
            is_done = self._deliver(message, stopped)
        finally:
            if is_done:
                self._home.queues.done(message)
            else:
                self._home.queues.give_back(message, self._home.settings.retry_seconds)
        self._last_used = time.monotonic()
        if self._process and self._memory_mb() > _MOST_KEPT_MB:
            self.stop()
        return 0
