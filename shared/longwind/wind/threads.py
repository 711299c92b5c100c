"""A job's threads: one for BLAS, and a second for work that need not wait."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar

import numpy as np  # noqa: F401  (which loads the BLAS that is to be found)
from threadpoolctl import ThreadpoolController

T = TypeVar("T")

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
            if limit := _limits.pop():
                limit.restore_original_limits()


@contextmanager
def meanwhile(work: Callable[[], T]) -> Iterator[Callable[[], T]]:
    """Gives the function that waits for the work's answer. NumPy leaves the interpreter free, so
    the two share the cores. If both fail, the error is the work's, as if it had come first.
    """
    with ThreadPoolExecutor(1) as pool:
        answer = pool.submit(work).result
        try:
            yield answer
        finally:
            answer()
