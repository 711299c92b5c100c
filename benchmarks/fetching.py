"""The first run: what is asked of loopback stores in the providers' layouts"""

import argparse
import os
import tempfile
from collections import Counter
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measuring import in_fresh_process
from benchmarks.tables import show
from longwind import correct, extract
from longwind.system.workers import Workers
from tests import planted
from tests.lake.point_stores import Ecmwf, Power, mirrored

# Sites whose cell lies in one chunk of each store, in two and in four.
_SITES = [(53.3, -6.4), (9.9, -6.4), (9.9, 69.9)]


def _nothing() -> None:
    pass


def _correct(mast: pd.DataFrame, lat: float, lon: float, lake: str) -> None:
    correct(mast, lat=lat, lon=lon, lake=lake, fetch=True)


def run(_: argparse.Namespace) -> None:
    os.environ.update(ECMWF_DATASTORES_KEY="key", ECMWF_DATASTORES_URL="http://127.0.0.1:9")
    wind, rows = planted.wind("1940", "2026-11", "h"), []
    mast = planted.site_of(wind.loc["2023":"2024"])
    stores = {"merra2": Power(wind), "era5": Ecmwf(wind)}
    with mirrored(stores["merra2"]), mirrored(stores["era5"]):
        for lat, lon in _SITES:
            with tempfile.TemporaryDirectory() as lake:
                for which in ("first", "second"):
                    seconds, peak = in_fresh_process(
                        _nothing, partial(_correct, mast, lat, lon, lake)
                    )
                    tiles = [len(list(Path(lake).glob(f"{name}/tiles/*"))) for name in stores]
                    asked = [len(store.seen) for store in stores.values()]
                    rows.append([tiles, which, *asked, f"{seconds:.1f}", f"{peak:.0f}"])
                    for store in stores.values():
                        store.seen.clear()
    show(
        "A correction at a new position, with 45 years of MERRA-2 and 67 of ERA5",
        ["Tiles", "Run", "Requests to POWER", "To ECMWF", "Seconds", "Peak, MB"],
        rows,
    )

    random = np.random.default_rng(0)
    places = random.uniform((-55, -180), (65, 180), (20, 2))
    sites = np.repeat(places, 5, axis=0) + random.uniform(0, 0.2, (100, 2))
    store = stores["merra2"]
    with mirrored(store), tempfile.TemporaryDirectory() as lake:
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
