import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import longwind
from longwind import InputError, extract, open_archive
from longwind.lake.storage import block_writer
from tests.lake import provider_files
from tests.lake import provider_files as made
from tests.lake.provider_files import era5, hours, speed_at, wind_at

WEEK = hours("2020-01-01", "2020-01-08")


def test_speed_mixes_as_a_scalar_and_direction_as_a_vector(put, lake):
    put(lake, era5(WEEK))
    frame = extract(lake, "era5", 53.55, -6.3, interpolation="four")
    u, v = wind_at(WEEK, [53.5, 53.75], [-6.5, -6.25])
    weights = np.outer([0.8, 0.2], [0.2, 0.8])
    assert frame["speed"].to_numpy() == pytest.approx(
        (np.hypot(u, v) * weights).sum(axis=(1, 2)), abs=0.006
    )
    toward = ((v + 1j * u) * weights).sum(axis=(1, 2))
    assert (
        np.abs(np.angle(-np.exp(1j * np.radians(frame["direction"])) / toward, deg=True)).max()
        < 0.5
    )
    assert frame["speed_3"].to_numpy() == pytest.approx(np.hypot(u, v)[:, 1, 0], abs=0.006)
    nearest = extract(lake, "era5", 53.55, -6.3, interpolation="nearest")
    assert nearest["speed"].equals(frame["speed_2"].rename("speed"))


@pytest.mark.parametrize("height", [5, 40, 160])
def test_any_height_follows_the_power_law_of_the_levels(put, lake, height):
    put(lake, era5(WEEK))
    frame = extract(lake, "era5", 54, -6, height)
    assert frame["speed"].to_numpy() == pytest.approx(speed_at(WEEK, 54, -6, height), abs=0.015)
    assert bool(frame.attrs["warnings"]) == (height != 40)


def test_merra2s_lower_levels_stand_on_the_displacement_height(put, lake):
    data = made.merra2(WEEK)
    data["DISPH"] += 15
    for name in ("U50M", "V50M"):
        data[name] *= (35 / 50) ** 0.2
    put(lake, data, name="merra2")
    assert extract(lake, "merra2", 53, -6.25, 80)["speed"].to_numpy() == pytest.approx(
        speed_at(WEEK, 53, -6.25, 65), abs=0.015
    )


@pytest.mark.parametrize("name", ["point.csv", "point.csv.gz", "point.parquet", "point.nc"])
def test_the_command_writes_a_period_in_each_format(put, any_lake, longwind_cli, tmp_path, name):
    put(any_lake, era5(WEEK))
    where = ["--lake", any_lake, "--dataset", "era5", "--lat", 54, "--lon", -6, "--pressure"]
    assert (
        longwind_cli(
            "extract", *where, "--period", "2020-01-02/2020-01-03", "--out", tmp_path / name
        )[0]
        == 0
    )
    back = longwind.read_measurements(tmp_path / name)
    assert np.array_equal(back.index.tz_convert(None), WEEK[24:72])
    assert back["speed"].to_numpy() == pytest.approx(speed_at(WEEK[24:72], 54, -6), abs=0.006)
    if "csv" in name:
        table = pd.read_csv(tmp_path / name)
        assert list(table) == ["time", "speed", "direction", "temperature", "pressure"]
        assert table.iloc[0, 3:].tolist() == [10, 1013]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("era5", 40, -6), "outside the archive: era5 has 3×4 nodes, latitude 53.5 to 54"),
        (("merra2", 54, -6), "has no dataset merra2; it has era5"),
        (("era5", 54, -6, None, "1990-1999"), "era5 runs from 2020-01-01"),
        (("era5@9-00000000", 54, -6), "may have been pruned"),
    ],
)
def test_a_wrong_request_says_what_there_is(put, lake, arguments, words):
    put(lake, era5(WEEK))
    with pytest.raises(InputError, match=words):
        extract(lake, *arguments)


def test_the_dataset_is_lazy_and_its_months_are_right_across_segments(put, s3, monkeypatch):
    monkeypatch.setattr(block_writer, "CHUNK_BYTES", 1)
    time = hours("2018-01-01", "2020-02-20")
    put(s3.lake, era5(time[:-300], preliminary_from="2020-02"))
    assert len(put(s3.lake, era5(time[-456:])).archive.catalog.segments) == 2
    s3.requests.clear()
    data = open_archive(s3.lake, "era5").sel(lat=54, lon=-6, height=100)
    assert len(s3.requests) == 1
    truth = xr.DataArray(speed_at(time, 54, -6), {"time": time})
    assert data["speed"].values == pytest.approx(truth.values, abs=0.006)
    assert data["monthly_speed"].values == pytest.approx(
        truth.resample(time="MS").mean().values, abs=0.002
    )
    assert data["monthly_coverage"].values[-2:] == pytest.approx([1, 19 / 29], abs=1e-4)


def test_a_result_keeps_its_archive_version_through_changes_and_pruning(
    put, lake, longwind_cli, tmp_path
):
    time = hours("2015", "2018", "3h")
    put(lake, era5(time))
    site = extract(lake, "era5", 53.6, -6.1, period="2017")[["speed", "direction"]] * [0.9, 1]
    site.shift(freq="-90min").to_csv(tmp_path / "mast.csv")
    command = [
        "correct",
        tmp_path / "mast.csv",
        "--lake",
        lake,
        "--lat",
        53.6,
        "--lon",
        -6.1,
        "--json",
    ]
    first = json.loads(longwind_cli(*command)[1])
    assert first["long_term"]["mean_speed"] == pytest.approx(
        0.9 * extract(lake, "era5", 53.6, -6.1)["speed"].mean(), rel=1e-3
    )
    version = next(iter(first["provenance"]["references"].values()))["archive"]["version"]
    put(lake, era5(time[:5000], scale=1.2))
    put(lake, era5(time[:5000], scale=1.3))
    pruned = longwind_cli("lake", "prune", "--lake", lake, "--dataset", "era5", "--keep-days", 0)[1]
    assert "Removed 1 version(s) and 1 segment(s)" in pruned
    assert (
        json.loads(longwind_cli(*command, "--dataset", f"era5@{version}")[1])["long_term"]
        == first["long_term"]
    )
    assert json.loads(longwind_cli(*command)[1])["long_term"] != first["long_term"]
    code, _, err = longwind_cli(
        "correct", tmp_path / "mast.csv", "--lake", lake, "--lat", -6.1, "--lon", 53.6
    )
    assert code == 2 and "swapped" in err


def test_a_map_does_not_let_one_day_stand_for_a_month(put, lake, longwind_cli, tmp_path):
    put(lake, era5(hours("2018", "2019-12-02", "6h")))
    command = ["lake", "map", "--lake", lake, "--dataset", "era5", "--out", tmp_path / "map.nc"]
    code, _, err = longwind_cli(*command, "--period", "2018-2019")
    assert code == 2 and "does not cover 2018-2019" in err
    assert "2018-01/2018-12" in longwind_cli(*command)[1]
    assert longwind_cli(*command, "--period", "2018-07/2019-06")[0] == 0


@pytest.mark.parametrize(("dataset", "method"), [("era5", "time: point"), ("merra2", "time: mean")])
def test_a_netcdf_extraction_tells_instants_from_means(put, lake, longwind_cli, dataset, method):
    data = getattr(provider_files, dataset)(provider_files.hours("2020-01-01", "2020-01-02"))
    put(lake, data, name=dataset)
    where = ("--lake", lake, "--lat", 53.5, "--lon", -6.25, "--out", out := lake / "point.nc")
    assert longwind_cli("extract", *where)[0] == 0
    with xr.open_dataset(out) as written:
        assert written["speed"].attrs["cell_methods"] == method
        assert ("time_bounds" in written) == (dataset == "merra2")
