"""Each file of ../shared/data/providers, as its SOURCES.md says."""

import numpy as np
import pytest
import xarray as xr

from longwind import InputError, extract, open_archive

JRA3Q = """
step_hours = 6
temperature = "Temperature"
wind = [{ height_m = 10, u = "u-component of wind", v = "v-component of wind" }]
"""


@pytest.fixture
def ingest_real(data, lake, longwind_cli):
    def run(file, name, *more):
        return longwind_cli(
            "lake", "ingest", data / "providers" / file, "--lake", lake, "--dataset", name, *more
        )

    return run


@pytest.mark.parametrize(
    ("file", "name", "height", "u", "v"),
    [
        ("era5_arabian_sea/2000-2002.nc", "era5", 100, "u100", "v100"),
        ("era5_horns_rev/2000-2002.nc", "era5", 10, "u10", "v10"),
        ("era5_old_cds_berlin_2017.nc", "era5", 100, "u100", "v100"),
        ("era5_one_hour.nc", "era5", 10, "u10", "v10"),
        ("merra2_hourly.nc4", "merra2", 50, "U50M", "V50M"),
        ("jra3q_renamed.nc", "jra3q", 10, "u-component of wind", "v-component of wind"),
    ],
)
def test_values_read_back_equal_xarrays(
    ingest_real, data, lake, tmp_path, file, name, height, u, v
):
    (tmp_path / "jra3q.toml").write_text(JRA3Q)
    code, _, err = ingest_real(
        file, name, *["--description", tmp_path / "jra3q.toml"] * (name == "jra3q")
    )
    assert code == 0, err
    archive = open_archive(lake, name).sel(height=height)
    with xr.open_dataset(data / "providers" / file) as opened:
        original = opened.sortby(list(opened[u].dims[-2:]))
        for ours, theirs in (("u", u), ("v", v)):
            assert np.abs(archive[ours].values - original[theirs].values).max() < 0.01
        stamps = np.ravel(original["valid_time" if "valid_time" in original else "time"])
        assert np.array_equal(
            archive["time"], stamps - np.timedelta64(30 * (name == "merra2"), "m")
        )
        assert archive["lon"].values % 360 == pytest.approx(
            original[opened[u].dims[-1]].values % 360, abs=1e-3
        )


@pytest.mark.parametrize(
    ("folder", "lat", "lon", "count", "mean", "iav"),
    [
        ("era5_arabian_sea", 8.0, 55.5, 236664, 8.513, 2.92),
        ("era5_horns_rev", 55.75, 7.75, 105192, 9.811, 3.96),
    ],
)
@pytest.mark.slow
def test_the_long_records_give_their_stated_climate(
    ingest_real, longwind_cli, lake, tmp_path, folder, lat, lon, count, mean, iav
):
    assert ingest_real(folder, "era5")[0] == 0
    speed = extract(lake, "era5", lat, lon, 100)["speed"]
    assert (len(speed), speed.mean()) == (count, pytest.approx(mean, abs=6e-4))
    assert (
        longwind_cli(
            "lake", "map", "--lake", lake, "--dataset", "era5", "--out", tmp_path / "map.nc"
        )[0]
        == 0
    )
    node = xr.load_dataset(tmp_path / "map.nc").sel(lat=lat, lon=lon, height=100)
    assert (float(node["mean_speed"]), float(node["iav_percent"])) == pytest.approx(
        (mean, iav), abs=6e-3
    )
    with pytest.raises(InputError, match=f"swapped: `lat={lat:g}` `lon={lon:g}` is inside"):
        extract(lake, "era5", lon, lat)


def test_monthly_components_are_refused(ingest_real):
    code, _, err = ingest_real("merra2_monthly_components.nc4", "merra2")
    assert code == 2 and "the length of a mean vector is not the mean speed" in err


def test_a_moving_nest_is_refused_and_its_first_time_ingests(ingest_real, data, lake, tmp_path):
    code, _, err = ingest_real("wrf_moving_nest.nc", "wrf")
    assert code == 2 and "the grid moves" in err
    first = xr.load_dataset(data / "providers" / "wrf_moving_nest.nc", decode_times=False).isel(
        Time=[0]
    )
    first.to_netcdf(tmp_path / "first.nc")
    assert ingest_real(tmp_path / "first.nc", "wrf")[0] == 0
    archive = open_archive(lake, "wrf")
    assert (
        np.abs(archive["u"].sel(height=10).values - first["U10"].values).max() < 0.01
    )  # Mercator: no turn
    assert float(archive["speed"].sel(height=100).mean()) > float(
        archive["speed"].sel(height=10).mean()
    )


@pytest.mark.slow
def test_a_month_of_grib_among_other_parameters(ingest_real, lake):
    assert ingest_real("era5_one_month.grib", "era5")[0] == 0
    speed = extract(lake, "era5", 65.7, -139.0, 10)["speed"]
    assert (len(speed), speed.mean()) == (744, pytest.approx(1.332, abs=6e-4))


def test_days_of_era5_land_do_not_erase_each_other(ingest_real, lake):
    for day in (16, 17):
        assert ingest_real(f"era5_land_{day}_october.grib", "era5")[0] == 0
    speed = open_archive(lake, "era5")["speed"].values.ravel()
    assert speed == pytest.approx([7.07] * 48, abs=0.006)


def test_winds_along_a_lambert_grid_are_turned_to_north(ingest_real, lake):
    assert ingest_real("arome_lambert.nc", "nora3")[0] == 0
    direction = open_archive(lake, "nora3")["direction"].isel(time=0, height=0, y=75, x=10)
    assert float(direction) == pytest.approx(103.1, abs=0.06)
