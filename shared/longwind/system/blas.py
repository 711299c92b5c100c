"""Hold BLAS to one thread, so that a result is the same on every machine."""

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
    """The last digits of BLAS's sums depend on how many threads share them, so two machines would
    give two results; and on arrays of our size, more threads are no quicker.

    The setting is the whole process's, so the last thread to leave restores it.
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
