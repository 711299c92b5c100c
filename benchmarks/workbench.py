"""`longwind serve`: its first page, its memory over many runs, and zooming through ten years"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path

import psutil
import urllib3

from benchmarks import zooming
from benchmarks.measuring import seconds_of
from benchmarks.tables import show
from longwind import Client, demo
from tests.services import Served

_SITES, _RUNS, _STARTS = 100, 50, 7


def _memory_mb(server: psutil.Process) -> float:
    """Return the memory of the server and its children. Shared pages are counted for each."""
    total = 0
    for process in (server, *server.children(recursive=True)):
        with suppress(psutil.NoSuchProcess):
            total += process.memory_info().rss
    return total / 2**20


def _runs(service: Served) -> None:
    client, sites = Client(service.url, service.token), []
    for number in range(_SITES):
        place = {"lat": demo.LAT, "lon": demo.LON}
        sites.append(client.create_site(name=f"Site {number}", automatic=False, **place))
        client.upload(sites[-1], demo.MAST)
    server, peaks, after, seconds = psutil.Process(service.process.pid), [0.0], [], []

    def sample() -> None:
        while len(after) <= _RUNS:
            peaks[-1] = max(peaks[-1], _memory_mb(server))
            time.sleep(0.02)

    sampler = threading.Thread(target=sample, daemon=True)
    sampler.start()
    for site in sites[:_RUNS]:
        start = time.perf_counter()
        client.wait(client.submit(site))
        seconds.append(time.perf_counter() - start)
        after.append(_memory_mb(server))
        peaks.append(0)
    start = time.perf_counter()
    for job in [client.submit(site) for site in sites[-10:]]:
        client.wait(job)
    each = (time.perf_counter() - start) / 10
    after.append(_memory_mb(server))
    sampler.join()
    rows = [
        [
            f"{first + 1}–{first + 10}",
            f"{max(peaks[first : first + 10]):.0f}",
            f"{statistics.median(after[first : first + 10]):.0f}",
            f"{statistics.median(seconds[first : first + 10]):.1f}",
        ]
        for first in range(0, _RUNS, 10)
    ]
    rows.append(["then 10 at once", f"{peaks[-1]:.0f}", f"{after[-1]:.0f}", f"{each:.1f}"])
    workers = sum("pid" in line for line in service.log())
    title = f"The demo mast with its report, at {_SITES} stored sites; {workers} worker(s) started"
    show(title, ["Runs", "Peak, MB", "After a run, MB", "Seconds"], rows)


def _first_page(folder: Path) -> float:
    start = time.perf_counter()
    with Served(folder) as service:
        assert b"importmap" in urllib3.request("GET", service.url, timeout=60).data
        return time.perf_counter() - start


def _starts(stored: Path, scratch: Path) -> None:
    bare = [sys.executable, "-c", "import pandas"]
    rounds = [
        (
            seconds_of(lambda: subprocess.run(bare, check=True)),
            _first_page(scratch / str(n)),
            _first_page(stored),
        )
        for n in range(_STARTS)
    ]
    pandas, *pages = map(statistics.median, zip(*rounds, strict=True))
    names = ("a new folder", f"{_SITES} sites")
    rows = [
        [name, f"{each:.2f}", f"{each / pandas:.1f}"]
        for name, each in zip(names, pages, strict=True)
    ]
    title = f"From the command to its first page; the median of {_STARTS}"
    show(title, ["With", "Seconds", "Times `import pandas`"], rows)


def run(_: argparse.Namespace) -> None:
    for name in ("LONGWIND_MERRA2_URL", "LONGWIND_ERA5_URL", "ECMWF_DATASTORES_URL"):
        os.environ[name] = "http://127.0.0.1:9"
    with tempfile.TemporaryDirectory() as scratch:
        stored = Path(scratch, "stored")
        demo.fill_demo_lake(stored / "lake")
        with Served(stored) as service:
            _runs(service)
            zooming.run(service)
        _starts(stored, Path(scratch))
