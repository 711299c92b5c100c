"""With longwind already running: a changed run in `longwind serve`, and a portfolio's sites"""

import argparse
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from benchmarks.limit import demo_files, loading_seconds
from benchmarks.tables import show
from longwind import Client, demo
from tests.services import Served

_ROUNDS, _SITES = 9, 100


def _changed_runs(peers: Path, scratch: Path) -> Iterator[list[str]]:
    """Time each run from the change until the client has the result and the report is written."""
    mast, node = demo_files(peers)
    demo.fill_demo_lake(scratch / "data" / "lake")
    with Served(scratch / "data") as service:
        client, seconds = Client(service.url, service.token), defaultdict(list)
        site = client.create_site(lat=demo.LAT, lon=demo.LON, automatic=False)
        client.upload(site, mast)
        references = {
            "the node's file": {"reference": client.upload(site, node, "attachment")},
            "four nodes of the lake": {},
        }
        for source, options in references.items():
            client.wait(client.submit(site, **options))
            for day in range(1, _ROUNDS + 1):
                table = scratch / "out.csv"
                table.write_text(f"sensor,start,stop\nAll,2016-03-01,2016-03-{day + 1:02}\n")
                for change in ("exclusion", "method"):
                    start = time.perf_counter()
                    if change == "exclusion":
                        options["exclude"] = client.upload(site, table, "attachment")
                    method = "matrix" if change == "method" else "auto"
                    client.result(client.wait(client.submit(site, method=method, **options)))
                    took = time.perf_counter() - start
                    time.sleep(0.3)  # let the worker clean up
                    seconds[change, source].append((took, took / loading_seconds(peers)))
    for (change, source), runs in seconds.items():
        took, ratio = map(statistics.median, zip(*runs, strict=True))
        yield [f"a changed {change}, against {source}", f"{took:.2f}", f"{ratio:.2f}", ""]


def _portfolio(peers: Path, scratch: Path, shares_reference: bool) -> list[str]:
    folder, rows = Path(tempfile.mkdtemp(dir=scratch)), ["name,mast,reference"]
    for number in range(_SITES):
        for kind, path in zip(("mast", "node"), demo_files(peers), strict=True):
            (folder / f"{kind}{number}.csv").symlink_to(path.resolve())
        rows.append(f"site {number},mast{number}.csv,node{0 if shares_reference else number}.csv")
    table = folder / "sites.csv"
    table.write_text("\n".join(rows))
    command = [sys.executable, "-m", "longwind", "batch", table, "--out", folder / "out"]
    limits = [loading_seconds(peers) for _ in range(5)]
    before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    took, after = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
    limit = statistics.median([*limits, *(loading_seconds(peers) for _ in range(5))])
    cores = (after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime) / took
    each, node = took / _SITES, "one node's file" if shares_reference else "its own node's file"
    return [
        f"each of {_SITES} sites, against {node}",
        f"{each:.2f}",
        f"{each / limit:.2f}",
        f"{cores:.1f}",
    ]


def run(arguments: argparse.Namespace) -> None:
    if arguments.peers is None:
        print("\nSkipped: give --peers.")
        return
    for name in ("LONGWIND_MERRA2_URL", "LONGWIND_ERA5_URL", "ECMWF_DATASTORES_URL"):
        os.environ[name] = "http://127.0.0.1:9"
    with tempfile.TemporaryDirectory() as scratch:
        rows = [*_changed_runs(arguments.peers, Path(scratch))]
        rows += [_portfolio(arguments.peers, Path(scratch), shares) for shares in (True, False)]
    header = ["Run", "Seconds", "Times pandas' loading", "Cores used"]
    show(f"The 17 MB mast; a changed run is the median of {_ROUNDS}", header, rows)
