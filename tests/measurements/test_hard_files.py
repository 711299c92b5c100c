"""Real files that were once misread, with the right values of their SOURCES.md, and their kinds."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from longwind import InputError, read_measurements
from longwind.inputs.power_curves import read_power_curve
from longwind.wind.vectors import circular_mean
from tests.planted import mast, wind
from tests.questions import answers_to

WIND = mast()
POINTS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"


@pytest.fixture
def hard(data):
    return data / "hard-files"


@pytest.fixture
def saved(tmp_path):
    def saved(frame, name="mast.csv", **options):
        frame.to_csv(tmp_path / name, **options)
        return tmp_path / name

    return saved


def messages(frame):
    return " ".join(frame.attrs["warnings"])


@pytest.mark.parametrize(
    ("name", "options", "records", "first", "speed", "direction"),
    [
        ("brazil_mast.xlsx", {"speed": "CH07"}, 576, "2018-05-23 00:00", 5.848, 106.2),
        ("text_time.nc", {}, 432, "2009-01-01 00:00", 9.054, 350.6),
        ("zone_in_name.csv", {}, 720, "2013-01-01 08:00", 3.173, None),
        ("sparse_gusts.csv", {}, 220, "2020-05-22 12:00", 0.905, None),
        ("korean_daily.csv", {"speed": "평균 풍속(m/s)"}, 365, "1969-01-01 00:00", 1.868, None),
    ],
)
def test_a_hard_file_gives_its_right_values(hard, name, options, records, first, speed, direction):
    if options:
        assert options["speed"] in answers_to(read_measurements, hard / name)["speed"]
    frame = read_measurements(hard / name, **options)
    assert (len(frame), frame.index[0]) == (records, pd.Timestamp(first, tz="UTC"))
    assert frame["speed"].mean() == pytest.approx(speed, abs=6e-4)
    if direction:
        found = circular_mean(frame["direction"].to_numpy()) % 360
        assert found == pytest.approx(direction, abs=0.06)
    else:
        assert "direction" not in frame


def test_spanish_compass_points_are_all_read(hard):
    words = pd.read_csv(hard / "compass_spanish.csv").iloc[:, 2]
    points = ["N", "NE", "E", "SE", "S", "SO", "O", "NO"]
    true = 45.0 * words.map(points.index).to_numpy()
    assert circular_mean(true) % 360 == pytest.approx(205.2, abs=0.06)
    frame = read_measurements(hard / "compass_spanish.csv")
    in_wind = np.where(frame["speed"] > 0, true, np.nan)  # A calm has no direction.
    assert frame["direction"].to_numpy() == pytest.approx(in_wind, nan_ok=True)


def test_directions_in_phrases_are_said_to_be_unread(hard):
    assert "DD, since its words" in messages(read_measurements(hard / "sparse_gusts.csv"))


def test_a_curve_for_the_sites_density_is_not_corrected_again(hard):
    assert read_power_curve(hard / "curve_site_density.csv", 1.06).power_kw(8) == 771


def test_a_file_with_mixed_orders_of_day_and_month_is_refused(hard):
    with pytest.raises(InputError, match="some dates have the day first and some the month"):
        read_measurements(hard / "mixed_date_order.csv")


@pytest.mark.parametrize("end", ["2016-03-20", "2017"])
@pytest.mark.parametrize("form", ["%d/%m/%Y %H:%M", "%Y-%m-%d %H:%M"])
@pytest.mark.parametrize("step", ["6h", "D"])
def test_a_swap_of_day_and_month_is_found_in_any_form(saved, end, form, step):
    true = wind("2016", end, step).round(1)
    swapped = [
        each.replace(month=each.day, day=each.month) if each.day <= 12 else each
        for each in true.index
    ]
    with pytest.raises(InputError, match="day first and some the month"):
        read_measurements(saved(true.set_axis(swapped), date_format=form))


@pytest.mark.parametrize("seed", range(10))
def test_gaps_and_any_order_of_rows_do_not_pass_for_a_swap(saved, seed):
    random, days = np.random.default_rng(seed), wind("2016", "2016-07", "D").round(1)
    kept = days[random.random(len(days)) < random.uniform(0.6, 1)]
    rows = kept.sample(frac=1, random_state=seed) if seed % 2 else kept
    assert len(read_measurements(saved(rows))) == len(kept)


@pytest.mark.parametrize("letters", ["NESW", "NESO", "NLSO", "NOSW", "NOZW", "NOSV", "SVJZ"])
def test_compass_points_are_read_in_one_language_across_daily_files(tmp_path, letters):
    sector = (WIND["direction"] / 22.5).round().astype(int) % 16
    words = sector.map(lambda n: POINTS.split()[n].translate(str.maketrans("NESW", letters)))
    for day, rows in WIND.assign(direction=words).groupby(WIND.index.date):
        rows.to_csv(tmp_path / f"{day}.csv")
    frame = read_measurements(tmp_path)
    assert frame["direction"].to_numpy() == pytest.approx(22.5 * sector.to_numpy())


def test_whole_words_and_calms_among_compass_points_are_read(saved):
    words = np.resize(["North", "NNE", "East", "Calm", "South-West", "VAR", "w"], len(WIND))
    frame = read_measurements(saved(WIND.assign(direction=words)), keep="stuck")
    expected = [0, 22.5, 90, np.nan, 225, np.nan, 270]
    assert frame["direction"][:7].tolist() == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize("words", [["N", "NO", "O", "SO", "S"], ["N", "NI", "I", "SI", "S", "SU"]])
def test_words_of_two_languages_or_of_none_are_not_read_in_part(saved, words):
    frame = read_measurements(saved(WIND.assign(direction=np.resize(words, len(WIND)))))
    assert "direction" not in frame and "one known language" in messages(frame)


@pytest.mark.parametrize(
    ("header", "options", "hours"),
    [
        ("", {}, -6),
        ("", {"timezone": "UTC+8"}, 8),
        ("Latitude: 40.1\nLongitude: 116.5\n", {}, 8),
        ("Latitude: 40.1\nLongitude: -96.5\n", {}, -6),
    ],
)
def test_cst_is_north_americas_unless_the_site_lies_east(tmp_path, header, options, hours):
    (path := tmp_path / "mast.csv").write_text(header + WIND.to_csv(date_format="%F %H:%M CST"))
    frame = read_measurements(path, **options)
    assert frame.index[0].tz_localize(None) == WIND.index[0] - pd.Timedelta(hours=hours)
    assert ("CST was read as" in messages(frame)) == (not options)


def test_an_offset_with_99_minutes_is_refused(saved):
    with pytest.raises(InputError, match="no such zone"):
        read_measurements(saved(WIND), timezone="UTC+5:99")
    with pytest.raises(InputError, match="no readable time"):
        read_measurements(saved(WIND, date_format="%F %H:%M+05:99"))


def test_a_logger_that_runs_through_the_skipped_hour_is_on_standard_time(saved):
    frame = read_measurements(saved(WIND), timezone="Europe/Berlin")
    assert frame.index.tz_localize(None).equals(WIND.index - pd.Timedelta(hours=1))


@pytest.mark.parametrize("text", ["Sensor,Start,Stop,Reason\n", "# Log\nSensor;From;To\n;;\n\n"])
def test_an_exclusion_table_with_only_a_header_excludes_nothing(saved, tmp_path, text):
    (log := tmp_path / "log.csv").write_text(text)
    assert len(read_measurements(saved(WIND), exclude=log)) == len(WIND)


@pytest.mark.parametrize("option", ["exclude", "adjust"])
def test_a_misspelt_sensor_is_refused_and_another_sensor_is_a_note(saved, tmp_path, option):
    path, log = saved(WIND.rename(columns={"speed": "Spd80mN"})), tmp_path / "log.csv"

    def read(sensor):
        log.write_text(f"Sensor,Start,Stop,Factor\n{sensor},2016-03-02,2016-03-09,0.9\n")
        return read_measurements(path, **{option: log})

    for typo in ("Spd80N", "Sdp80mN", "WS_80m"):
        with pytest.raises(InputError, match="If it means Spd80mN"):
            read(typo)
    for other in ("Spd60mN", "Spd80mS", "BattMin"):
        assert {each["severity"] for each in read(other).attrs["notices"]} == {"info"}


def test_the_final_half_of_a_netcdf_file_stands(tmp_path):
    final = WIND["speed"].where(WIND.index < "2016-04-01")
    preliminary = (WIND["speed"] + 1).where(WIND.index >= "2016-03-20")
    speed = ("expver", "time"), [preliminary, final], {"units": "m s-1"}
    data = xr.Dataset({"wind_speed": speed}, {"expver": [5, 1], "time": WIND.index})
    data.to_netcdf(tmp_path / "era5.nc")
    found = read_measurements(tmp_path / "era5.nc")["speed"]
    assert found.to_numpy() == pytest.approx(final.fillna(preliminary).to_numpy())


@pytest.mark.parametrize("gaps", [[2, 2, 1], [2, 2, 2, 3], [2, 3, 2, 1, 5, 2]])
def test_a_sparse_record_keeps_its_step_of_ten_minutes(saved, gaps):
    kept = WIND.iloc[np.cumsum(np.resize(gaps, 2000))]
    about = read_measurements(saved(kept)).attrs["longwind"]
    assert (about["step"], about["records"]) == ("10 min", 2000)


def test_a_height_is_not_given_to_one_of_several_unknown_heights(saved):
    columns = {
        f"ws{n}": WIND["speed"] * (height / 100) ** 0.3 for n, height in enumerate((50, 75, 100), 1)
    }
    path = saved(pd.DataFrame(columns))
    assert answers_to(read_measurements, path, height=100) == {"speed": ["ws1", "ws2", "ws3"]}


def test_one_speed_in_two_units_is_no_question(saved):
    columns = {"wind (km/h)": 3.6 * WIND["speed"], "wind (m/s)": WIND["speed"]}
    found = read_measurements(saved(pd.DataFrame(columns)))["speed"]
    assert found.to_numpy() == pytest.approx(WIND["speed"].to_numpy())


def test_a_workbooks_sheets_are_one_record(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "mast.xlsx") as book:
        WIND[:"2016-03"].to_excel(book, sheet_name="March")
        WIND["2016-04":][:200].to_excel(book, sheet_name="April")
        pd.DataFrame({"Notes": ["Serviced"] * 500}).to_excel(book, sheet_name="Log")
    frame = read_measurements(path)
    assert len(frame) == 31 * 144 + 200 and len(frame.attrs["longwind"]["files"]) == 1
    assert [each["code"] for each in frame.attrs["notices"]] == ["sheets-unread"]
