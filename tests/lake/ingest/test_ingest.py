import json
import shutil
import zipfile

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from longwind import InputError, extract, open_archive
from longwind.lake.descriptions import built_in, find_description
from longwind.lake.maintenance import summary, verify
from longwind.lake.storage.places import open_catalog
from longwind.lake.storage.store import LakeStore
from longwind.system.workers import Workers
from tests.lake import provider_files as made
from tests.lake.provider_files import era5, hours, saved, speed_at

WEEK = hours("2020-01-01", "2020-01-08")


def assert_holds(lake, name, time, lat, lon, height=100):
    frame = extract(lake, name, lat, lon, height, interpolation="nearest")
    assert np.array_equal(frame.index.tz_convert(None), time)
    assert frame["speed"].to_numpy() == pytest.approx(
        speed_at(time, lat, lon, height or 100), abs=0.0065
    )


@pytest.fixture
def ingest_cli(longwind_cli, lake):
    return lambda name, *more: longwind_cli(
        "lake", "ingest", *more, "--lake", lake, "--dataset", name
    )


@pytest.mark.parametrize("name", built_in())
def test_every_built_in_description_is_valid(name):
    assert find_description(f"{name}-north", None) == find_description("other", name)


def test_a_segment_opens_with_plain_xarray_and_holds_every_height(put, lake):
    source = era5(hours("2020-01-01", "2020-03-01"))
    (segment,) = put(lake, source).archive.catalog.segments
    data = xr.open_zarr(lake / "era5" / "segments" / segment.name)
    for height in (10, 100):
        speed = np.hypot(source[f"u{height}"], source[f"v{height}"]).sortby("latitude")
        assert data["speed"].sel(height=height).values == pytest.approx(speed.values, abs=0.0051)
        monthly = speed.resample(valid_time="MS").mean().values
        assert data["monthly_speed"].sel(height=height).values == pytest.approx(monthly, abs=0.002)
    assert np.array_equal(data["time"], source["valid_time"])
    assert (float(data["temperature"].mean()), float(data["pressure"].mean())) == pytest.approx(
        (283.15, 101300)
    )
    assert (
        data["direction"].attrs["standard_name"] == "wind_from_direction"
        and "CF" in data.attrs["Conventions"]
    )


def test_merra2s_timestamps_move_to_the_start_and_its_fill_is_missing(put, lake):
    data = made.merra2(WEEK)
    data["U50M"][5, 0, 0] = np.nan
    put(lake, data, name="merra2")
    assert_holds(lake, "merra2", WEEK.delete(5), 53, -6.25, 50)


def test_the_old_cds_halves_are_joined_and_final_data_replaces_preliminary_but_not_back(put, lake):
    done = put(lake, made.old_era5(WEEK, "2020-01-05"))
    assert summary(done.archive).preliminary_from == "2020-01-05T00:00:00Z"
    early = speed_at(WEEK, 54, -6) * np.where(WEEK >= "2020-01-05", 1.1, 1)
    assert extract(lake, "era5", 54, -6)["speed"].to_numpy() == pytest.approx(early, abs=0.0065)
    final = put(lake, era5(WEEK[96:]), era5(WEEK[96:], preliminary_from="2020"))
    assert (final.replaced, summary(final.archive).preliminary_from) == (72, None)
    assert "Kept the final data" in put(lake, era5(WEEK, preliminary_from="2020")).notes[0]
    assert_holds(lake, "era5", WEEK, 54, -6)


def test_a_zip_from_the_cds_and_a_zarr_folder(ingest_cli, lake, tmp_path):
    with zipfile.ZipFile(tmp_path / "download.nc", "w") as archive:
        archive.write(
            saved(era5(WEEK[:72]), tmp_path / "data_stream-oper.nc"), "data_stream-oper.nc"
        )
    era5(WEEK[72:]).drop_vars("expver").to_zarr(tmp_path / "more.zarr", consolidated=False)
    assert ingest_cli("era5", tmp_path / "download.nc", tmp_path / "more.zarr")[0] == 0
    assert_holds(lake, "era5", WEEK, 53.5, -6.5)


def test_era5_as_grib_with_both_experiment_versions(ingest_cli, lake, tmp_path):
    made.grib(tmp_path / "era5.grib", WEEK[:4], (10, 100), 1)
    made.grib(tmp_path / "era5.grib", WEEK[4:6], (10, 100), 1, expver="0005")
    code, out, err = ingest_cli("era5", tmp_path / "era5.grib")
    assert code == 0 and "from 2020-01-01T04:00:00Z" in out, err
    assert_holds(lake, "era5", WEEK[:6], 53.75, -6.25)
    assert not list(tmp_path.glob("*.idx"))


@pytest.mark.parametrize(
    ("name", "edition", "steps"),
    [
        ("jra55", 1, (0,)),
        ("era-interim", 1, (0,)),
        ("cfsr", 2, range(1, 7)),
        ("cfsv2", 2, range(1, 7)),
    ],
)
def test_grib_analyses_and_forecasts(ingest_cli, lake, tmp_path, name, edition, steps):
    starts = WEEK[:24:6]
    assert (
        ingest_cli(name, made.grib(tmp_path / "f.grb", starts, (10,), edition, steps=steps))[0] == 0
    )
    assert_holds(lake, name, starts if len(steps) == 1 else WEEK[1:25], 54, -5.75, 10)


@pytest.mark.parametrize(
    ("name", "step", "layout"),
    [
        ("ncep-r1", "6h", {"from_year_one": True}),
        ("ncep-r2", "6h", {"level": True}),
        ("20cr", "3h", {}),
    ],
)
def test_noaas_separate_files_on_a_global_gaussian_grid(put, lake, name, step, layout):
    time = hours("1999-12-30", "2000-01-02", step)
    put(lake, *(made.ncep(time, part, **layout) for part in ("uwnd", "vwnd")), name=name)
    lat = float(made.GAUSSIAN_LAT[18])
    for lon in (0, -1.875, 180, 178.125):
        assert_holds(lake, name, time, lat, lon, 10)
    for west in (-1.875, 178.125):  # across each seam
        between = (speed_at(time, lat, west, 10) + speed_at(time, lat, west + 1.875, 10)) / 2
        assert extract(lake, name, lat, west + 0.9375)["speed"].to_numpy() == pytest.approx(
            between, abs=0.0065
        )


@pytest.mark.parametrize(("west", "east"), [(-5, 5), (175, -175), (355, 5)])
def test_a_region_across_either_seam(put, lake, west, east):
    time = hours("2000-01-01", "2000-01-02", "6h")
    files = [made.ncep(time, part) for part in ("uwnd", "vwnd")]
    archive = put(lake, *files, name="ncep-r1", region=(50, west, 56, east)).archive
    assert archive.grid.shape == (5, 7)
    seam = 180 if west == 175 else 0
    for lon in (seam - 3.75, seam, (seam + 3.75 + 180) % 360 - 180):
        assert_holds(lake, "ncep-r1", time, float(made.GAUSSIAN_LAT[18]), lon, 10)
    with pytest.raises(InputError, match="outside the archive"):
        extract(lake, "ncep-r1", 53, 90)


def test_later_files_may_use_the_other_longitudes_and_rising_latitudes(put, lake):
    put(lake, era5(WEEK[:24]))
    put(lake, era5(WEEK[24:], made.LAT[::-1], made.LON % 360))
    assert_holds(lake, "era5", WEEK, 54, -6.5)


@pytest.mark.parametrize("with_angles", [True, False])
def test_wrf_winds_are_turned_to_true_north_at_each_height(put, lake, with_angles):
    put(lake, made.wrf(with_angles), name="wrf")
    for height in (10, 80, 200):
        frame = extract(lake, "wrf", 50.08, 10.05, height)
        assert frame["speed"].to_numpy() == pytest.approx(2 * np.log(height), abs=0.006)
        assert frame["direction"].to_numpy() == pytest.approx(270, abs=0.1)
    nodes = frame.attrs["nodes"]
    centre = [sum(node[axis] * node["weight"] for node in nodes) for axis in ("lat", "lon")]
    assert centre == pytest.approx([50.08, 10.05], abs=1e-3)


def test_satellite_winds_with_gaps_and_a_land_mask_through_the_docs_description(
    ingest_cli, lake, tmp_path, request
):
    docs = (request.config.rootpath / "docs" / "datasets.md").read_text("utf-8")
    (tmp_path / "sea.toml").write_text(docs.split("```toml\n")[1].split("```")[0])
    time = hours("2020-01-01", "2020-01-08", "6h")
    data = made.gridded(
        time, made.LAT, made.LON % 360, {10: ("u_wind", "v_wind")}, ("time", "lat", "lon")
    )
    data["windspeed"] = (np.hypot(data["u_wind"], data["v_wind"]) + 1).assign_attrs(units="m s-1")
    data = (
        data.where(data["lon"] > 353.8)
        .where(data["time"] != time[3])
        .expand_dims(zlev=[10.0], axis=1)
    )
    assert (
        ingest_cli("sea", saved(data, tmp_path / "nbs.nc"), "--description", tmp_path / "sea.toml")[
            0
        ]
        == 0
    )
    coast = extract(lake, "sea", 54, -6.2)
    assert coast["speed"].to_numpy() == pytest.approx(
        speed_at(time.delete(3), 54, -6, 10) + 1, abs=0.006
    )
    assert "1 gap(s)" in coast.attrs["warnings"][0]
    with pytest.raises(InputError, match="masked as land"):
        extract(lake, "sea", 54, -6.4)


def test_a_stations_series_is_stored_and_grows(ingest_cli, lake, tmp_path):
    frame = pd.DataFrame({"speed": speed_at(WEEK, 50, 0).round(2)}, WEEK)
    for part in (frame[:100], frame[80:]):
        part.to_csv(tmp_path / "station.csv")
        assert (
            ingest_cli(
                "harbour", tmp_path / "station.csv", "--lat", 50, "--lon", 0, "--height", 10
            )[0]
            == 0
        )
    assert extract(lake, "harbour", 50.4, 0.3)["speed"].tolist() == frame["speed"].tolist()
    assert (
        "another place"
        in ingest_cli("harbour", tmp_path / "station.csv", "--lat", 51, "--lon", 0, "--height", 10)[
            2
        ]
    )


def test_a_stations_series_goes_to_s3_too(longwind_cli, s3, tmp_path):
    pd.DataFrame({"speed": speed_at(WEEK, 50, 0).round(2)}, WEEK).to_csv(tmp_path / "station.csv")
    where = ["--lake", s3.lake, "--dataset", "harbour", "--lat", 50, "--lon", 0, "--height", 10]
    assert longwind_cli("lake", "ingest", tmp_path / "station.csv", *where)[0] == 0
    assert_holds(s3.lake, "harbour", WEEK, 50, 0, None)


def test_gaps_are_reported_and_the_same_files_make_no_new_version(
    ingest_cli, longwind_cli, lake, tmp_path
):
    files = [saved(era5(WEEK[:24]), tmp_path / "a.nc"), saved(era5(WEEK[72:]), tmp_path / "b.nc")]
    assert (
        "2020-01-02T00:00:00Z to 2020-01-04T00:00:00Z, 48 step(s)" in ingest_cli("era5", *files)[1]
    )
    assert "Nothing in the files is new" in ingest_cli("era5", *files)[1]
    (listed,) = json.loads(longwind_cli("lake", "list", "--lake", lake, "--json")[1])["datasets"]
    assert listed["version"].startswith("1-") and listed["steps"] == 120
    assert "1 segment(s)" in longwind_cli("lake", "info", "--lake", lake, "--dataset", "era5")[1]


LATER = hours("2020-02-01", "2020-02-03")
WRONG = {
    "does not contain the archive's": lambda: era5(LATER, made.LAT + 0.1),
    "in 'knots'": lambda: era5(LATER, unit="knots"),
    "not a unit of temperature": lambda: era5(LATER).assign(
        t2m=lambda d: d["t2m"].assign_attrs(units="m")
    ),
    "none of the variables of ERA5": lambda: made.merra2(LATER),
    "between the archive's steps": lambda: era5(LATER + pd.Timedelta("20min")),
    "not the mean speed": lambda: era5(hours("2021", "2022", "MS")),
    "2 values of member": lambda: era5(LATER).expand_dims(member=2),
    "Check that its scale": lambda: era5(LATER, scale=1000),
}


@pytest.mark.parametrize("words", WRONG)
def test_one_wrong_file_refuses_the_batch_and_leaves_nothing(put, lake, words):
    put(lake, era5(WEEK))
    before = {path for path in lake.rglob("*") if path.is_file()}
    with pytest.raises(InputError, match=f"file2.nc.*{words}"):
        put(lake, era5(hours("2020-01-08", "2020-01-09")), WRONG[words]())
    assert {path for path in lake.rglob("*") if path.is_file()} == before


@pytest.mark.parametrize(
    ("dropped", "words"), [(["v100"], "no v at 100 m"), (["u100", "v100"], "has it at 10, 100 m")]
)
def test_missing_winds_are_refused(put, lake, dropped, words):
    put(lake, era5(WEEK))
    with pytest.raises(InputError, match=words):
        put(lake, era5(LATER).drop_vars(dropped))


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("era5", b"", "not NetCDF"),
        ("era5", b"\x89HDF\r\n\x1a\ncut", "cannot be read"),
        ("era5", b"GRIB cut", "cannot be read"),
        ("mine", b"", "not a built-in dataset"),
        ("../up", b"", "a name has only"),
    ],
)
def test_what_is_no_dataset_exits_2(ingest_cli, lake, tmp_path, name, content, words):
    (tmp_path / "f.nc").write_bytes(content)
    code, _, err = ingest_cli(name, tmp_path / "f.nc")
    assert code == 2 and words in err and not lake.exists()


def test_an_archive_of_format_1_opens_whole(tmp_path, request):
    """The zip is `era5(WEEK)` as format 1 stored it, its last day preliminary. Never remake it."""
    shutil.unpack_archive(request.path.parents[1] / "format_1.zip", tmp_path)
    archive = open_catalog(LakeStore.at(tmp_path), "era5")
    assert verify(archive, Workers()) == []
    assert summary(archive).preliminary_from == "2020-01-07T00:00:00Z"
    expected = speed_at(WEEK, 54, -6, 10) * np.where(WEEK >= "2020-01-07", 1.1, 1)
    assert extract(tmp_path, "era5", 54, -6, 10)["speed"].to_numpy() == pytest.approx(
        expected, abs=0.006
    )


def test_an_archive_from_a_later_release_is_refused(put, lake):
    put(lake, era5(WEEK))
    catalog = lake / "era5" / "catalog.json"
    catalog.write_text(json.dumps(json.loads(catalog.read_text()) | {"format_version": 3}))
    with pytest.raises(InputError, match="later release"):
        open_archive(lake, "era5")
