"""Faults that users of other tools have reported. The rest of that list is tested beside its code:
an empty sector with the methods, the `.tab` and the series' zone with the report, and a clock that
is a day wrong with the diagnostics.
"""

import json

import numpy as np
import pandas as pd
import pytest

import longwind
from longwind import read_measurements
from longwind.wind.averaging import average
from tests.planted import mast, series_of, site_of, wind

CLEAN = mast()


def test_an_exclusion_files_dates_follow_the_masts_order(tmp_path):
    CLEAN.to_csv(tmp_path / "mast.csv", date_format="%d/%m/%Y %H:%M")
    (tmp_path / "out.csv").write_text("Sensor,Start,Stop\nAll,03/04/2016 00:00,04/04/2016 00:00\n")
    frame = read_measurements(tmp_path / "mast.csv", exclude=tmp_path / "out.csv")
    assert frame.loc["2016-04-03":"2016-04-03"].empty and len(frame) == len(CLEAN) - 144


def test_averaging_to_the_step_that_a_series_has_changes_no_direction():
    series = series_of(CLEAN)
    assert np.array_equal(average(series, series.step, 1).direction, CLEAN["direction"])


def test_a_monthly_correlation_keeps_a_patchy_lidars_records():
    weather = wind("2010", "2017", "1h")
    lidar = site_of(weather)["2016":].resample("10min").ffill()
    lidar = lidar[np.random.default_rng(0).random(len(lidar)) < 0.85]
    result = longwind.correct(lidar, weather[["speed"]].resample("MS").mean())
    assert result.concurrent.pairs == 12


def test_a_file_in_utc_stays_in_utc_wherever_it_is_read(tmp_path, longwind_cli, monkeypatch):
    (tmp_path / "mast.csv").write_text("Latitude: 35\nLongitude: -102\n" + CLEAN.to_csv())
    monkeypatch.setenv("TZ", "America/Chicago")
    assert read_measurements(tmp_path / "mast.csv").index[0] == pd.Timestamp("2016-03-01", tz="UTC")


def test_calms_coded_as_north_stay_out_of_the_rose(tmp_path):
    weather = wind("2010", "2017", "3h")
    site = site_of(weather)["2016":]
    coded = site.where(site["speed"] > 2, 0.0, axis=0)
    north = longwind.correct(coded, weather, keep="frozen").measured.sectors[0].frequency
    blowing = site.loc[site["speed"] > 2, "direction"]
    assert north == pytest.approx(((blowing + 15) % 360 < 30).mean(), abs=0.005)


def test_a_flagging_logs_harmless_flags_keep_their_records(tmp_path):
    CLEAN.to_csv(tmp_path / "mast.csv")
    (tmp_path / "log.txt").write_text(
        "Data Column\tFlag Name\tStart Time\tEnd Time\n"
        + "".join(
            f"speed\t{flag}\t2016-03-0{day} 00:00\t2016-03-0{day} 01:00\n"
            for day, flag in enumerate(("Icing", "Tower shading", "Synthesized"), start=2)
        )
    )
    frame = read_measurements(tmp_path / "mast.csv", exclude=tmp_path / "log.txt")
    assert len(frame) == len(CLEAN) - 6 and frame.attrs["notices"][0]["code"] == "flags-harmless"


def test_a_task_43_calibration_and_vane_offset_are_applied_for_their_dates(tmp_path):
    cup = {
        "name": "speed",
        "measurement_type_id": "wind_speed",
        "sensor": [{"calibration": [{"slope": 0.046, "offset": 0.2}]}],
        "logger_measurement_config": [
            {"slope": 0.04, "offset": 0.3, "date_to": "2016-03-31T23:50:00"},
            {"slope": 0.046, "offset": 0.2, "date_from": "2016-04-01T00:00:00"},
        ],
    }
    vane = {
        "name": "direction",
        "measurement_type_id": "wind_direction",
        "mounting_arrangement": [{"vane_dead_band_orientation_deg": 30}],
        "logger_measurement_config": [{"offset": 10}],
    }
    (tmp_path / "s.json").write_text(
        json.dumps({"measurement_location": [{"measurement_point": [cup, vane]}]})
    )
    logged = CLEAN.assign(direction=(CLEAN["direction"] - 20) % 360)
    logged.loc[:"2016-03", "speed"] = (CLEAN["speed"] - 0.2) / 0.046 * 0.04 + 0.3
    logged.to_csv(tmp_path / "mast.csv")
    frame = read_measurements(tmp_path)
    assert frame["speed"].to_numpy() == pytest.approx(CLEAN["speed"].to_numpy())
    assert np.cos(np.radians(frame["direction"].to_numpy() - CLEAN["direction"])).min() > 1 - 1e-9
    assert [each["code"] for each in frame.attrs["notices"]] == ["calibration-applied"] * 2
    kept = read_measurements(tmp_path, keep="calibration")
    assert kept["speed"].to_numpy() == pytest.approx(logged["speed"].to_numpy())


def test_a_folders_diagnostics_samples_and_metadata_stay_out(tmp_path):
    CLEAN.to_csv(tmp_path / "statistics.csv")
    (wind("2016-03-02", "2016-03-02 00:20", "1s") * 0.5).to_csv(tmp_path / "samples.csv")
    CLEAN.resample("D").mean().to_csv(tmp_path / "days.csv")
    pd.DataFrame({"12V_V_Avg": 12.4 + CLEAN["speed"] / 100}).to_csv(tmp_path / "diagnostics.csv")
    (tmp_path / "moves.csv").write_text("id;von_datum;height\n1;19480801;334\n1;19630501;333\n")
    frame = read_measurements(tmp_path)
    assert frame[["speed", "direction"]].to_numpy() == pytest.approx(CLEAN.to_numpy())
    assert [each["code"] for each in frame.attrs["notices"]] == ["file-no-record"] * 4


def test_a_vanes_outage_is_filled_from_another_with_their_veer():
    table = CLEAN.set_axis(["ws80m", "wd78m"], axis=1).assign(wd40m=(CLEAN["direction"] - 12) % 360)
    table.loc["2016-04":, "wd78m"] = np.nan
    measured = longwind.correct(table, wind("2015", "2017", "1D"), time_shift=0).measured
    assert (measured.direction_column, measured.directions_filled) == ("wd78m", 14 * 144)
    shares = np.bincount(((CLEAN["direction"] + 15) % 360 // 30).astype(int), minlength=12) / len(
        CLEAN
    )
    assert [each.frequency for each in measured.sectors] == pytest.approx(shares, abs=0.03)


@pytest.mark.parametrize("column", ["ws40m", "temperature"])
def test_text_in_a_channel_that_only_helps_is_named_too(column, tmp_path):
    table = CLEAN.set_axis(["ws80m", "wd78m"], axis=1)
    table = table.assign(ws40m=(0.9 * CLEAN["speed"]).round(2), temperature=CLEAN["speed"] + 3)
    table = table.astype({column: str})
    table.loc[table.index[500:530], column] += "-"
    table.to_csv(path := tmp_path / "mast.csv")
    told = {each["code"]: each["message"] for each in read_measurements(path).attrs["notices"]}
    assert f"30 value(s) of {column} are" in told["values-unreadable"]
