"""The lake: point reads, nightly writes and ingest"""

import argparse
import os
import tempfile
from collections.abc import Mapping
from functools import partial
from itertools import pairwise
from pathlib import Path

import boto3
import numpy as np
import pandas as pd
import xarray as xr

from benchmarks.measuring import in_fresh_process, seconds_of
from benchmarks.tables import show
from infra.local.serving import serving
from longwind import extract
from longwind.lake.descriptions import find_description
from longwind.lake.ingest.provider_files import ingest
from longwind.lake.storage.catalog import Archive, open_catalog
from longwind.lake.storage.compaction import compact
from longwind.lake.storage.store import Store
from longwind.workers import Workers
from tests.lake.provider_files import era5, hours
from tests.lake.s3_server import S3

POINT = (53.6, -6.1)


def _file(path: Path, time: pd.DatetimeIndex, side: int, preliminary_from: str = "2200") -> Path:
    """ERA5's layout, with noise so that it packs no better than real wind."""
    offsets = 0.25 * (np.arange(side) - side // 2)
    data = era5(time, 53.75 + offsets, -6.0 + offsets, preliminary_from)
    random = np.random.default_rng(time[0].toordinal())
    for name, each in data.data_vars.items():
        each.values += random.normal(0, 30 if name == "sp" else 0.4, each.shape).astype("f4")
    data.to_netcdf(path)
    return path


def _months(folder: Path, years: int, side: int) -> list[Path]:
    folder.mkdir()
    edges = pd.date_range(str(2020 - years), "2020", freq="MS")
    return [_file(folder / f"{a:%Y-%m}.nc", hours(a, b), side) for a, b in pairwise(edges)]


def _ingest(lake: str | Path, files: list[Path]) -> Archive:
    return ingest(Store.at(lake), "era5", files, find_description("era5", None), Workers()).archive


def _with_xarray(files: list[Path]) -> None:
    around = {"latitude": [53.5, 53.75], "longitude": [-6.25, -6.0]}
    with xr.open_mfdataset(
        files, combine="nested", concat_dim="valid_time", coords="minimal", compat="override"
    ) as data:
        data[["u100", "v100"]].sel(around).load()


def _read(server: S3, lake: str) -> tuple[int, int]:
    server.requests.clear()
    server.bytes_read = 0
    extract(lake, "era5", *POINT, interpolation="four")
    return len(server.requests), server.bytes_read


def _point_reads(root: Path, server: S3) -> None:
    rows = []
    for side in (4, 12):
        files, local, remote = (
            _months(root / f"files-{side}", 30, side),
            root / f"lake-{side}",
            f"s3://bench/{side}",
        )
        _ingest(local, files)
        _ingest(remote, files)
        requests, size = _read(server, remote)
        here, there = (
            seconds_of(partial(extract, each, "era5", *POINT, interpolation="four"), 5)
            for each in (local, remote)
        )
        plain = seconds_of(partial(_with_xarray, files))
        stored = sum(Store.at(local).sizes("era5").values()) / side**2 / len(hours("1990", "2020"))
        rows.append(
            [
                side**2,
                f"{stored:.1f}",
                requests,
                f"{size / 1e6:.1f}",
                f"{here:.2f}",
                f"{there:.2f}",
                f"{plain:.1f}",
                f"{plain / here:.0f}×",
                f"{plain / there:.0f}×",
            ]
        )
    show(
        "30 hourly years of the four nodes around a point; xarray reads 360 monthly files on disk",
        [
            "Nodes",
            "Bytes a node-hour",
            "S3 requests",
            "MB read",
            "On disk, s",
            "On moto, s",
            "xarray, s",
            "Faster on disk",
            "On moto",
        ],
        rows,
    )


class _Counting(Store):
    """Adds up the bytes written to a folder, where the nights run far faster than on moto."""

    written = 0

    def put(self, key: str, data: bytes) -> None:
        _Counting.written += len(data)
        super().put(key, data)

    def put_many(self, objects: Mapping[str, bytes]) -> None:
        _Counting.written += sum(map(len, objects.values()))
        super().put_many(objects)


def _nights(root: Path) -> None:
    """A refresh's own steps: each piece is ingested, and then the archive is compacted."""
    store, written, most = _Counting.at(root / "lake-4"), [], 0
    whole, description = sum(store.sizes("era5").values()), find_description("era5", None)
    for day in pd.date_range("2020-01-01", periods=366 + 61):
        _Counting.written = 0
        files = [_file(root / "night.nc", hours(day, day + pd.Timedelta("1D")), 4, "2020")]
        if day.day == 1 and day >= pd.Timestamp("2020-04"):
            month = hours(day - pd.DateOffset(months=3), day - pd.DateOffset(months=2))
            files.append(_file(root / "final.nc", month, 4))
        for file in files:
            ingest(store, "era5", [file], description, Workers(), compact=False)
        most = max(most, len(compact(open_catalog(store, "era5"), Workers()).catalog.segments))
        written.append(100 * _Counting.written / whole)
    show(
        f"{len(written)} nights on 30 years, with final data replacing preliminary each month; the "
        "last two months are there to take in the yearly rewrite of history",
        ["Mean written, % of the archive", "Median", "Largest", "Most segments"],
        [[f"{np.mean(written):.2f}", f"{np.median(written):.2f}", f"{max(written):.0f}", most]],
    )


def _ingests(root: Path) -> None:
    files = sorted((root / "files-12").iterdir())
    wide = _months(root / "files-38", 3, 38)
    cases = {
        "3 years, 144 nodes": files[-36:],
        "30 years, 144 nodes": files,
        "3 years, 1,444 nodes": wide,
    }
    runs = [
        in_fresh_process(
            partial(_ingest, root / f"warm-{index}", files[:2]),
            partial(_ingest, root / f"timed-{index}", each),
        )
        for index, each in enumerate(cases.values())
    ]
    show(
        "Ingest of monthly files, on threads",
        ["Data", "Seconds", "Times the first", "Peak memory, MB", "Times the first"],
        (
            [name, f"{s:.1f}", f"{s / runs[0][0]:.1f}", f"{mb:.0f}", f"{mb / runs[0][1]:.2f}"]
            for name, (s, mb) in zip(cases, runs, strict=True)
        ),
    )


def run(_: argparse.Namespace) -> None:
    server = S3()
    with tempfile.TemporaryDirectory() as folder, serving(server) as url:
        for name in [name for name in os.environ if name.startswith("AWS_")]:
            del os.environ[name]
        os.environ.update(
            AWS_ENDPOINT_URL=url,
            AWS_ACCESS_KEY_ID="testing",
            AWS_SECRET_ACCESS_KEY="testing",
            AWS_DEFAULT_REGION="us-east-1",
            AWS_EC2_METADATA_DISABLED="true",
        )
        boto3.client("s3", endpoint_url=url).create_bucket(Bucket="bench")
        _point_reads(Path(folder), server)
        _nights(Path(folder))
        _ingests(Path(folder))
