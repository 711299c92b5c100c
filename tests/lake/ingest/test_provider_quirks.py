"""What providers' files do that a plain reader gets wrong."""

import numpy as np
import pytest
import xarray as xr

from longwind import extract, open_archive
from tests.lake import provider_files as made
from tests.lake.provider_files import era5, hours, speed_at

DAYS = hours("2020-01-01", "2020-01-03")


def test_padding_erases_nothing_and_one_empty_node_is_no_padding(put, lake):
    put(lake, era5(DAYS[:24]))
    padded = era5(DAYS)
    padded = padded.where(padded["valid_time"] >= DAYS[24])
    padded["u100"][30, 1, 2] = np.nan
    assert (put(lake, padded).added, len(extract(lake, "era5", 54, -6.5))) == (24, 48)
    speed = extract(lake, "era5", 54, -6.5)["speed"].to_numpy()
    assert speed == pytest.approx(speed_at(DAYS, 54, -6.5), abs=0.006)


@pytest.mark.parametrize(
    ("name", "speed", "direction", "level", "lat", "lon"),
    [
        ("cerra", "ws", "wdir", "heightAboveGround", "latitude", "longitude"),
        ("nora3", "wind_speed", "wind_direction", "height", "latitude", "longitude"),
        ("newa", "WS", "WD", "height", "XLAT", "XLON"),
    ],
)
def test_a_regional_datasets_levels(put, lake, name, speed, direction, level, lat, lon):
    y, x = np.mgrid[:3, :4] * 0.03
    dims, ones = ("time", level, "y", "x"), np.ones((len(DAYS), 2, 3, 4))
    data = xr.Dataset(
        {
            speed: (dims, ones * np.array([7, 9])[:, None, None], {"units": "m s-1"}),
            direction: (dims, ones * 250, {"units": "degrees"}),
        },
        {
            "time": DAYS,
            level: [50.0, 100.0],
            lat: (dims[2:], 60 + y),
            lon: (dims[2:], 5 + x + y / 9),
        },
    )
    put(lake, data.assign_coords(expver="prod"), name=name)
    frame = extract(lake, name, 60.03, 5.05)
    assert frame.mean().tolist() == pytest.approx([9, 250]) and frame.attrs["height_m"] == 100


def test_a_folder_of_jra55s_files_with_no_suffix(longwind_cli, lake, tmp_path):
    (folder := tmp_path / "jra").mkdir()
    made.grib(folder / "anl_surf125.2020010100_2020010218", DAYS[::6], (10,), 1)
    (folder / "README").write_text("Japan Meteorological Agency")
    assert longwind_cli("lake", "ingest", folder, "--lake", lake, "--dataset", "jra55")[0] == 0
    assert open_archive(lake, "jra55").sizes["time"] == 8


def test_20crs_ensemble_means_are_warned_of(put, lake):
    time = DAYS[::3]
    done = put(
        lake, made.ncep(time, "uwnd"), made.ncep(time, "vwnd"), name="20cr", region=(50, -9, 55, -3)
    )
    assert "ensemble" in done.notes[0]
    assert extract(lake, "20cr", 53, -6).attrs["notices"][-1]["code"] == "dataset-caution"
