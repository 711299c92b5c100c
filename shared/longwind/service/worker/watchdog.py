"""A worker that passes its memory or its time is killed, and told nothing. So a timer
looks at both, and stops the job just before. It also stops a job that is no longer wanted.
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
from longwind.service.home import settings

# One large array can take the rest between two looks.
_MEMORY_SHARE = 0.85
_WORTH_FREEING_MB = 450
_LAST_SECONDS = 4.0
_LOOK_SECONDS, _ASK_SECONDS = 0.02, 1.5
_STATM = Path("/proc/self/statm")

Cause = Literal["memory", "time", "cancelled"]


class Overrun(KeyboardInterrupt):
    """An interrupt, so that no library takes it for an error of its own."""

    def __init__(self, cause: Cause) -> None:
        self.cause, self.while_fetching = cause, False


def _used_mb() -> float:
    """Only Linux says."""
    if sys.platform != "linux" or not _STATM.exists():
        return 0
    return int(_STATM.read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20


@contextmanager
def _following(is_wanted: Callable[[], bool]) -> Iterator[threading.Event]:
    """Gives an event that is set once the job is no longer wanted."""
    unwanted, ended = threading.Event(), threading.Event()

    def ask() -> None:
        while not ended.wait(_ASK_SECONDS):
            with suppress(StorageError):
                if not is_wanted():
                    unwanted.set()

    threading.Thread(target=ask, daemon=True).start()
    try:
        yield unwanted
    finally:
        ended.set()


@contextmanager
def watching(deadline: float, is_wanted: Callable[[], bool]) -> Iterator[None]:
    """Raises `Overrun` in the main thread, which then frees what the job held."""
    if not hasattr(signal, "setitimer"):  # Windows
        yield
        return
    causes: list[Cause] = []

    def look(*_: object) -> None:
        if causes:
            return
        if unwanted.is_set():
            causes.append("cancelled")
        elif _used_mb() > _MEMORY_SHARE * settings().worker_memory_mb:
            causes.append("memory")
        elif time.time() > deadline - _LAST_SECONDS:
            causes.append("time")
        if causes:
            raise Overrun(causes[0])

    with _following(is_wanted) as unwanted:
        signal.signal(signal.SIGALRM, look)
        signal.setitimer(signal.ITIMER_REAL, _LOOK_SECONDS, _LOOK_SECONDS)
        try:
            yield
        except Exception:
            if not causes:
                raise
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
    if causes:  # which a C library turned into an error of its own, or swallowed
        raise Overrun(causes[0])


def give_memory_back() -> None:
    """Return freed memory to the system after a large step, since the limit counts it as used."""
    import pyarrow

    if _used_mb() < min(_WORTH_FREEING_MB, settings().worker_memory_mb / 2):
        return
    gc.collect()
    pyarrow.default_memory_pool().release_unused()
    with suppress(OSError, AttributeError):  # only glibc has this
        ctypes.CDLL(None).malloc_trim(0)
