"""Faults that only the reference can show, planted in the demo mast."""

import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import longwind
from longwind.demo import MAST, NODES
from longwind.wind.vectors import direction_of
from tests.questions import answers_to

CHECKS = ("missing", "direction-", "clock-days", "cup-", "speed-change")
OF_THE_FILE = ("column-", "vane-guessed", "speed-column", "unit-", "temperature-", "availability")
FAULTS = {
    "to": lambda d: (d + 180) % 360,
    "anticlockwise": lambda d: (360 - d) % 360,
    "math-to": lambda d: (270 - d) % 360,
}


@pytest.fixture(scope="module")
def site():
    return longwind.read_measurements(MAST)[["speed", "direction"]]


@pytest.fixture(scope="module")
def components():
    with xr.open_dataset(NODES) as nodes:
        node = nodes.isel(lat=0, lon=0).sel(time=slice("2013", None))
        return node[["U50M", "V50M"]].to_dataframe()[["U50M", "V50M"]].astype(float)


@pytest.fixture(scope="module")
def reference(components):
    u, v = components.to_numpy().T
    return pd.DataFrame(
        {"speed": np.hypot(u, v), "direction": direction_of(u, v)}, components.index
    )


@pytest.fixture(scope="module")
def clean(site, reference):
    return longwind.correct(site, reference)


def told(result):
    return {each.code: each.message for each in result.notices if each.code.startswith(CHECKS)}


def rose(result):
    return np.array([each.frequency for each in result.long_term.sectors])


def test_the_clean_mast_passes_and_takes_the_vane_at_its_height(clean):
    assert told(clean) == {}
    read = longwind.read_measurements(MAST)
    about = read.attrs["longwind"]
    assert (about["direction_column"], about["direction_helpers"]) == ("Dir78mS", ["Dir38mS"])
    assert read.loc["2017-09":, "direction"].notna().mean() > 0.95


@pytest.mark.parametrize("scale", [np.pi / 180, 0.1])
@pytest.mark.parametrize("side", [0, 1])
def test_radians_and_tens_are_corrected_in_either_file(site, reference, clean, scale, side):
    both = [site, reference]
    both[side] = both[side].assign(direction=both[side]["direction"] * scale)
    result = longwind.correct(*both)
    assert list(told(result)) == ["direction-unit-inferred"]
    assert rose(result) == pytest.approx(rose(clean), abs=0.002)


@pytest.mark.parametrize("convention", FAULTS)
@pytest.mark.slow
def test_a_convention_is_corrected_where_the_fault_is_clear_and_else_asked(
    site, reference, components, clean, convention
):
    bad_site, bad_reference = (
        each.assign(direction=FAULTS[convention](each["direction"])) for each in (site, reference)
    )
    answers = answers_to(longwind.correct, bad_site, reference)
    assert answers == {"direction_convention": [convention, "from"]}
    stated = longwind.correct(bad_site, reference, direction_convention=convention)
    assert told(stated) == {} and rose(stated) == pytest.approx(rose(clean), abs=0.002)
    against_components = longwind.correct(bad_site, components)
    outvoted = longwind.correct(site, {"bad": bad_reference, "good": reference})
    for result, who in ((against_components, "the site"), (outvoted, "the reference bad")):
        assert told(result)["direction-mended"].startswith(f"The directions of {who}")
        assert rose(result) == pytest.approx(rose(clean), abs=0.005)


def test_records_missing_by_their_own_wind_or_hour_are_named(site, reference, clean):
    result = longwind.correct(site[site["speed"] >= 3], reference)
    stated = float(re.search(r"about (\S+)% or more too high", told(result)["missing-by-speed"])[1])
    assert 0.5 < stated / (100 * (result.mean_speed / clean.mean_speed - 1)) < 1.2
    assert result.uncertainty.data_percent == {
        "selectively missing records": pytest.approx(stated, abs=0.05)
    }
    assert result.uncertainty.overall_percent > stated
    no_sector = site[~site["direction"].between(255, 285)]
    notices = longwind.correct(no_sector, reference).notices
    assert any("270°" in each.message for each in notices if each.code == "missing-by-sector")
    assert "missing-by-hour" in told(
        longwind.correct(site.between_time("06:00", "18:00"), reference)
    )
    outage = pd.concat([site[:"2016-06"], site["2016-08-20":]])
    assert told(longwind.correct(outage, reference)) == {}


@pytest.mark.parametrize("options", [{}, {"speed": "Spd80mN (m/s)"}])
def test_an_anemometer_that_reads_more_from_midway_is_named_and_left_out(reference, options):
    cups = pd.read_csv(MAST, index_col=0, parse_dates=True)
    cups.loc["2016-11":, "Spd80mN (m/s)"] *= 1.05
    notices = longwind.correct(cups, reference, **options).notices
    (message,) = (each.message for each in notices if each.code == "anemometer-left-out")
    assert re.search(r"Spd80mN \(m/s\) shows a step of \+[45]\.\d% around 2016-1[01]", message)


def test_a_step_in_a_series_that_was_read_earlier_is_named_by_the_reference(tmp_path, reference):
    table = pd.read_csv(MAST, index_col=0, parse_dates=True)
    table.loc["2016-11":, table.columns[:3]] *= 0.88
    table.to_csv(tmp_path / "mast.csv")
    for site in (tmp_path / "mast.csv", longwind.read_measurements(tmp_path / "mast.csv")):
        result = longwind.correct(site, reference)
        assert re.search(r"step of -1[0-3]\.\d% around 2016-1[01]", told(result)["speed-change"])
        assert result.uncertainty.sensors_percent > 3


@pytest.mark.parametrize("days", [1, -3, -366])
def test_a_clock_that_is_days_wrong_is_set_right(site, reference, clean, days):
    result = longwind.correct(site.shift(freq=f"{days}D"), reference)
    assert list(told(result)) == ["clock-days-wrong"]
    assert result.mean_speed == pytest.approx(clean.mean_speed, rel=1e-3)


def test_so_is_one_that_jumps_a_day_midway_and_that_of_a_daily_record(site, reference):
    jumped = pd.concat([site[:"2016-09"], site["2016-10":].shift(freq="1D")])
    first, second = longwind.correct(jumped, reference).concurrent.time_shift
    assert second.hours - first.hours == pytest.approx(-24, abs=1) and second.start[:7] == "2016-10"
    daily = site[["speed"]].resample("D").mean().dropna().shift(freq="2D")
    assert longwind.correct(daily, reference).concurrent.time_shift[0].hours == -48


@pytest.mark.slow
def test_no_check_of_the_reading_fires_on_a_clean_real_site(data):
    """`speed-change` is left out, since several of these stations do drift."""
    for folder in [*data.glob("sites/*/"), *data.glob("reanalysis-sites/*/")]:
        result = longwind.correct(folder / "site.csv.gz", sorted(folder.glob("reference_*")))
        assert told(result).keys() <= {"speed-change"}, folder.name
        assert not [e.code for e in result.notices if e.code.startswith(OF_THE_FILE)], folder.name
