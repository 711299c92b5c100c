"""A fetched point's whole history, against loopback stores with a planted climate."""

import json
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import longwind
from longwind import extract
from tests import planted
from tests.lake.point_stores import Ecmwf, Power, mirrored, node_factor

pytestmark = pytest.mark.slow

NODE = {"lat": 53.0, "lon": -6.25}


def climate(start):
    """Calm decades follow windy ones."""
    wind = planted.wind(start, "2026-03", "h")
    swing = 1 + 0.04 * np.sin((wind.index.year.to_numpy() - 1986) * np.pi / 22)
    return wind.assign(speed=wind["speed"] * swing)


def steady(start):
    """One wind a year, so that a lake of it is small enough to keep as a fixture."""
    time = pd.date_range(start, "2026-03", freq="h", inclusive="left")
    return pd.DataFrame({"speed": 7 + time.year % 5 / 50, "direction": 240.0}, time)


def yearly(wind, first, last=2025):
    return wind["speed"].resample("YS").mean().loc[str(first) : str(last)]


def test_a_first_run_has_a_backtested_budget_from_45_years_in_few_requests(longwind_cli, tmp_path):
    wind, out = climate("1981"), tmp_path / "out"
    planted.site_of(wind.loc["2024"]).round(2).to_csv(mast := tmp_path / "mast.csv")
    where = ("--lat", 53.2, "--lon", -6.1, "--height", 100)
    with mirrored(Power(wind)) as store:
        code, _, err = longwind_cli("correct", mast, *where, "--out", out, "--export", "windio")
    assert code == 0 and len(store.seen) <= 40
    assert (
        "about 24 requests, and at most 168 MB" in err and f"in {len(store.seen)} requests" in err
    )

    result, years = json.loads((out / "result.json").read_text()), yearly(wind, 1981)
    budget, history = result["uncertainty"], result["wind_history"]
    assert (result["long_term"]["period"], history["period"]) == ("2006-2025", "1981-2025")
    assert (
        budget["persistence"]["years"] == 45 and "backtest of 45" in budget["persistence"]["basis"]
    )
    assert budget["iav_percent"] == pytest.approx(100 * years.std() / years.mean(), rel=0.05)
    assert {each["years"] for each in result["studies"].values()} == {45}
    errors = [
        100 * (years[n : n + 20].mean() / years[n + 20 : n + 40].mean() - 1) for n in range(6)
    ]
    assert history["windows"] == 6 and history["worst_percent"] == pytest.approx(
        max(errors), abs=0.05
    )
    assert history["missed"] == sum(each > history["stated_percent"] for each in errors) > 0

    (credit,) = result["provenance"]["credits"]
    assert "POWER Version 10.0.0" in credit and str(pd.Timestamp.now("UTC").year) in credit
    for name in (
        "report.html",
        "long_term_credits.txt",
        "long_term_windio.yaml",
        "long_term_series.nc",
    ):
        assert b"POWER Version 10.0.0" in (out / name).read_bytes(), name
    assert "within the whole history" in (out / "report.html").read_text("utf-8")
    assert longwind_cli("rerun", out / "result.json", mast)[0] == 0


def test_era5s_false_trend_before_the_satellites_is_left_out_and_its_licence_is_met(monkeypatch):
    monkeypatch.setenv("CDSAPI_KEY", "key")
    wind = planted.wind("1940", "2026-03", "h")
    wind["speed"] *= np.interp(wind.index.year, [1940, 1979], [0.75, 1])
    with mirrored(Ecmwf(wind)):
        found = longwind.study("variability", dataset="era5", lat=53.25, lon=-6.25, height=60)
    years, history = yearly(wind, 1979), found["wind_history"]
    assert found["period"] == "1979-2025" and history["long_term_period"] == "2006-2025"
    assert "before 1959" in history["reason"] and "false trend" in history["reason"]
    assert found["iav_percent"] == pytest.approx(100 * years.std() / years.mean(), rel=0.01)
    # The store's 10 m has 0.7 of its 100 m.
    at_60_m = 0.7 ** np.log10(100 / 60) * node_factor(53.25, -6.25)
    assert found["mean_speed"] == pytest.approx(at_60_m * years.mean(), rel=0.001)
    assert "Contains modified Copernicus" in found["provenance"]["credits"][0]


def test_a_short_or_broken_history_costs_a_notice_and_the_result_stands(own_lake):
    store = Power(planted.wind("2015", "2026-03", "h"), hours=20000, start="2010")
    with mirrored(store):
        found = longwind.study("variability", dataset="merra2", **NODE)
    (told,) = found["notices"]
    assert told["code"] == "history-short" and "only from 2015-01: 11 years" in told["message"]

    with mirrored(Power(steady("1981"))) as store:
        store.fault = lambda key: 404 if key.startswith(("U50M/1.", "V50M/1.")) else None
        found = longwind.study("trend", dataset="merra2", lake=own_lake / "b", fetch=True, **NODE)
    assert found["period"] == "2006-2025"
    assert {each["code"] for each in found["notices"]} == {"fetch-failed", "history-short"}


def test_a_lake_that_0_2_0_fetched_gains_its_history_and_keeps_its_cited_version(
    own_lake, longwind_cli
):
    zipfile.ZipFile(Path(__file__).parents[2] / "release/fetched_2.zip").extractall(own_lake)
    (cited,) = (path.stem for path in own_lake.glob("merra2/tiles/*/cited/*.json"))
    pinned = {"dataset": f"merra2@{cited}", **NODE}
    before = extract(**pinned)
    with mirrored(Power(steady("1981"))):
        found = longwind.study("variability", dataset="merra2", **NODE)
    assert found["period"] == "1981-2025"
    assert found["mean_speed"] == pytest.approx(
        yearly(steady("1981"), 1981).mean() * node_factor(**NODE), abs=0.01
    )
    lake = ("--lake", own_lake, "--dataset", "merra2")
    assert longwind_cli("lake", "prune", *lake, "--keep-days", 0)[0] == 0
    assert "is intact" in longwind_cli("lake", "verify", *lake)[1]
    assert extract(**pinned).equals(before)
    assert longwind.study("variability", **pinned)["period"] == "2006-2025"
    assert longwind.study("variability", dataset="merra2", offline=True, **NODE) == found
