"""The first run: what is asked of loopback stores in the providers' layouts"""

import argparse
import os
import tempfile
from collections import Counter
from functools import partial

import numpy as np

from benchmarks.measuring import seconds_of
from benchmarks.tables import show
from longwind import extract
from longwind.workers import Workers
from tests import planted
from tests.lake.point_stores import Ecmwf, Power, mirrored

# For each store, cells that lie in one of its chunks, in two and in four.
_CELLS = {
    "merra2": [(53.3, -6.2), (32.2, 10.9), (22.2, 69.7)],
    "era5": [(53.4, -6.4), (30.1, 10.4), (20.1, 69.9)],
}


def run(_: argparse.Namespace) -> None:
    os.environ.update(ECMWF_DATASTORES_KEY="key", ECMWF_DATASTORES_URL="http://127.0.0.1:9")
    wind, rows = planted.wind("2001", "2026-11", "h"), []
    stores = {"merra2": Power(wind), "era5": Ecmwf(wind, hours=67584, start="1940")}
    for name, store in stores.items():
        with mirrored(store), tempfile.TemporaryDirectory() as lake:
            for lat, lon in _CELLS[name]:
                store.seen.clear()
                fetch = partial(extract, lake, name, lat, lon, fetch=True)
                first, asked = seconds_of(fetch), len(store.seen)
                again, tiles = seconds_of(fetch), fetch().attrs["version"].count("+") + 1
                rows.append(
                    [name, tiles, asked, f"{first:.1f}", len(store.seen) - asked, f"{again:.1f}"]
                )
    show(
        "20 years at a new position",
        ["Dataset", "Tiles", "Requests", "Seconds", "Requests the second time", "Seconds"],
        rows,
    )

    random = np.random.default_rng(0)
    places = random.uniform((-55, -180), (65, 180), (20, 2))
    sites = np.repeat(places, 5, axis=0) + random.uniform(0, 0.2, (100, 2))
    with mirrored(store := stores["merra2"]), tempfile.TemporaryDirectory() as lake:
        store.seen.clear()

        def read(lat: float, lon: float) -> int:
            return len(extract(lake, "merra2", lat, lon, fetch=True))

        Workers(threads=3).run([partial(read, *site) for site in sites.tolist()])
    counts = Counter(store.chunks_asked)
    show(
        "100 sites in 20 places, on 3 threads",
        ["Chunks", "Most requests for one"],
        [[len(counts), max(counts.values())]],
    )
