"""Limit BLAS to one thread, so that a result is the same on every machine."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np  # noqa: F401  (which loads the BLAS that is to be found)
from threadpoolctl import ThreadpoolController

_controller = cache(ThreadpoolController)
_lock = threading.Lock()
_limits: list[Any] = []


@contextmanager
def one_thread() -> Iterator[None]:
    """Limit BLAS to one thread inside the block.

    The last digits of a BLAS sum depend on the number of threads, so two machines would give
    different results. More threads are no faster on arrays of this size. The limit applies to the
    whole process, so the last thread to leave the block removes it.
    """
    with _lock:
        _limits.append(None if _limits else _controller().limit(limits=1, user_api="blas"))
    try:
        yield
    finally:
        with _lock:
            limit = _limits.pop()
            if limit:
                limit.restore_original_limits()
