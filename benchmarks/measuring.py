"""The time and the peak memory of one call, in a process of its own."""

import multiprocessing
import re
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path


def seconds_of(work: Callable[[], object], repeats: int = 1) -> float:
    """Return the shortest time of several runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def _measured(warm_up: Callable[[], object], work: Callable[[], object]) -> tuple[float, float]:
    warm_up()
    seconds = seconds_of(work)
    # This is Linux's high-water mark. That of getrusage is inherited from the parent.
    peak = re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return seconds, int(peak[1]) / 1024 if peak else float("nan")


def in_fresh_process(
    warm_up: Callable[[], object], work: Callable[[], object]
) -> tuple[float, float]:
    """Return the seconds after a warm-up that does the imports, and the peak memory in MB."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measured, warm_up, work).result()
