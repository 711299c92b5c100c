import re

import numpy as np
import pandas as pd
import pytest

import longwind
from longwind.diagnostics.clock import find_clock_shift
from longwind.jobs.reading import compared_with, read_input
from tests.planted import red_noise, series_of, site_of, wind

REFERENCE = wind("2013", "2017", "h")


def noisy_site(seed=1):
    site = site_of(REFERENCE, seed=seed).loc["2015":]
    site["speed"] *= np.exp(0.15 * red_noise(len(site), 0.95, seed + 70))
    return site


SITE = noisy_site()


def warning_about(words, site, **options):
    return next(w for w in longwind.correct(site, REFERENCE, **options).warnings if words in w)


def days_from(date, text):
    return abs((pd.Timestamp(re.search(r"\d{4}-\d\d-\d\d", text)[0]) - pd.Timestamp(date)).days)


@pytest.mark.parametrize("hours", [-8, -1, 2, 12])
def test_a_planted_shift_is_undone(hours):
    moved = longwind.correct(SITE.shift(freq=f"{hours}h"), REFERENCE, "least-squares")
    assert moved.to_dict()["concurrent"]["time_shift"][0]["hours"] == -hours
    assert moved.mean_speed == longwind.correct(SITE, REFERENCE, "least-squares").mean_speed


def test_a_shift_is_found_against_a_six_hourly_reference():
    coarse = series_of(REFERENCE[["speed"]].resample("6h").mean())
    assert find_clock_shift(series_of(SITE.shift(freq="5h")), coarse).intervals[0].hours == -5


def test_a_shift_that_changes_midway_gets_its_date():
    site = pd.concat([SITE.loc[:"2016-02"], SITE.loc["2016-03":].shift(freq="3h")])
    warning = warning_about("were shifted", site)
    assert "+0 h, then -3 h" in warning and days_from("2016-03-01", warning) <= 2


def test_the_options_override_the_search():
    late = SITE.shift(freq="3h")
    # A reanalysis may be two hours early, but not three.
    assert "were kept in" in warning_about("timestamps", SITE.shift(freq="2h"), timezone="UTC")
    for options, spells in [
        ({"timezone": "UTC"}, [-3]),
        ({"timezone": "UTC+3"}, []),
        ({"time_shift": 0}, []),
        ({"time_shift": -1}, [-1]),
    ]:
        concurrent = longwind.correct(late, REFERENCE, **options).to_dict()["concurrent"]
        assert [spell["hours"] for spell in concurrent["time_shift"]] == spells


def test_consistent_records_raise_no_alarm():
    for seed in range(20):
        site = noisy_site(seed)
        site["speed"] *= 1 + 0.03 * np.cos(2 * np.pi * site.index.day_of_year / 365 + seed)
        mast = read_input("site", longwind.Input(site.iloc[: 8760 * (1 + seed % 2)]))
        assert compared_with(mast, series_of(REFERENCE)).reading.sensor_faults == [], seed
        assert find_clock_shift(series_of(site), series_of(REFERENCE)) is None, seed


def test_a_step_in_the_ratio_gets_its_date_and_size():
    site = SITE.copy()
    site.loc["2016-02-15":, "speed"] *= 0.88
    warning = warning_about("ratio", site)
    assert re.search(r"step of -1[0-3]\.\d%", warning) and days_from("2016-02-15", warning) <= 21


def test_a_drift_in_the_ratio_is_called_one():
    site = site_of(REFERENCE).loc["2015":]
    site["speed"] *= np.linspace(1, 0.9, len(site))
    assert re.search(r"drift of -(9|10)\.\d%", warning_about("ratio", site))


@pytest.mark.parametrize("degrees", [15, -40, 180])
def test_a_vane_that_was_knocked_gets_its_date(degrees):
    site = SITE.copy()
    site.loc["2015-09-10":, "direction"] = (site.loc["2015-09-10":, "direction"] + degrees) % 360
    warning = warning_about("vane", site)
    assert f"step of {degrees:+}°" in warning and days_from("2015-09-10", warning) <= 7


def test_anemometers_that_slow_to_a_stop_in_a_gale_are_frozen():
    site, centre = (
        SITE.copy(),
        REFERENCE.loc["2015":, "speed"].rolling(24, center=True).min().idxmax(),
    )
    site["speed"] *= np.clip((np.abs((site.index - centre) / pd.Timedelta("1h")) - 6) / 12, 0, 1)
    assert "Dropped 13 frozen records" in warning_about("frozen", site)
