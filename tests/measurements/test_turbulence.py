import json

import numpy as np
import openpyxl
import pandas as pd
import pytest

from longwind import correct, read_measurements, write_results
from tests.planted import codes, mast, site_of, wind

FINE = wind("2016", "2017", "10min")
REFERENCE = FINE.resample("h").agg({"speed": "mean", "direction": "first"})
SITE = site_of(FINE, scatter=0.04)
# 10% from the east and 16% from the west, with a standard deviation of 2%.
WESTERLY = (SITE["direction"] + 15) % 360 >= 180
INTENSITY = np.where(WESTERLY, 0.16, 0.10) + np.random.default_rng(0).normal(0, 0.02, len(SITE))


@pytest.mark.parametrize(
    ("mean", "deviation"),
    [
        ("Spd80mN", "Spd80mNStd"),
        ("WS_80m_Avg", "WS_80m_SD"),
        ("Wind speed 80 m (m/s)", "Wind speed 80 m, Standard deviation (m/s)"),
        ("Average Speed 80m", "Speed Std. Dev. 80m"),
        ("Cup80m_Mean [m/s]", "Cup80m_Stdv"),
        ("wspd_80m", "speed_sigma_80m"),
    ],
)
def test_an_anemometers_deviation_is_found_among_the_other_statistics(mean, deviation, tmp_path):
    clean = mast()
    speed = clean.pop("speed")
    columns = {
        "Dir80mStd": 9.0,
        "Spd40m": 0.9 * speed,
        "Spd40mStd": 0.2 * speed,
        "Vertical wind speed 80m Std": 0.05 * speed,
        "Spd80mNMax": 1.3 * speed,
        deviation: 0.12 * speed,
        mean: speed,
    }
    clean.assign(**columns).to_csv(tmp_path / "mast.csv")
    frame = read_measurements(tmp_path / "mast.csv", unit="knots")
    assert (frame["speed_std"] / frame["speed"]).dropna().to_numpy() == pytest.approx(0.12)
    assert frame["speed_std"].notna().mean() > 0.99


@pytest.mark.parametrize("share", [0, 1.3, np.nan])
def test_a_column_that_holds_no_deviations_gives_no_turbulence(share):
    assert correct(SITE.assign(speed_std=share * SITE["speed"]), REFERENCE).turbulence is None


def test_a_shadowed_anemometers_deviation_gives_way_with_its_speed(tmp_path):
    clean = mast()
    speed, wake = clean.pop("speed"), clean["direction"].between(165, 195)
    columns = {"Spd80mN": speed.mask(wake, 0.85 * speed), "Spd80mS": speed}
    columns |= {"Spd80mNStd": speed * np.where(wake, 0.3, 0.1), "Spd80mSStd": 0.1 * speed}
    clean.assign(**columns).to_csv(tmp_path / "mast.csv")
    frame = read_measurements(tmp_path / "mast.csv")
    assert wake.mean() > 0.05 and (frame["speed_std"] / frame["speed"]).max() == pytest.approx(0.1)


def test_a_calibration_scales_the_deviation_too(tmp_path):
    clean = mast().rename(columns={"speed": "A"})
    clean.assign(B=0.1 * clean["A"]).to_csv(tmp_path / "mast.csv")
    columns = [{"column_name": n, "statistic_type_id": s} for n, s in (("A", "avg"), ("B", "sd"))]
    point = {
        "name": "cup",
        "measurement_type_id": "wind_speed",
        "height_m": 80,
        "logger_measurement_config": [{"slope": 0.04, "offset": 0, "column_name": columns}],
        "sensor": [{"calibration": [{"slope": 0.046, "offset": 0}]}],
    }
    station = tmp_path / "station.json"
    station.write_text(json.dumps({"measurement_location": [{"measurement_point": [point]}]}))
    frame = read_measurements(tmp_path / "mast.csv", station=station)
    assert frame["speed_std"].mean() == pytest.approx(0.115 * clean["A"].mean(), rel=1e-3)


def test_the_planted_turbulence_reaches_the_report_the_workbook_and_the_series(tmp_path):
    result = correct(SITE.assign(speed_std=INTENSITY * SITE["speed"]), REFERENCE)
    turbulence = result.turbulence
    at_15 = INTENSITY[SITE["speed"].between(14.5, 15.5)]
    (row,) = (each for each in turbulence.by_speed if each.speed == 15)
    assert (row.records, row.mean_percent) == (len(at_15), pytest.approx(100 * at_15.mean()))
    for each in (*turbulence.by_sector, *turbulence.by_sector_and_speed):
        mean, error = 16 if each.centre_deg >= 180 else 10, 11 / each.records**0.5
        figures = each.mean_percent, each.representative_percent
        assert figures == pytest.approx((mean, mean + 1.28 * 2), abs=error)
    windy = result.series.query("5 < speed < 12 and 200 < direction < 330")
    assert windy["turbulence_intensity"].to_numpy() == pytest.approx(0.16, abs=0.01)
    page = write_results(result, tmp_path).read_text("utf-8")
    assert f"<td>{row.mean_percent:.1f}</td><td>{row.representative_percent:.1f}</td>" in page
    assert "lidar" in page and "turbulence-remote" not in codes(result)
    sheet = openpyxl.load_workbook(tmp_path / "tables.xlsx")["Turbulence by both"]
    assert sheet.max_row == 1 + len(turbulence.by_sector_and_speed)


def test_one_minute_records_give_the_ten_minute_turbulence():
    minutes = pd.date_range("2016-03", "2016-04-15", freq="min", inclusive="left")
    level = SITE["speed"].reindex(minutes, method="ffill")
    # 6% between the minutes and 8% within them make 10%.
    site = pd.DataFrame({"speed": level * (1 + 0.06 * (-1) ** minutes.minute.to_numpy())})
    turbulence = correct(site.assign(speed_std=0.08 * level), REFERENCE).turbulence
    assert [each.mean_percent for each in turbulence.by_speed] == pytest.approx(
        [10] * len(turbulence.by_speed), abs=0.05
    )


def test_a_lidars_turbulence_is_its_own_and_is_said_to_differ(data):
    path = data / "loggers" / "zx_lidar.csv"
    frame, raw = read_measurements(path), pd.read_csv(path, sep=";", decimal=",", skiprows=1)
    stated = raw["TI at 297m"][raw["TI at 297m"] < 9]
    assert (frame["speed_std"] / frame["speed"]).median() == pytest.approx(stated.median(), rel=0.3)
    year = frame.index[0].year
    assert "turbulence-remote" in codes(correct(path, wind(f"{year}", f"{year + 1}", "h")))
