import json

import numpy as np
import pandas as pd
import pytest

from longwind import InputError, read_measurements
from longwind.inputs.power_curves import read_power_curve
from tests.planted import mast

CLEAN = mast("2016-03-20", "2016-03-25")
SENTINELS_ONLY = ["spike", "stuck", "frozen", "icing"]


# The values are those of ../shared/data/loggers/SOURCES.md.
@pytest.mark.parametrize(
    ("name", "options", "count", "start", "mean"),
    [
        ("symphoniepro.txt", {}, 870, "2019-04-01 05:00", 4.111),
        ("windcube.sta", {"height": 98}, 144, "2016-11-24 00:00", 3.147),
        ("zx_lidar.csv", {"height": 117}, 244, "2016-12-12 23:00", 4.095),
        ("ndbc_buoy.txt", {}, 6493, "2022-04-21 00:00", 4.812),
        ("met_eireann_daily.csv", {"keep": SENTINELS_ONLY}, 28063, "1942-01-01", 5.285),
        (
            "met_eireann_daily_via_excel.csv",
            {"keep": SENTINELS_ONLY, "unit": "knots"},
            30285,
            "1942-01-01",
            5.241,
        ),
        ("nora3.csv", {"height": 100}, 2208, "2022-10-01", 10.357),
    ],
)
def test_a_real_file_gives_its_stated_values(data, name, options, count, start, mean):
    frame = read_measurements(data / "loggers" / name, **options)
    assert (len(frame), frame.index[0]) == (count, pd.Timestamp(start, tz="UTC"))
    assert frame["speed"].mean() == pytest.approx(mean, abs=6e-4)
    assert frame["direction"].notna().any()


def test_real_headers_give_the_position_and_a_dead_channel_is_passed_over(data):
    cube, nrg = (
        read_measurements(data / "loggers" / n).attrs["longwind"]
        for n in ("windcube.sta", "symphoniepro.txt")
    )
    assert (cube["lat"], cube["lon"]) == pytest.approx((51.3779, 9.2128), abs=1e-4)
    assert nrg["speed_column"].startswith("Ch2") and nrg["height_m"] == 33.79 and nrg["lon"] < 0


def test_dublins_month_of_zeros_is_frozen_and_a_lost_legend_is_a_question(data):
    path = data / "loggers" / "met_eireann_daily_via_excel.csv"
    with pytest.raises(InputError, match=r"`unit='knots'`: the mean is 5\.2 m/s"):
        read_measurements(path)
    frame = read_measurements(path, unit="knots")
    assert frame.loc["1957-06"].empty and frame.index[-1] == pd.Timestamp("2024-11-30", tz="UTC")


def test_a_real_encrypted_file_is_known_by_its_content(data, tmp_path):
    (tmp_path / "copy.dat").write_bytes((data / "loggers" / "symphoniepro.rld").read_bytes())
    with pytest.raises(InputError, match="Export it as text with SymphoniePRO Desktop"):
        read_measurements(tmp_path / "copy.dat")


def test_a_real_wtg_gives_its_stated_power(data):
    curve = read_power_curve(data / "loggers" / "vestas_v90_3mw.wtg")
    assert curve.power_kw(np.array([3.9, 4, 8, 25, 25.1])).tolist() == [0, 77, 886, 3000, 0]
    assert read_power_curve(data / "loggers" / "vestas_v90_3mw.wtg", 1.0).power_kw(8.0) < 750


def read(tmp_path, head, frame, sep="\t", **options):
    path = tmp_path / "logger.txt"
    path.write_text(head + frame.to_csv(sep=sep, header=False), "utf-8")
    return read_measurements(path, **options)


def test_toa5_timestamps_the_end_and_gives_units_in_a_row(tmp_path):
    head = (
        '"TOA5","Hill","CR1000"\n"TIMESTAMP","RECORD","WS_Max","WS_Avg","WD"\n'
        '"TS","RN","km/h","km/h","Deg"\n"","","Max","Avg","WVc"\n'
    )
    table = pd.DataFrame(
        {"n": 1, "max": CLEAN["speed"] * 5, "avg": CLEAN["speed"] * 3.6, "wd": CLEAN["direction"]}
    )
    frame = read(tmp_path, head, table.shift(freq="10min"), ",")
    assert frame.index[0] == pd.Timestamp("2016-03-20", tz="UTC")
    assert frame["speed"].to_numpy() == pytest.approx(CLEAN["speed"].to_numpy())
    assert frame.attrs["longwind"]["files"][0]["format"] == "Campbell TOA5"


def test_windographers_excluded_flags_are_left_out_and_its_included_ones_kept(tmp_path):
    head = (
        "Created 10-05-2019 14:36 by Windographer 4.1.14\n\nLatitude = S 33.500000\n"
        "Longitude = W 70.250000\n\n"
        "Included flags: <Unflagged data>, Tower shading\nExcluded flags: Icing\n\n"
        "Time stamps indicate the end of the time step.\n\n"
        "Date/Time\tSpeed 80 m [m/s]\tDirection 78 m [°]\tSpeed 80 m Flag\n"
    )
    table = CLEAN.assign(flag=["Icing"] * 5 + ["Tower shading"] * 5 + [""] * (len(CLEAN) - 10))
    table.iloc[20:23, 0] = 9999
    frame = read(tmp_path, head, table.shift(freq="10min"))
    assert np.array_equal(
        frame.index.tz_convert(None), CLEAN.index.delete([0, 1, 2, 3, 4, 20, 21, 22])
    )
    assert (frame.attrs["longwind"]["lat"], frame.attrs["longwind"]["lon"]) == (-33.5, -70.25)


def test_symphonie_takes_its_channels_from_the_header(tmp_path):
    channels = [
        ("NRG #40 Anem. mph", "100 ft", "mph"),
        ("NRG #40 Anem. mph", "164 ft", "mph"),
        ("NRG #200P Vane", "160 ft", "deg"),
        ("No SCM Installed", "0 ft", "-----"),
    ]
    head = (
        "SDR\t7.03.15\n-----Site Information-----\nSite Desc\tRidge\n"
        "Latitude\tN 044° 30.000'\nLongitude\tW 073° 06.000'\nTime offset (hrs)\t-5\n"
    )
    for number, (words, height, unit) in enumerate(channels, start=1):
        head += f"Channel #\t{number}\nDescription\t{words}\nHeight\t{height}\nUnits\t{unit}\n\n"
    head += "Date & Time Stamp\tCH1Avg\tCH1SD\tCH2Avg\tCH2SD\tCH3Avg\tCH4Avg\n"
    mph = CLEAN["speed"] / 0.44704
    table = pd.concat([mph * 0.9, mph / 9, mph, mph / 8, CLEAN["direction"], mph * 0], axis=1)
    frame = read(tmp_path, head, table.shift(freq="-5h"))
    assert frame[["speed", "direction"]].to_numpy() == pytest.approx(CLEAN.to_numpy())
    account = frame.attrs["longwind"]
    assert frame.index[0].hour == 0 and (account["height_m"], account["lat"], account["lon"]) == (
        49.99,
        44.5,
        -73.1,
    )


def test_a_task_43_description_names_the_columns_and_sets_the_clock(tmp_path):
    def point(kind, height, columns):
        named = [{"column_name": name, "statistic_type_id": how} for name, how in columns.items()]
        return {
            "name": f"{kind}{height}",
            "measurement_type_id": kind,
            "height_m": height,
            "logger_measurement_config": [{"column_name": named}],
        }

    place = {
        "name": "Moor",
        "latitude_ddeg": 55.1,
        "longitude_ddeg": -3.2,
        "logger_main_config": [{"offset_from_utc_hrs": 5.5, "timestamp_is_end_of_period": True}],
        "measurement_point": [
            point("wind_speed", 40, {"A": "avg"}),
            point("wind_speed", 91, {"B": "max", "C": "avg"}),
            point("wind_direction", 88, {"D": "avg"}),
        ],
    }
    (tmp_path / "station.json").write_text(json.dumps({"measurement_location": [place]}))
    table = pd.concat([CLEAN["speed"] * 0.8, CLEAN["speed"] * 1.3, CLEAN], axis=1).shift(
        freq="340min"
    )
    named = read(tmp_path, "t\tA\tB\tC\tD\n", table, station=tmp_path / "station.json")
    for frame in (named, read_measurements(tmp_path)):
        assert frame[["speed", "direction"]].to_numpy() == pytest.approx(CLEAN.to_numpy())
        assert frame.index[0] == pd.Timestamp("2016-03-20", tz="UTC")
        assert (frame.attrs["longwind"]["height_m"], frame.attrs["longwind"]["lat"]) == (91, 55.1)


def test_a_station_file_in_tenths_with_its_legend(tmp_path):
    hourly = CLEAN[::6]
    table = pd.DataFrame(
        {
            "d": hourly.index.strftime("%Y%m%d"),
            "h": hourly.index.hour,
            "dd": hourly["direction"].round(),
            "ff": (hourly["speed"] * 10).round(),
        }
    )
    head = (
        "# FF : Wind speed (in 0.1 m/s)\n# DD : Wind direction (in degrees)\n"
        "# STN,YYYYMMDD,   HH,   DD,   FF\n"
    )
    frame = read(tmp_path, head, table.set_axis([260] * len(table)), ",")
    assert np.array_equal(frame.index.tz_convert(None), hourly.index)
    assert frame["speed"].to_numpy() == pytest.approx(hourly["speed"].to_numpy(), abs=0.051)


CURVES = {
    "plain": "speed,power\n3,0\n4,77\n8,886\n10,1710\n16,3000\n25,3000\n",
    "no header": "3 0\n4 77\n8 886\n10 1710\n16 3000\n25 3000\n",
    "watts, unstated": "v;P\n3;0\n4;77000\n8;886000\n10;1710000\n16;3000000\n25;3000000\n",
    "megawatts": (
        "V90\n\nWind;Ct;Power\nm/s;-;MW\n3,0;0,9;0\n4,0;0,8;0,077\n8,0;0,8;0,886\n"
        "10;0,7;1,71\n16;0,2;3\n25;0,1;3\n"
    ),
    "thousands": 'Speed (m/s),Power (kW)\n3,0\n4,77\n8,886\n10,"1,710"\n16,"3,000"\n25,"3,000"\n',
    "points and commas": (
        "Speed;Power k W\n3,0;0\n4,0;77\n8,0;886\n10,0;1.710,0\n16,0;3 000\n25,0;3.000,0\n"
    ),
    "km/h, falling": (
        "Power [kW]\tSpeed [km/h]\n3000\t90\n3000\t57.6\n1710\t36\n886\t28.8\n77\t14.4\n0\t10.8\n"
    ),
    "by density": (
        "speed,1.0,1.225\n3,0,0\n4,50,77\n8,700,886\n10,1400,1710\n16,3000,3000\n25,3000,3000\n"
    ),
}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("form", CURVES)
def test_a_power_curve_reads_the_same_however_it_is_saved(form, encoding, tmp_path):
    (tmp_path / "curve.csv").write_text(CURVES[form], encoding)
    curve = read_power_curve(tmp_path / "curve.csv")
    assert curve.power_kw(np.array([2, 4, 9, 20, 26])) == pytest.approx([0, 77, 1298, 3000, 0])


def test_a_wtg_that_expands_entities_is_refused(tmp_path):
    (tmp_path / "t.wtg").write_text(
        '<!DOCTYPE x [<!ENTITY a "aaaa">]><WindTurbineGenerator>&a;</WindTurbineGenerator>'
    )
    with pytest.raises(InputError, match="not a complete WAsP turbine file"):
        read_power_curve(tmp_path / "t.wtg")
