"""A file that is not the site's lies in the mast's folder. It never changes the record."""

import pandas as pd
import pytest

from longwind import read_measurements
from tests.planted import site_of, wind
from tests.questions import answers_to

WEATHER = wind("2016-03", "2016-05", "10min")
SITE = site_of(WEATHER, scatter=0.05).round(2)
ELSEWHERE = wind("2016-03", "2016-05", "10min", seed=9).round(2)
HOURLY = wind("2009", "2017", "h", seed=5).round(2)
HOURLY.update(site_of(WEATHER.asfreq("h"), 0.9, 0.25).round(2))
TOWER = {"speed": "Spd80m", "direction": "Dir78m"}


@pytest.fixture(params=[{}, TOWER], ids=["the same names", "other names"])
def folder(request, tmp_path):
    for month in ("2016-03", "2016-04"):
        SITE.loc[month].rename(columns=request.param).to_csv(tmp_path / f"{month}.csv")
    return tmp_path


@pytest.mark.parametrize(
    ("name", "frame"),
    [
        ("old.csv", wind("1949", "1949-02", "h").round(1)),
        ("reset.csv", wind("2000", "2000-01-02", "10min").round(1)),
        ("era5.csv", HOURLY["2016":]),
        ("MERRA-2_NE.csv", HOURLY[:"2015"]),
        ("0 node.csv", HOURLY),
    ],
)
def test_a_file_that_is_evidently_foreign_is_left_out_and_named(folder, name, frame):
    frame.to_csv(folder / name)
    found = read_measurements(folder)
    assert found["speed"].to_numpy() == pytest.approx(SITE["speed"].to_numpy())
    (note,) = (each for each in found.attrs["notices"] if each["code"] == "file-foreign")
    assert note["message"].startswith(f"Left out {name},")


@pytest.mark.parametrize(
    "frame",
    [
        wind("2004", "2008", "h").round(1),
        wind("2021", "2022", "10min").round(1),
        HOURLY["2015":],
        ELSEWHERE[:"2016-03-10"].shift(-1, "D"),
        ELSEWHERE.rename(columns={"speed": "ws_100m"}),
        ELSEWHERE.rename(columns={"speed": "ws_100m"}).shift(-90, "D"),
    ],
    ids=[
        "a long earlier record",
        "a later one",
        "two years of hours",
        "a neighbour",
        "its heights",
        "its last season",
    ],
)
def test_a_file_that_could_be_the_site_as_well_is_a_question(folder, frame):
    frame.to_csv(folder / "other.csv")
    assert answers_to(read_measurements, folder) == {"keep": ["files"]}


def test_the_loggers_own_tables_belong_together(tmp_path):
    tower = SITE.rename(columns=TOWER)
    tower.to_csv(tmp_path / "top.csv")
    site_of(WEATHER, 0.9, 0.1, seed=2)["speed"].rename("Spd40m").to_csv(tmp_path / "low.csv")
    tower[["Spd80m"]].resample("h", label="right").mean().to_csv(tmp_path / "hours.csv")
    tower[:999].shift(400, "D").to_csv(tmp_path / "after a pause.csv")
    about = read_measurements(tmp_path).attrs["longwind"]
    assert (about["records"], about["shear"]["heights_m"]) == (len(SITE) + 999, [40, 80])


def test_keep_files_joins_them(folder):
    pd.read_csv(folder / "2016-03.csv", index_col=0, parse_dates=True)[:99].shift(
        -9999, "D"
    ).to_csv(folder / "old.csv")
    assert len(read_measurements(folder, keep="files")) == len(SITE) + 99


def test_a_table_of_other_days_with_no_speed_does_not_change_the_time_step(folder):
    HOURLY["2016-01":"2016-02"][["direction"]].to_csv(folder / "vane.csv")
    about = read_measurements(folder).attrs["longwind"]
    assert (about["step"], about["rows"]) == ("10 min", len(SITE))
