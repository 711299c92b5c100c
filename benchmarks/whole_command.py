"""The whole command, on the demo mast: beside brightwind, and with eight nodes from a lake"""

import argparse
import compileall
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

import longwind
from benchmarks.limit import demo_files, loading
from benchmarks.tables import show
from longwind import demo
from longwind.lake.descriptions import find_description
from longwind.lake.ingest.provider_files import ingest
from longwind.lake.storage.store import LakeStore
from longwind.system.workers import Workers

_ROUNDS = 5
# This is Linux's high-water mark. That of getrusage is inherited from the parent.
_WITH_PEAK = """
import sys
from longwind.cli import main
assert main() == 0
print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0], file=sys.stderr)
"""
Command = Sequence[object]


def lake_of(folder: Path, years: int) -> Path:
    """Create a lake with two datasets of the demo's four nodes, extended by repeating years."""
    nodes = xr.load_dataset(demo.NODES).drop_encoding().astype("f4")
    time = pd.date_range(f"{2017 - years}-07-01 00:30", "2017-07-01", freq="h")
    rows = np.arange(nodes.sizes["time"] - len(time), nodes.sizes["time"])
    longer = nodes.isel(time=np.where(rows < 0, rows % (16 * 8766), rows)).assign_coords(time=time)
    for name, scatter in (("merra2", 0), ("merra2-other", 0.7)):
        noise = np.random.default_rng(0).normal(0, scatter, longer["U50M"].shape).astype("f4")
        with tempfile.TemporaryDirectory() as scratch, xr.set_options(keep_attrs=True):
            path = Path(scratch, "nodes.nc")
            longer.assign(U50M=longer["U50M"] + noise).to_netcdf(path)
            ingest(LakeStore.at(folder), name, [path], find_description("merra2", None), Workers())
    return folder


def _correct(*arguments: object) -> Command:
    return [sys.executable, "-c", _WITH_PEAK, "correct", *arguments]


def _timed(commands: dict[str, Command]) -> dict[str, tuple[float, str]]:
    """Return each command's shortest time and peak MB. They alternate, to get the same load."""
    best = {}
    for _ in range(_ROUNDS):
        for name, command in commands.items():
            start = time.perf_counter()
            done = subprocess.run([*map(str, command)], check=True, capture_output=True, text=True)
            peak = done.stderr.strip().rpartition("\n")[2]
            run = time.perf_counter() - start, f"{int(peak) // 1024}" if peak.isdigit() else "–"
            best[name] = min(best.get(name, run), run)
    return best


def run(arguments: argparse.Namespace) -> None:
    if arguments.peers is None:
        print("\nSkipped: give --peers.")
        return
    compileall.compile_dir(Path(longwind.__file__).parent, quiet=1)  # as an install does
    mast, node = demo_files(arguments.peers)
    with tempfile.TemporaryDirectory() as folder:
        place = "--lat", demo.LAT, "--lon", demo.LON, "--json"
        lakes = {years: lake_of(Path(folder, str(years)), years) for years in (20, 77)}
        runs = _timed(
            {
                "brightwind, one least squares": [
                    arguments.peers,
                    Path(__file__).with_name("peers") / "one_fit.py",
                    mast,
                    node,
                ],
                "pandas, loading alone": loading(arguments.peers),
                "`--json`": _correct(mast, "--reference", node, "--json"),
                "`--out`": _correct(mast, "--reference", node, "--out", Path(folder, "out")),
                **{
                    f"eight nodes of {years} years": _correct(mast, "--lake", lake, *place)
                    for years, lake in lakes.items()
                },
            }
        )
    theirs, limit = runs["brightwind, one least squares"][0], runs["pandas, loading alone"][0]
    show(
        "The 17 MB mast, and one node of 17 years unless it says otherwise",
        ["Run", "Seconds", "Faster than brightwind", "Times pandas' loading", "Peak, MB"],
        (
            [name, f"{s:.2f}", f"{theirs / s:.1f}", f"{s / limit:.2f}", mb]
            for name, (s, mb) in runs.items()
        ),
    )
