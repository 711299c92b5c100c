"""The C library's allocator, in a process that is longwind's alone. Only glibc heeds this."""

import ctypes
import sys
from contextlib import suppress

# From glibc's malloc.h.
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8


def _call(name: str, *arguments: int) -> None:
    if sys.platform == "linux":
        with suppress(OSError, AttributeError):
            getattr(ctypes.CDLL(None), name)(*arguments)


def reuse_freed_memory() -> None:
    """Or each thread keeps a heap of its own, and a freed array goes back to the system, only to be
    asked for again page by page. That costs a tenth of a correction's time, and of its memory.
    """
    _call("mallopt", _M_ARENA_MAX, 1)
    _call("mallopt", _M_MMAP_THRESHOLD, 32 << 20)
    _call("mallopt", _M_TRIM_THRESHOLD, 128 << 20)


def return_freed_memory() -> None:
    _call("malloc_trim", 0)
