import csv
import io
import json
import pickle

import h5py
import numpy as np
import pandas as pd
import pytest
import xarray as xr
import xlsxwriter

import longwind
from longwind import InputError, read_measurements
from longwind.inputs.power_curves import read_power_curve
from tests.lake import provider_files as made
from tests.planted import mast, site_of, wind
from tests.tables.layout_samples import GUESSED, PLAIN_SAMPLES, SAMPLES, TRUTH, rows


def assert_true(frame):
    assert np.array_equal(frame.index.tz_convert(None), TRUTH.index)
    assert frame["speed"].to_numpy() == pytest.approx(TRUTH["speed"].to_numpy(), abs=1e-4)
    assert (
        np.abs((frame["direction"].to_numpy() - TRUTH["direction"] + 180) % 360 - 180).max() < 0.01
    )


def cells_of(text):
    """As a spreadsheet opens it: by the delimiter of its records."""
    record = text.splitlines()[-20]
    delimiter = max("\t;,", key=record.count)
    if delimiter not in record:
        return [line.split() for line in text.splitlines()]
    return list(csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True))


def by_a_german_spreadsheet(text, path):
    table, out = cells_of(text), io.StringIO()
    width = max(map(len, table))
    for row in table:
        is_number = [cell.replace(".", "", 1).lstrip("-").isdigit() for cell in row]
        row = [c.replace(".", ",") if n else c for c, n in zip(row, is_number, strict=True)]
        csv.writer(out, delimiter=";").writerow(row + [""] * (width - len(row)))
    path.write_bytes(out.getvalue().encode("utf-8-sig"))


def as_a_workbook(text, path):
    with xlsxwriter.Workbook(path, {"strings_to_numbers": True}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(cells_of(text)):
            sheet.write_row(number, 0, row)


SAVES = {
    "as written": lambda text, path: path.write_text(text, "utf-8"),
    "by Windows": lambda text, path: path.write_bytes(text.replace("\n", "\r\n").encode("utf-16")),
    "by a German spreadsheet": by_a_german_spreadsheet,
    "as a workbook": as_a_workbook,
}


@pytest.mark.parametrize("save", SAVES)
@pytest.mark.parametrize("name", SAMPLES | GUESSED)
def test_a_layout_gives_the_planted_record_however_it_was_saved(name, save, tmp_path):
    text, height = (SAMPLES | GUESSED)[name]
    SAVES[save](text, tmp_path / "file")
    frame = read_measurements(tmp_path / "file")
    assert_true(frame)
    assert frame.attrs["longwind"]["height_m"] == height
    assert name in GUESSED or frame.attrs["longwind"]["files"][0]["format"] == name


@pytest.mark.parametrize("name", PLAIN_SAMPLES)
def test_fixed_widths_and_json(name, tmp_path):
    (tmp_path / "file").write_text(PLAIN_SAMPLES[name], "utf-8")
    assert_true(frame := read_measurements(tmp_path / "file"))
    assert frame.attrs["longwind"]["files"][0]["format"] == name


# The values are those of ../shared/data/loggers/SOURCES.md, which are from before any cleaning.
@pytest.mark.parametrize(
    ("name", "options", "count", "start", "speed", "direction"),
    [
        ("canada_hourly.csv", {}, 336, "2003-01-01", 5.744, 294.7),
        ("toa5_wind_vector.dat", {}, 200, "2019-05-26 11:00", 3.688, 296.2),
        ("nrg_logr.dat", {}, 6, "2025-06-16 06:00", 1.798, 155.7),
        ("nrg_legacy_mph.csv", {"height": 20.1}, 432, "2005-12-01 16:40", 4.150, None),
        ("windcube_v1.sta", {"height": 100, "min_availability": 0}, 36, "2016-12-06", 4.510, 168.0),
        ("ammonit.csv", {"height": 2}, 144, "2025-03-01 03:00", 0.481, None),
        ("heights_in_second_row.csv", {}, 240, "2009-12-31 23:00", 5.832, None),
        ("wind_toolkit.srw", {}, 8760, "2012-01-01", 8.649, None),
        ("knmi_hourly.txt", {}, 744, "2000-01-01", 4.211, 237.3),
        ("dwd_hourly.zip", {}, 9, "2018-09-14 23:00", 1.722, None),
        ("asos.csv", {}, 300, "2019-11-01 00:24", 5.546, None),
        ("nasa_power_lst.csv", {}, 792, "2025-05-16 22:00", 2.598, None),
        ("cups_and_lidar.csv", {}, 288, "2015-09-28 09:10", 3.842, 222.1),
        ("stamps_to_2400.csv", {}, 288, "2017-08-01", 1.451, 72.7),
        ("blank_start.csv", {}, 508, "2021-01-07 02:31", 0.588, 112.6),
        ("twelve_stations.csv", {"speed": "Station1_WND"}, 240, "2016", 10.414, 108.0),
        ("synop_21z.xls", {}, 232, "2023", 3.091, 200.3),
        ("scintec_sodar.mnd", {"height": 100}, 12, "2023-04-04", 9.930, 151.6),
        ("speed_in_knots.csv", {"unit": "knots"}, 480, "1949", 7.098, None),
        ("zx_one_day.csv", {"height": 99}, 144, "2020-05-01", 9.288, None),
        (
            "scada_four_turbines.csv",
            {"where": "Wind_turbine_name=R80711"},
            288,
            "2014",
            8.287,
            179.7,
        ),
        (
            "scada_four_turbines.csv",
            {"where": "Wind_turbine_name=R80721"},
            288,
            "2014",
            7.651,
            None,
        ),
    ],
)
def test_a_strangers_real_file_gives_its_stated_values(
    data, name, options, count, start, speed, direction
):
    frame = read_measurements(data / "loggers" / name, keep=["icing", "frozen"], **options)
    assert (len(frame), frame.index[0]) == (count, pd.Timestamp(start, tz="UTC"))
    assert frame["speed"].mean() == pytest.approx(speed, abs=6e-4)
    assert "height-differs" not in [each["code"] for each in frame.attrs["notices"]]
    if direction:
        mean = np.angle(np.exp(1j * np.radians(frame["direction"].dropna())).mean(), deg=True)
        assert mean % 360 == pytest.approx(direction, abs=0.06)


def test_real_power_curves_give_their_stated_values(data):
    by_row = data / "loggers" / "curves_by_row.csv"
    assert read_power_curve(by_row, turbine="E-101/3050").power_kw(8.0) == 1549
    assert read_power_curve(data / "loggers" / "enercon_e82.pow").power_kw(8.0) == 815
    with pytest.raises(InputError, match="`turbine`: AD116/5000, E-101/3050"):
        read_power_curve(by_row)


def test_a_curve_in_shares_needs_its_rating_and_an_impossible_one_is_refused(tmp_path):
    (path := tmp_path / "c.csv").write_text("speed,power\n3,0\n8,0.4\n12,1\n25,1\n")
    with pytest.raises(InputError, match="`rated_power`"):
        read_power_curve(path)
    assert read_power_curve(path, rated_kw=2000).power_kw(8.0) == 800
    for text in ("1,0\n2,900\n3,2000\n25,2000", "3,0\n6,900\n8,100\n12,2000\n25,2000"):
        path.write_text("speed,power\n" + text)
        with pytest.raises(InputError, match="not a plausible power curve"):
            read_power_curve(path)


def test_wasps_oldest_curve_has_its_factors_above_it(tmp_path):
    (tmp_path / "t.pow").write_text("A turbine\n60 70\n1 1000\n4 50\n8 700\n13 1500\n25 1500\n")
    assert read_power_curve(tmp_path / "t.pow").power_kw(8.0) == 700


def test_every_guess_has_an_override_and_a_user_can_describe_a_layout(tmp_path):
    text = rows(
        lambda t, s, d, k: (
            f"2020-01-01,{t:%Y%m%d},{t.hour},A,{k},{d // 10}\n2020-01-01,{t:%Y%m%d},{t.hour},B,1,1"
        )
    )
    (path := tmp_path / "odd.csv").write_text("made,a,b,id,x,y\n" + text)
    columns = {"speed": "x", "direction": "y", "unit": "0.1 m/s", "direction_unit": "tens"}
    with pytest.raises(
        InputError, match=r"one for each id: A, B. Choose one, as with `where='id=A'`"
    ):
        read_measurements(path, time=["a", "b"], **columns)
    assert_true(read_measurements(path, time=["a", "b"], where="id=A", **columns))
    (layout := tmp_path / "odd.toml").write_text(
        'time = ["a", "b"]\n[[columns]]\nname = "x"\nkind = "speed"\nunit = "0.1 m/s"\n'
        '[[columns]]\nname = "y"\nkind = "direction"\nunit = "tens"\n'
    )
    assert_true(read_measurements(path, layout=layout, where="id=A"))
    layout.write_text("colums = 1")
    with pytest.raises(InputError, match=r"`layout='odd.toml'`: colums"):
        read_measurements(path, layout=layout)


def test_each_reference_can_have_options_of_its_own(tmp_path, longwind_cli):
    weather = wind("2005", "2017", "1D")
    site_of(weather)["2016":].to_csv(tmp_path / "mast.csv")
    weather.to_csv(tmp_path / "a.csv")
    site_of(weather, 3.6, 0.05, seed=4).to_csv(tmp_path / "b.csv")
    files = (tmp_path / "mast.csv", "--reference", tmp_path / "a.csv", tmp_path / "b.csv")
    out = longwind_cli(
        "correct",
        *files,
        "--reference-unit",
        "b:km/h",
        "--reference-timezone",
        "UTC+0:00",
        "--json",
    )[1]
    read = {each["name"]: each["reading"] for each in json.loads(out)["references"]}
    assert (read["a"]["unit"], read["b"]["unit"], read["b"]["timezone"]) == (
        "m/s (assumed)",
        "km/h",
        "UTC+0:00",
    )
    with pytest.raises(InputError, match=r"no reference or second mast is called c. There are: a"):
        longwind.correct(files[0], files[2], reference_unit={"c": "knots"})


@pytest.mark.parametrize("head", ["LOCATION,Dublin\nDESIGN CONDITIONS,0\n", "time,speed\n"])
def test_a_typical_year_is_refused(head, tmp_path):
    year = wind("2001", "2002", "6h")["speed"]
    years = [1995, 2003, 1991, 1999, 2005, 1993, 1997, 2002, 1990, 2001, 1994, 1998]
    year.index = [each.replace(year=years[each.month - 1]) for each in year.index]
    (tmp_path / "file").write_text(head + year.to_csv(header=False))
    with pytest.raises(InputError, match="is a typical year"):
        read_measurements(tmp_path / "file")


@pytest.mark.slow
def test_a_small_grid_gives_the_node_nearest_the_site(tmp_path):
    time = made.hours("2014", "2017", "6h")
    grid = made.saved(made.era5(time, [54, 53.5, 53], [-7, -6.5, -6]), tmp_path / "era5.nc")
    site = site_of(pd.DataFrame({"speed": made.speed_at(time, 53.5, -6), "direction": 0.0}, time))[
        "2016":
    ]
    reading = longwind.correct(site, grid, lat=53.4, lon=-6.1).references[0].reading
    assert (reading.lat, reading.lon, reading.height_m) == (53.5, -6, 100)
    assert reading.plain_mean_speed == pytest.approx(made.speed_at(time, 53.5, -6).mean(), abs=0.01)
    with pytest.raises(InputError, match="needs the site's `lat`"):
        longwind.correct(site, grid)
    with pytest.raises(InputError, match="is outside"):
        longwind.correct(site, grid, lat=-6.1, lon=53.4)


@pytest.mark.parametrize("way", ["storage", "link", "virtual"])
def test_a_netcdf_file_that_points_at_another_is_refused(way, tmp_path, longwind_cli):
    xr.Dataset.from_dataframe(mast()[:50]).to_netcdf(path := tmp_path / "mast.nc")
    (other := tmp_path / "other.nc").write_bytes(path.read_bytes())
    with h5py.File(path, "a") as file:
        if way == "storage":
            file.create_dataset("ws", (50,), "u1", external=[(str(other), 0, 50)])
        elif way == "link":
            file.create_group("deep")["ws"] = h5py.ExternalLink(str(other), "speed")
        else:
            layout = h5py.VirtualLayout((50,), "f8")
            layout[:] = h5py.VirtualSource(str(other), "speed", (50,))
            file.create_virtual_dataset("ws", layout)
    for command in (
        ("inspect", path),
        ("lake", "ingest", path, "--lake", tmp_path, "--dataset", "era5"),
    ):
        code, _, said = longwind_cli(*command)
        assert code == 2 and "another file, which longwind does not follow" in said


def test_a_pickled_zarr_array_is_refused(tmp_path, longwind_cli):
    (array := tmp_path / "in.zarr" / "u100").mkdir(parents=True)
    (array.parent / ".zgroup").write_text('{"zarr_format": 2}')
    (array / ".zarray").write_text('{"filters": [{"id": "pickle"}]}')
    said = longwind_cli(
        "lake", "ingest", array.parent, "--lake", tmp_path / "l", "--dataset", "era5"
    )[2]
    assert "u100 is pickled" in said


def test_the_parent_unpickles_nothing_from_the_reading_child(tmp_path, monkeypatch):
    xr.Dataset.from_dataframe(TRUTH).to_netcdf(tmp_path / "mast.nc")
    for name in ("load", "loads"):
        monkeypatch.delattr(pickle, name)
    assert_true(read_measurements(tmp_path / "mast.nc"))
