"""Stopping a job just before it exceeds its memory or time, or when it is cancelled.

A worker that exceeds a limit is killed without warning, so a timer checks both limits.
"""

import ctypes
import gc
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Literal

from longwind.errors import StorageError
from longwind.service.backend import settings

# The margin allows for one large array being allocated between two checks.
_MEMORY_SHARE = 0.85
_WORTH_FREEING_MB = 450
_DEADLINE_MARGIN_SECONDS = 4.0
_CHECK_SECONDS, _CANCEL_POLL_SECONDS = 0.02, 1.5
_STATM = Path("/proc/self/statm")

Cause = Literal["memory", "time", "cancelled"]


class JobInterrupt(KeyboardInterrupt):
    """Stops a job. It is a `KeyboardInterrupt`, so that no library catches it as an error."""

    def __init__(self, cause: Cause) -> None:
        self.cause, self.while_fetching = cause, False


def _used_mb() -> float:
    """Return the resident memory in MB on Linux, and 0 elsewhere."""
    if sys.platform != "linux" or not _STATM.exists():
        return 0
    return int(_STATM.read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20


@contextmanager
def _polling_for_cancellation(is_wanted: Callable[[], bool]) -> Iterator[threading.Event]:
    """Yield an event that is set once the job is no longer wanted."""
    unwanted, ended = threading.Event(), threading.Event()

    def poll() -> None:
        while not ended.wait(_CANCEL_POLL_SECONDS):
            with suppress(StorageError):
                if not is_wanted():
                    unwanted.set()

    threading.Thread(target=poll, daemon=True).start()
    try:
        yield unwanted
    finally:
        ended.set()


@contextmanager
def watchdog(deadline: float, is_wanted: Callable[[], bool]) -> Iterator[None]:
    """Raise `JobInterrupt` in the main thread if the job must stop."""
    if not hasattr(signal, "setitimer"):  # Windows
        yield
        return
    causes: list[Cause] = []

    def check(*_: object) -> None:
        if causes:
            return
        if unwanted.is_set():
            causes.append("cancelled")
        elif _used_mb() > _MEMORY_SHARE * settings().worker_memory_mb:
            causes.append("memory")
        elif time.time() > deadline - _DEADLINE_MARGIN_SECONDS:
            causes.append("time")
        if causes:
            raise JobInterrupt(causes[0])

    with _polling_for_cancellation(is_wanted) as unwanted:
        signal.signal(signal.SIGALRM, check)
        signal.setitimer(signal.ITIMER_REAL, _CHECK_SECONDS, _CHECK_SECONDS)
        try:
            yield
        except Exception:
            if not causes:
                raise
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
    if causes:  # a C library converted or swallowed the interrupt
        raise JobInterrupt(causes[0])


def release_memory() -> None:
    """Return freed memory to the system after a large step, since the limit counts it as used."""
    import pyarrow

    if _used_mb() < min(_WORTH_FREEING_MB, settings().worker_memory_mb / 2):
        return
    gc.collect()
    pyarrow.default_memory_pool().release_unused()
    with suppress(OSError, AttributeError):  # only glibc has this
        ctypes.CDLL(None).malloc_trim(0)
