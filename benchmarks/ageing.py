"""An archive as it ages and widens: nightly writes, storage, requests and the largest step"""

import argparse
import datetime
import tempfile
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import product
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd

from benchmarks.lake import noisy_file
from benchmarks.measuring import in_fresh_process
from benchmarks.tables import show
from longwind.lake import maintenance
from longwind.lake.descriptions import find_description
from longwind.lake.extract.surroundings import find_surroundings
from longwind.lake.ingest.provider_files import ingest
from longwind.lake.storage import catalog
from longwind.lake.storage.citations import cite
from longwind.lake.storage.compaction import PendingVersion, compact
from longwind.lake.storage.places import open_catalog
from longwind.lake.storage.store import LakeStore
from longwind.system.workers import Workers
from tests.lake.provider_files import hours

_SIDE, _YEARS = 9, 5
_DAY = pd.Timedelta("1D")
_ERA5 = find_description("era5", None)


class _Counting(LakeStore):
    """A store that counts writes and requests. It uses a folder, which is far faster than moto."""

    written = requests = 0

    def put(self, key: str, data: bytes) -> None:
        _Counting.written += len(data)
        super().put(key, data)

    def put_many(self, objects: Mapping[str, bytes]) -> None:
        _Counting.written += sum(map(len, objects.values()))
        super().put_many(objects)

    def get_many(self, keys: Sequence[str]) -> list[bytes | None]:
        _Counting.requests += len(keys)
        return super().get_many(keys)

    def names(self, folder: str = "") -> list[str]:
        _Counting.requests += 1
        return super().names(folder)


def _fill(store: LakeStore, folder: Path, years: range, side: int, compacts: bool = True) -> None:
    files = [noisy_file(folder / f"{y}.nc", hours(str(y), str(y + 1)), side) for y in years]
    ingest(store, "era5", files, _ERA5, Workers(), compact=compacts)


def _requests(store: LakeStore) -> float:
    """Return the mean requests to read 30 years. Of 16 cells, 9 lie in 1 chunk, 6 in 2, 1 in 4."""
    counts = []
    for lat, lon in product((52.8, 53.6), (-6.9, -6.1)):
        _Counting.requests = 0
        around = find_surroundings(store, "era5", lat, lon)
        assert around is not None
        around.read(["speed", "direction", "temperature"], around.slots[-30 * 8766 :])
        counts.append(_Counting.requests)
    return float(np.average(counts, weights=[9, 3, 3, 1]))


def _data_bytes(store: LakeStore) -> int:
    segments = open_catalog(store, "era5").catalog.segments
    return sum(sum(store.sizes(f"era5/segments/{each.name}").values()) for each in segments)


def _nights(root: Path) -> None:
    """Simulate nightly refreshes: ingest each batch, then compact and prune the archive."""
    store, written, stored, requests = _Counting.at(root / "lake"), [], [], []
    _fill(store, root, range(1990, 2020), _SIDE)
    whole = _data_bytes(store)
    for day in pd.date_range("2020-01-01", periods=round(_YEARS * 365.25)):
        files = [noisy_file(root / "night.nc", hours(day, day + _DAY), _SIDE, "2020")]
        if day.day == 1 and day >= pd.Timestamp("2020-04"):
            month = hours(day - pd.DateOffset(months=3), day - pd.DateOffset(months=2))
            files.append(noisy_file(root / "final.nc", month, _SIDE))
        _Counting.written, moment = 0, day.to_pydatetime().replace(tzinfo=datetime.UTC)
        clock = mock.Mock(return_value=moment)
        with mock.patch.object(catalog, "now", clock), mock.patch.object(maintenance, "now", clock):
            for file in files:
                ingest(store, "era5", [file], _ERA5, Workers(), compact=False)
            archive = compact(open_catalog(store, "era5"), Workers())
            if day.day == 15:
                cite(archive)
                stored.append(sum(store.sizes("era5").values()) / _data_bytes(store))
                requests.append(_requests(store))
            if day.day in (1, 15):
                maintenance.prune(archive, maintenance.KEEP_DAYS)
        written.append(100 * _Counting.written / whole)
    show(
        f"{_YEARS} years of nights on 30 years of {_SIDE**2} nodes. Final data replaces "
        "preliminary, and a result is cited, each month",
        [
            "Mean written, % of 30 years",
            "Largest",
            "Most stored, times the data",
            "Mean requests",
            "Most",
        ],
        [
            [
                f"{np.mean(written):.2f}",
                f"{max(written):.0f}",
                f"{max(stored):.2f}",
                f"{np.mean(requests):.1f}",
                f"{max(requests):.1f}",
            ]
        ],
    )


def _one_task(lake: Path) -> None:
    draft = PendingVersion(open_catalog(LakeStore.at(lake), "era5"), Workers())
    merge = draft.next_merge()
    assert merge is not None
    next(draft.tasks(merge))()


def _widths(root: Path) -> None:
    rows = []
    for side in (8, 26):
        lake = root / f"wide-{side}"
        store = LakeStore.at(lake)
        for years in (range(2010, 2019), range(2019, 2020)):
            _fill(store, root, years, side, compacts=len(years) > 1)
        draft = PendingVersion(open_catalog(store, "era5"), Workers())
        merge = draft.next_merge()
        assert merge is not None and merge.outputs[0].segment.sealed
        seconds, megabytes = in_fresh_process(partial(_one_task, lake), partial(_one_task, lake))
        rows.append([side**2, len(list(draft.tasks(merge))), f"{seconds:.2f}", f"{megabytes:.0f}"])
    show(
        "Sealing ten years, the largest compaction",
        ["Nodes", "Tasks", "Seconds a task", "Peak memory, MB"],
        rows,
    )


def run(_: argparse.Namespace) -> None:
    with tempfile.TemporaryDirectory() as folder:
        _widths(Path(folder))
        _nights(Path(folder))
