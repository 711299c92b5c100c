"""A portfolio of 1,000 sites"""

import argparse
import os
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import longwind
from benchmarks.tables import show
from longwind import Input
from longwind.jobs.ingest import ingest_series
from longwind.lake.storage.store import LakeStore
from tests.planted import site_of, wind

SITES = 1000
_PLACE = {"lat": 53.0, "lon": -6.0}
# Dask's default makes glibc release each freed array, which doubles a correction's time.
_KEEP_FREED_MEMORY = {"MALLOC_TRIM_THRESHOLD_": str(2**28), "MALLOC_MMAP_THRESHOLD_": str(2**25)}


def _portfolio(folder: Path) -> pd.DataFrame:
    """Write each site's file, and return its path and true mean. One file in a hundred is empty."""
    reference = wind("2000", "2020", "1h").round(2)
    file = folder / "reference.csv"
    reference.to_csv(file)
    ingest_series(LakeStore.at(folder / "lake"), "own", Input([file], height=80), *_PLACE.values())
    slopes, rows = np.linspace(0.8, 1.3, SITES), []
    for number, slope in enumerate(slopes):
        site = site_of(reference.loc[str(2010 + number % 10)], slope, seed=number).round(2)
        path = folder / f"{number}.csv"
        path.write_text("" if number % 100 == 99 else site.to_csv())
        rows.append({"mast": path, "truth": slope * reference["speed"].mean()})
    return pd.DataFrame(rows)


def _runs(folder: Path) -> Iterator[list[object]]:
    from distributed import LocalCluster

    table, seconds_a_site = _portfolio(folder), []

    def run(name: str, sites: int = SITES, **options: object) -> list[object]:
        start = time.perf_counter()
        summary = longwind.batch(
            table[:sites], folder / "out", lake=folder / "lake", **_PLACE, **options
        )
        seconds_a_site.append((time.perf_counter() - start) / sites)
        rows = pd.DataFrame(summary["sites"])
        count, error = (
            Counter(rows["status"]),
            (rows["mean_speed"] / table["truth"] - 1).abs().max(),
        )
        counts = (count[status] for status in ("corrected", "skipped", "failed"))
        times = (
            f"{sites * seconds_a_site[-1]:.0f}",
            f"{seconds_a_site[0] / seconds_a_site[-1]:.1f}×",
        )
        return [name, *counts, *times, f"{100 * error:.2f}"]

    yield run("one thread, 100 sites", 100, threads=1)
    yield run("two threads", threads=2, again=True)
    here = {"host": "127.0.0.1", "dashboard_address": None}
    os.environ.update(_KEEP_FREED_MEMORY)
    with LocalCluster(n_workers=2, threads_per_worker=1, **here) as cluster:
        yield run("a cluster of two processes", scheduler=cluster.scheduler_address, again=True)
    yield run("a rerun")


def run(_: argparse.Namespace) -> None:
    with tempfile.TemporaryDirectory() as folder:
        show(
            "A year of hourly data at each site, and 20 hourly years from a lake",
            ["Run", "Corrected", "Skipped", "Failed", "Seconds", "Faster a site", "Worst error, %"],
            list(_runs(Path(folder))),
        )
