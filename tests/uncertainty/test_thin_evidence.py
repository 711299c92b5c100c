"""Campaigns that see too little. Each truth is planted, or is the whole of a real record."""

import math
import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import assume, given
from hypothesis import strategies as st

from longwind import correct, read_measurements, write_results
from longwind.documents.notices import notice, prepend_notices
from longwind.methods.protocol import MethodSettings
from longwind.uncertainty.baseline import Baseline
from tests.planted import paired, red_noise, site_of, wind

REFERENCE = wind("2013", "2017", "h")
IS_WINTER = REFERENCE.index.month.isin([11, 12, 1, 2, 3, 4])
SWING = 15 * red_noise(len(REFERENCE), 0.9, 3)
TWO_SEASONS = REFERENCE.assign(direction=(np.where(IS_WINTER, 30, 210) + SWING) % 360)


def said(result, code):
    return next((each.message for each in result.notices if each.code == code), None)


def is_held(result, truth):
    error = 100 * (result.mean_speed / truth["speed"].mean() - 1)
    return abs(error) <= 1.645 * result.uncertainty.correction_percent


@pytest.mark.parametrize("days", [1, 3, 10, 35])
def test_a_few_days_do_not_take_their_own_calm_for_the_sites(days):
    """The site's ratio wanders by 15% from day to day, and hardly within one."""
    truth = site_of(REFERENCE, scatter=0.03)
    truth["speed"] *= np.exp(0.15 * red_noise(len(truth), np.exp(-1 / 30), 8))
    pairs, target = paired(truth, REFERENCE)
    day, scores = np.arange(len(pairs)) // 24, []
    for first in range(0, 1400, 35):
        baseline = Baseline(
            pairs.take((day >= first) & (day < first + days)), target, MethodSettings()
        )
        error = 100 * (baseline.estimate.mean_speed / truth["speed"].mean() - 1)
        scores.append(abs(error) / baseline.correction_percent())
    assert np.mean(np.array(scores) <= 1.645) >= 0.8
    assert np.median(scores) > 0.3  # a normal error's is 0.67, so σ is not merely huge


@pytest.mark.parametrize("method", ["auto", "least-squares"])
def test_under_a_month_the_result_says_first_that_it_is_no_basis(method, tmp_path, longwind_cli):
    words = "This result is no basis for a decision: its concurrent period is only 21 hours"
    site = site_of(REFERENCE)["2015-03-01":"2015-03-01 20:00"]
    result = correct(site, REFERENCE, method)
    assert result.warnings[0].startswith(words) and result.uncertainty.correction_percent > 10
    assert repr(result).startswith("<Result: No basis for a decision.")
    assert prepend_notices(result, [notice("file-skipped", "x")]).warnings[0].startswith(words)
    page = write_results(result, tmp_path / "out").read_text("utf-8")
    for html in (page, result._repr_html_()):
        assert html.index(words) < html.index(" m/s")
    summary = pd.read_excel(tmp_path / "out" / "tables.xlsx", "Summary", engine="openpyxl")
    assert summary.iloc[0, 1].startswith(words)
    site.to_csv(tmp_path / "site.csv")
    REFERENCE.to_csv(tmp_path / "era5.csv")
    code, out, _ = longwind_cli(
        "correct", tmp_path / "site.csv", "--reference", tmp_path / "era5.csv", "--method", method
    )
    assert code == 0 and out.startswith(words)


@pytest.mark.parametrize(("end", "is_short"), [("2015-02-25", True), ("2015-02-28", False)])
def test_a_calendar_month_is_a_month(end, is_short):
    result = correct(site_of(REFERENCE)["2015-02":end], REFERENCE)
    assert bool(said(result, "campaign-too-short")) is is_short


def test_directions_that_were_never_seen_get_no_speed_up_and_are_named_and_counted():
    """Across the winter's arc the speed-up rises steeply. In summer it is the winter's mean."""
    truth = site_of(TWO_SEASONS)
    truth["speed"] *= np.where(IS_WINTER, 1 + 0.6 * (SWING / 30) ** 2, 1.15)
    result = correct(truth["2014-12":"2015-02"], TWO_SEASONS)
    assert result.mean_speed == pytest.approx(truth["speed"].mean(), rel=0.02)
    message = said(result, "directions-unseen")
    assert int(message.split("%")[0]) == pytest.approx(100 * np.mean(~IS_WINTER), abs=1.5)
    assert re.findall(r"(\d+)°", message) == ["180", "210", "240"]
    parts = result.uncertainty.correction_parts_percent
    assert parts.unseen > 5
    assert result.uncertainty.correction_percent == pytest.approx(math.hypot(*vars(parts).values()))

    whole = correct(truth.loc["2015"], TWO_SEASONS)
    assert not said(whole, "directions-unseen") and not said(whole, "speeds-unseen")
    assert whole.uncertainty.correction_parts_percent.unseen < 0.05


@pytest.mark.parametrize("summer", [0.8, 1.25])
def test_the_error_bar_holds_a_hill_on_the_side_that_was_not_seen(summer):
    truth = site_of(TWO_SEASONS)
    truth["speed"] *= np.where(IS_WINTER, 1, summer)
    assert is_held(correct(truth["2014-12":"2015-02"], TWO_SEASONS), truth)


def test_speeds_that_were_never_seen_are_named_and_counted():
    reference = REFERENCE.assign(speed=REFERENCE["speed"] * np.where(IS_WINTER, 1.4, 0.35))
    truth = site_of(reference, scatter=0.03)
    truth["speed"] *= 1 + 0.012 * reference["speed"]
    result = correct(truth["2015-06":"2015-08"], reference)
    windier = (reference["speed"] > reference["speed"]["2015-06":"2015-08"].max()).mean()
    assert f"windier for {windier:.0%} of the time" in said(result, "speeds-unseen")
    assert result.uncertainty.correction_parts_percent.unseen > 2 and is_held(result, truth)


def test_the_seasons_part_grows_with_how_far_the_missed_seasons_differ():
    def seasons(winter):
        reference = REFERENCE.assign(speed=REFERENCE["speed"] * np.where(IS_WINTER, winter, 1))
        campaign = site_of(reference, scatter=0.02)["2015-06":"2015-08"]
        return correct(campaign, reference).uncertainty.correction_parts_percent.seasons

    assert 2 * seasons(1) < 1.3 * seasons(2) < 1.3 * seasons(3)


@given(
    step=st.sampled_from(["h", "3h", "6h", "D", "7D", "MS"]),
    first=st.floats(0, 0.5),
    count=st.integers(10, 400),
    factor=st.floats(0.3, 3),
    columns=st.sampled_from([["speed"], ["speed", "direction"]]),
)
def test_a_site_in_exact_proportion_stays_so_however_little_was_seen(
    step, first, count, factor, columns
):
    reference = TWO_SEASONS[columns].resample(step).mean()
    start = int(first * len(reference))
    campaign = reference[start : start + count]
    assume(len(campaign) < len(reference))
    pairs, target = paired(campaign.assign(speed=factor * campaign["speed"]), reference)
    baseline = Baseline(pairs, target, MethodSettings())
    assert baseline.estimate.expected == pytest.approx(factor * target.speed, abs=1e-6)
    assert np.isfinite(baseline.estimate.speed).all()
    assert 0 < baseline.correction_percent() < 60


@pytest.mark.slow
def test_february_to_april_in_a_monsoon_is_held(data):
    grid = xr.load_dataset(data / "providers" / "era5_arabian_sea" / "2000-2002.nc")

    def node(index, height):
        u, v = (grid[f"{part}{height}"].to_numpy()[:, index, index].astype(float) for part in "uv")
        columns = {"speed": np.hypot(u, v), "direction": np.degrees(np.arctan2(-u, -v)) % 360}
        return pd.DataFrame(columns, grid.indexes["valid_time"])

    truth, reference = node(0, 100), node(1, 10)
    for year in (2000, 2001, 2002):
        result = correct(truth[f"{year}-02" : f"{year}-04"], reference, lat=8, lon=55.5)
        assert is_held(result, truth)


@pytest.mark.slow
def test_single_days_of_the_demo_mast_are_held(data):
    folder = data / "sites" / "demo-mast"
    mast = read_measurements(folder / "site.csv.gz")
    reference = read_measurements(folder / "reference_merra2_ne.csv.gz")["2016-07":]
    truth = mast["2016-07":"2017-06"]
    days = pd.date_range("2016-07-03", periods=16, freq="22D").strftime("%F")
    assert np.mean([is_held(correct(mast.loc[day], reference), truth) for day in days]) >= 0.75
