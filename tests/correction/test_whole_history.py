"""Which of a long reference's years give the variability, on monthly means."""

import numpy as np
import pytest

import longwind
from tests.planted import codes, monthly, red_noise, site_of, stepped, wind

WEATHER = monthly(7 * np.exp(0.1 * red_noise(85 * 12, 0.2, 4)), "1940")
SITE = WEATHER.loc["2022":"2023"] * (1.1 + 0.01 * red_noise(24, 0, 1))[:, None]


def history_with(name, reference, period="2005-2024", **options):
    result = longwind.correct(SITE, {name: reference}, "least-squares", period, **options)
    return result, result.wind_history


def iav(first):
    years = WEATHER.loc[first:, "speed"].resample("YS").mean()
    return 100 * years.std() / years.mean()


@pytest.mark.parametrize(
    ("name", "reference", "options", "first", "words"),
    [
        ("era5", WEATHER, {}, "1959", "not significant"),
        ("era5", stepped(WEATHER, "1979", 1.04), {}, "1979", "false trend"),
        ("era5", stepped(WEATHER, "1992", 1.15), {}, "1992", "step of +1"),
        ("station", WEATHER, {}, "1940", "No break"),
        ("era5", WEATHER, {"screen": False}, "1940", "not screened"),
    ],
)
def test_the_variability_is_that_of_the_usable_years_and_says_why(
    name, reference, options, first, words
):
    result, history = history_with(name, reference, **options)
    assert (
        abs(int(history.period[:4]) - int(first)) <= (first == "1992") and words in history.reason
    )
    assert history.iav_percent == pytest.approx(iav(history.period[:4]), rel=0.02)
    assert result.uncertainty.iav_percent == pytest.approx(history.iav_percent, rel=0.05)
    assert result.long_term.period == "2005-2024"
    assert ("history-cut" in codes(result)) is (first == "1992")


def test_a_short_period_has_the_whole_historys_variability():
    result, _ = history_with("era5", WEATHER, "2022-2024")
    assert result.uncertainty.iav_percent == pytest.approx(iav("1959"), rel=0.02)


def test_the_default_period_leaves_out_a_reanalysis_earliest_years():
    result, history = history_with("era5", WEATHER, None)
    assert (result.long_term.period, history.period) == ("1959-2024", "1959-2024")
    assert "period-early" in codes(result, "info") - codes(result, "serious")
    assert "before 1959" in result.long_term.period_reason


@pytest.mark.parametrize(
    ("column", "last", "is_warned"),
    [("", "2019", True), ("_era5", "2019", False), ("", "2016", False)],
)
def test_a_given_period_across_open_meteos_change_is_warned_of(tmp_path, column, last, is_warned):
    days = wind("2012", "2020", "D").loc[:last]
    head = "latitude,longitude,elevation,utc_offset_seconds,timezone\n41.9,-87.6,180.0,0,GMT\n\n"
    names = f"time,wind_speed_100m{column} (m/s),wind_direction_100m{column} (°)\n"
    (path := tmp_path / "era5.csv").write_text(
        head + names + days.round(2).to_csv(header=False), "utf-8"
    )
    result = longwind.correct(site_of(days).loc["2015"], path, "least-squares", f"2012-{last}")
    assert ("reference-blended" in codes(result, "serious")) is is_warned
    assert "Open-Meteo" in result.provenance.credits[0]
