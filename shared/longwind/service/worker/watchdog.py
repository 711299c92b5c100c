"""A worker that passes its memory or its time is killed, and told nothing. So a timer
looks at both, and stops the job just before.
"""

import gc
import os
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from longwind.memory import return_freed_memory
from longwind.remembering import forget
from longwind.service.home import settings

# One large array can take the rest between two looks.
_MEMORY_SHARE = 0.85
_WORTH_FREEING_MB = 450
_LAST_SECONDS = 4.0
_LOOK_SECONDS = 0.02
_STATM = Path("/proc/self/statm")


class Overrun(KeyboardInterrupt):
    """An interrupt, so that no library takes it for an error of its own."""

    def __init__(self, of_memory: bool) -> None:
        self.of_memory, self.while_fetching = of_memory, False


def _used_mb() -> float:
    """Only Linux says."""
    if sys.platform != "linux" or not _STATM.exists():
        return 0
    return int(_STATM.read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20


@contextmanager
def watching(deadline: float) -> Iterator[None]:
    """Raises `Overrun` in the main thread, which then frees what the job held."""
    if not hasattr(signal, "setitimer"):  # Windows
        yield
        return
    overrun: list[bool] = []

    def look(*_: object) -> None:
        is_full = _used_mb() > _MEMORY_SHARE * settings().worker_memory_mb
        if not overrun and (is_full or time.time() > deadline - _LAST_SECONDS):
            overrun.append(is_full)
            raise Overrun(is_full)

    signal.signal(signal.SIGALRM, look)
    signal.setitimer(signal.ITIMER_REAL, _LOOK_SECONDS, _LOOK_SECONDS)
    try:
        yield
    except Exception:
        if not overrun:
            raise
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
    if overrun:  # which a C library turned into an error of its own, or swallowed
        raise Overrun(overrun[0])


def _is_large() -> bool:
    return _used_mb() >= min(_WORTH_FREEING_MB, settings().worker_memory_mb / 2)


def _free() -> None:
    import pyarrow

    gc.collect()
    pyarrow.default_memory_pool().release_unused()
    return_freed_memory()


def give_memory_back() -> None:
    """Or the next step would start with what this one left to the allocators. A large site's files
    are not kept for the next job either.
    """
    if _is_large():
        _free()
    if _is_large():
        forget()
        _free()
