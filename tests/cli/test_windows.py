"""What Windows does otherwise. Most of it holds on any system; `make test-windows` runs it all."""

import json
import os
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import longwind
from longwind import demo
from longwind.lake.storage.store import LakeStore
from longwind.messages import quoted
from longwind.spec.parsing import job_from
from longwind.system import netcdf_files
from longwind.system.disk import long_path
from tests import planted

only_on_windows = pytest.mark.skipif(os.name != "nt", reason="needs Windows, or Wine")
WIND = planted.wind("2005", "2017", "1D").round(2)
MAST = planted.site_of(WIND).loc["2016"].round(2)
CORRECT = ("correct", "mast.csv", "--reference", "era5.csv", "--method", "variance-ratio")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (folder := tmp_path / "Søren Łuk [1]").mkdir()
    WIND.to_csv(folder / "era5.csv")
    MAST.to_csv(folder / "mast.csv")
    monkeypatch.chdir(folder)
    return folder


def test_netcdf_is_written_and_read_where_its_library_cannot_go(
    folder, tmp_path, longwind_cli, monkeypatch
):
    if os.name != "nt":
        monkeypatch.setattr(
            netcdf_files, "_library_can_open", lambda path: str(path.absolute()).isascii()
        )
    place = ("--lat", demo.LAT, "--lon", demo.LON, "--height", 80, "--export", "windkit")
    for out in ("out", tmp_path / "plain"):
        assert longwind_cli(*CORRECT, *place, "--out", out)[0] == 0
    for name in ("long_term_series.nc", "long_term_windkit.nc"):
        copy = shutil.copy(folder / "out" / name, tmp_path)
        xr.testing.assert_identical(*map(xr.load_dataset, (copy, tmp_path / "plain" / name)))

    with xr.open_dataset(demo.NODES) as nodes:
        part = nodes.isel(time=slice(0, 500)).load().drop_encoding()
    speed = np.hypot(*(part[name][:, 0, 0] for name in ("U50M", "V50M"))).to_numpy()
    node = float(part["lat"][0]), float(part["lon"][0])
    for form in ("NETCDF4", "NETCDF3_CLASSIC"):
        part.to_netcdf(tmp_path / "nodes.nc", format=form, engine="netcdf4")
        shutil.move(tmp_path / "nodes.nc", folder)
        ingest = ("lake", "ingest", "nodes.nc", "--lake", form, "--dataset", "merra2")
        assert longwind_cli(*ingest)[0] == 0
        Path("nodes.nc").unlink()  # so it was closed
        read = longwind.extract(form, "merra2", *node, height=50)["speed"].to_numpy()
        assert read == pytest.approx(speed, abs=0.007)


def test_a_pattern_gives_its_files_and_other_stars_stay(folder, longwind_cli):
    (folder / "data").mkdir()
    for month, part in MAST.assign(id="*").groupby(MAST.index.month):
        part.to_csv(f"data/{month}.csv")
    pattern = os.path.join(folder, "data", "*.csv")  # noqa: PTH118
    out = longwind_cli("inspect", pattern, "--where", "id=*", "--json")[1]
    assert json.loads(out)["records"] == 366
    assert json.loads(longwind_cli("inspect", "data/1?.csv", "--json")[1])["records"] == 92
    assert "matches no file" in longwind_cli("inspect", "data/*.txt")[2]
    assert "matches 12 files" in longwind_cli("inspect", "mast.csv", "--layout", pattern)[2]


def test_redirected_output_keeps_its_sigma_and_may_be_cut_short(folder):
    command = [sys.executable, "-m", "longwind", *CORRECT]
    assert "σ" in subprocess.run(command, capture_output=True, check=True).stdout.decode()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as cut:
        cut.stdout.close()
        assert (cut.stderr.read(), cut.wait()) == (b"", 0)


def test_paths_of_over_260_characters_are_read_and_written(folder, longwind_cli):
    deep = Path(*["a long name of a folder" * 2] * 6)
    long_path(deep).mkdir(parents=True)
    shutil.copy("mast.csv", long_path(deep))
    for mast in (deep, deep / "mast.csv"):
        assert longwind_cli("correct", mast, *CORRECT[2:], "--out", deep / ".out")[0] == 0
    assert long_path(deep / ".out/long_term_series.nc").is_file()


@only_on_windows
def test_a_file_that_is_open_stops_a_run_before_any_is_replaced(folder, longwind_cli):
    longwind_cli(*CORRECT, "--out", "out")
    before = {path: path.read_bytes() for path in Path("out").iterdir()}
    with Path("out/tables.xlsx").open("rb"):
        code, _, err = longwind_cli(*CORRECT, "--period", "2006-2015", "--out", "out")
    assert code == 2 and "Cannot replace tables.xlsx" in err
    assert {path: path.read_bytes() for path in Path("out").iterdir()} == before


def test_a_file_that_ends_in_ctrl_z_keeps_that_byte(folder):
    store, data = LakeStore.at(folder / "lake"), b"\r\n\n\x1a"
    store.put("a/one", data)
    store.put_many({"a/many": data})
    store.flush("a")
    assert store.get_many(["a/one", "a/many"]) == [data, data]


def test_a_lakes_writer_outlasts_a_reader(folder):
    store = LakeStore.at(folder / "lake")
    store.put("catalog.json", b"old")
    reader = (folder / "lake/catalog.json").open("rb")
    threading.Timer(0.3, reader.close).start()
    assert store.swap("catalog.json", b"old", b"new") and store.get("catalog.json") == b"new"


@only_on_windows
def test_a_drive_is_no_references_name_and_a_suggestion_can_be_typed():
    job = job_from(
        {"reference": ["C.csv", "D.csv"], "reference_layout": [r"C:\all.toml", r"D:D:\own.toml"]}
    )
    layouts = {name: str(each.options.layout) for name, each in job.references.items()}
    assert layouts == {"C": r"C:\all.toml", "D": r"D:\own.toml"}
    assert quoted("Mast id=O'Hill 2") == '"Mast id=O\'Hill 2"'
    assert LakeStore.at("file:///C:/lake").url == "C:/lake"
