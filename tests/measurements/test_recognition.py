"""Columns whose names mislead or say nothing, around a wind that is known."""

import numpy as np
import pandas as pd
import pytest

from benchmarks import nonsense
from longwind import read_measurements
from tests.planted import mast, red_noise
from tests.questions import answers_to

WIND = mast("2016-03-01", "2016-03-31")
SPEED, SIZE = WIND["speed"], len(WIND)
CHANCE = np.random.default_rng(7)
# A real vane swings more in a light wind.
DIRECTION = ((WIND["direction"] + CHANCE.normal(0, 400, SIZE) / (1 + SPEED) ** 1.5) % 360).round(1)
DEVIATION = (SPEED * CHANCE.uniform(0.06, 0.2, SIZE)).round(2)
MAXIMUM, MINIMUM = SPEED + 2.5 * DEVIATION, SPEED - 2.5 * DEVIATION
VOLTS = (12.6 + 0.3 * red_noise(SIZE, 0.99, 1)).round(2)
AIR = (9 + 2.5 * red_noise(SIZE, 0.99, 2)).round(1)
ELSEWHERE = mast("2016-03-01", "2016-03-31", seed=11)


@pytest.fixture
def read(tmp_path):
    def read(columns, **options):
        pd.DataFrame(columns, WIND.index).to_csv(tmp_path / "mast.csv")
        return read_measurements(tmp_path / "mast.csv", **options)

    return read


def serious(frame):
    return {each["code"] for each in frame.attrs["notices"] if each["severity"] == "serious"}


def assert_true(frame):
    assert frame["speed"].to_numpy() == pytest.approx(SPEED.to_numpy())
    assert frame["direction"].to_numpy() == pytest.approx(DIRECTION.to_numpy() % 360)


MISLEADING = {
    "a supply": {"U_dd_Avg": VOLTS},
    "a vane's deviation": {"Dir 80m spread": (40 / (1 + SPEED) + DEVIATION).round(1)},
    "a code": {"dir_ok": np.repeat([1, 9], SIZE // 2), "ws_ok": np.repeat([1, 9], SIZE // 2)},
    "a deviation": {"Ws 80m σ (m/s)": DEVIATION},
    "a maximum": {"Ws 80m top (m/s)": MAXIMUM},
    "extremes": {"Ws 80m hi (m/s)": MAXIMUM, "Ws 80m lo (m/s)": MINIMUM},
    "a vertical speed": {"Ws 100m up (m/s)": 0.3 * red_noise(SIZE, 0.5, 3)},
    "no cup's follower": {"Fan speed 120m": AIR, "Ws 60m (m/s)": 0.9 * SPEED},
    "an hourly mean": {"Ws 80m 1h (m/s)": SPEED.rolling(6).mean().where(WIND.index.minute == 0)},
}


@pytest.mark.parametrize("case", MISLEADING)
def test_values_overrule_a_name(read, case):
    frame = read(MISLEADING[case] | {"Ws 80m mean (m/s)": SPEED, "Wind direction": DIRECTION})
    assert_true(frame)
    assert serious(frame) == set()
    sensors = {each["name"] for each in frame.attrs["longwind"]["channels"]}
    assert sensors - {"Ws 60m (m/s)"} == {"Ws 80m mean (m/s)", "Wind direction"}


def test_a_mean_that_only_its_values_tell_from_a_maximum_is_a_question(read):
    columns = {"Ws 80m aa (m/s)": MAXIMUM, "Ws 80m zz (m/s)": SPEED, "Dir": DIRECTION}
    assert answers_to(read, columns) == {"speed": ["Ws 80m aa (m/s)", "Ws 80m zz (m/s)"]}
    assert_true(read(columns, speed="Ws 80m zz (m/s)"))


def test_a_lone_v_is_a_speed_with_statistics_of_its_own_and_a_lone_u_a_supply(read):
    columns = {"V80": SPEED, "D78": DIRECTION, "U": VOLTS}
    assert_true(read(columns))
    assert answers_to(read, columns | {"V80x": MAXIMUM}) == {"speed": ["V80", "V80x"]}


def test_a_redundant_anemometer_that_reads_low_is_no_mean_of_the_other(read):
    frame = read({"Spd80mN": (0.5 * SPEED).round(2), "Spd80mS": SPEED, "Dir": DIRECTION})
    assert_true(frame)


@pytest.mark.parametrize(
    "columns",
    [
        {"a": AIR, "b (m/s)": MAXIMUM, "c (m/s)": SPEED, "d (°)": VOLTS, "e (°)": DIRECTION},
        {"a": VOLTS, "b": AIR, "c": DIRECTION, "d": SPEED, "e": DEVIATION, "f": MAXIMUM},
        {"Foo 90m": SPEED, "Foo 90m x": MAXIMUM, "ws 40m": 0.8 * SPEED, "Bar 88m": DIRECTION},
    ],
    ids=["units", "values", "another cup"],
)
def test_what_no_name_explains_is_found_and_asked_about(read, columns):
    name, maximum = (next(n for n in columns if columns[n] is each) for each in (SPEED, MAXIMUM))
    assert {name, maximum} <= set(answers_to(read, columns)["speed"])
    frame = read(columns, speed=name)
    assert_true(frame)
    assert "vane-guessed" in {each["code"] for each in frame.attrs["notices"]}
    assert serious(frame) == set()


@pytest.mark.parametrize(("name", "is_serious"), [("d (m/s)", False), ("d", True)])
def test_the_only_column_that_varies_like_wind_is_read(read, name, is_serious):
    frame = read({"a": VOLTS, "b": AIR, "c": DIRECTION, name: SPEED})
    assert_true(frame)
    assert serious(frame) == ({"speed-column-guessed"} if is_serious else set())


def test_a_clock_a_humidity_and_a_power_are_no_vanes(read):
    sun = (WIND.index.hour * 15 + WIND.index.minute / 4).to_numpy()
    power = np.minimum(SPEED**3 / 3, 350)
    frame = read({"speed": SPEED, "a": sun, "b": 60 + 3 * AIR, "c": power, "d": 300 + AIR})
    assert "direction" not in frame


@pytest.mark.parametrize(
    ("cups", "vanes", "is_guess"),
    [
        (["M11_WS", "M12_WS", "M13_WS"], ["M13_DD", "M11_DD", "M12_DD"], False),
        (
            ["Hill ws 80m", "Bay ws 80m", "Moor ws 80m"],
            ["Moor wd 78m", "Hill wd 78m", "Bay wd 60m"],
            False,
        ),
        (["ws1", "ws2", "ws3"], ["wd3", "wd1", "wd2"], False),
        (["speed hill", "speed bay", "speed moor"], ["vane i", "vane k", "vane j"], True),
    ],
)
def test_a_vane_goes_with_its_own_anemometer(read, cups, vanes, is_guess):
    own = vanes[1 if is_guess else 2]
    columns = {name: SPEED if name == cups[1] else SPEED * 1.01 for name in cups}
    columns |= {name: DIRECTION if name == own else ELSEWHERE["direction"] for name in vanes}
    if is_guess:
        assert answers_to(read, columns, speed=cups[1]) == {"direction": vanes}
    frame = read(columns, speed=cups[1], **({"direction": own} if is_guess else {}))
    assert_true(frame)
    assert serious(frame) == set()


@pytest.mark.parametrize(
    "speed",
    [(SPEED * 1.3).round(), (SPEED.round() * 1.15).round(1), SPEED * 1.9],
    ids=["whole knots", "those in mph", "knots with decimals"],
)
def test_a_plain_speed_whose_values_suggest_another_unit_is_a_question(read, speed):
    assert serious(read({"speed": SPEED.round(1)})) == set()
    assert answers_to(read, {"speed": speed}) == {"unit": ["m/s", "knots", "mph", "km/h"]}
    assert serious(read({"speed": speed}, unit="knots")) == set()


def test_unstated_fahrenheit_is_converted_and_a_desert_is_not(read):
    for true, logged in ((AIR + 3, (AIR + 3) * 1.8 + 32), (AIR + 29, AIR + 29)):
        frame = read({"speed": SPEED, "temp": logged})
        assert frame["temperature"].to_numpy() == pytest.approx(true)


def test_days_that_show_little_are_judged_together(tmp_path):
    table = pd.DataFrame({"U_dd": VOLTS, "ws (m/s)": SPEED, "xy": DIRECTION}).iloc[::3]
    for day, own in table.groupby(table.index.day):
        own.to_csv(tmp_path / f"{day:02}.csv")
    assert read_measurements(tmp_path).attrs["longwind"]["direction_column"] == "xy"


@pytest.mark.slow
def test_no_real_file_with_nonsense_for_its_words_is_misread_in_silence(data, tmp_path):
    found = {p.name: nonsense.outcome(p, tmp_path) for p in nonsense.files_in(data / "loggers")}
    assert [name for name, each in found.items() if each.is_silent] == []
    assert sum(each.verdict.startswith("right") for each in found.values()) >= 15


@pytest.mark.parametrize("names", [["Ws aa", "Ws bb"], ["Ws aa", "Ws bb", "Ws cc"]])
def test_a_mean_under_a_days_gusts_does_not_pass_for_their_deviation(read, names):
    columns = dict(zip(names, [SPEED / 3, SPEED + DEVIATION, 1.4 * MAXIMUM], strict=False))
    assert answers_to(read, columns) == {"speed": names}
