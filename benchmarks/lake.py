"""The lake: point reads and ingest"""

import argparse
import os
import tempfile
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
from longwind.lake.storage.catalog import Archive
from longwind.lake.storage.store import LakeStore
from longwind.system.workers import Workers
from tests.lake.provider_files import era5, grib, hours
from tests.lake.s3_server import S3

POINT = (53.6, -6.1)


def noisy_file(
    path: Path, time: pd.DatetimeIndex, side: int, preliminary_from: str = "2200"
) -> Path:
    """Write a file in ERA5's layout, with noise so that it compresses no better than real wind."""
    offsets = 0.25 * (np.arange(side) - side // 2)
    data = era5(time, 53.75 + offsets, -6.0 + offsets, preliminary_from)
    random = np.random.default_rng(time[0].toordinal())
    for name, each in data.data_vars.items():
        each.values += random.normal(0, 30 if name == "sp" else 0.4, each.shape).astype("f4")
    data.to_netcdf(path)
    return path


def monthly_files(folder: Path, years: int, side: int) -> list[Path]:
    folder.mkdir()
    edges = pd.date_range(str(2020 - years), "2020", freq="MS")
    return [noisy_file(folder / f"{a:%Y-%m}.nc", hours(a, b), side) for a, b in pairwise(edges)]


def _ingest(lake: str | Path, files: list[Path]) -> Archive:
    return ingest(
        LakeStore.at(lake), "era5", files, find_description("era5", None), Workers()
    ).archive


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
            monthly_files(root / f"files-{side}", 30, side),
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
        stored = (
            sum(LakeStore.at(local).sizes("era5").values()) / side**2 / len(hours("1990", "2020"))
        )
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


def _ingests(root: Path) -> None:
    files = sorted((root / "files-12").iterdir())
    wide = monthly_files(root / "files-38", 3, 38)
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


def _grib(root: Path) -> None:
    path = grib(root / "month.grib", hours("2020-01", "2020-02"), (10, 100), 1)

    def opening() -> None:
        xr.load_dataset(path, engine="cfgrib", backend_kwargs={"indexpath": "", "errors": "ignore"})

    ours, theirs = seconds_of(partial(_ingest, root / "grib", [path])), seconds_of(opening)
    show(
        "A month of hourly GRIB, 2,976 messages",
        ["Ingest, s", "xarray loads it, s", "Times xarray's"],
        [[f"{ours:.1f}", f"{theirs:.1f}", f"{ours / theirs:.1f}"]],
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

        _ingests(Path(folder))
        _grib(Path(folder))
