import numpy as np
import pytest

from longwind import correct
from longwind.inputs.power_curves import read_power_curve
from tests.planted import codes, curve_file, power_kw, site_of, wind

SPEEDS = np.arange(3, 26)


@pytest.mark.parametrize("header", ["speed (m/s),power (kW)\n", "v,P\n", "V90\n\nspeed,kW\n", ""])
@pytest.mark.parametrize("order", [1, -1])
def test_a_table_of_whole_numbers_is_no_column_of_decimal_commas(header, order, tmp_path):
    rows = [f"{speed},{power_kw(speed):.0f}\n" for speed in SPEEDS[::order]]
    (tmp_path / "curve.csv").write_text(header + "".join(rows))
    curve = read_power_curve(tmp_path / "curve.csv")
    assert curve.power_kw(SPEEDS) == pytest.approx(power_kw(SPEEDS), abs=0.5)


def test_the_real_table_of_whole_numbers(data):
    assert read_power_curve(data / "loggers" / "curve_whole_numbers.csv").power_kw(8.0) == 886


WTG = (
    '<WindTurbineGenerator><PerformanceTable AirDensity="1.225">{}'
    + "".join(
        f'<DataPoint WindSpeed="{v}" PowerOutput="{1000 * power_kw(v)}"/>' for v in SPEEDS[:10]
    )
    + "</PerformanceTable></WindTurbineGenerator>"
)
SHORT = "".join(f"{speed};{power_kw(speed):.1f}\n" for speed in SPEEDS[:10])
LEVEL = "speed;kW\n" + SHORT + "18;2000\n"


@pytest.mark.parametrize(
    ("text", "given", "cut_out", "is_assumed"),
    [
        ("speed;kW\n" + SHORT, None, 25, True),
        ("speed;kW\n" + SHORT + "13;0\n25;0\n", None, 25, True),
        ("speed;kW\n" + SHORT, 22.5, 22.5, False),
        ("Cut-in / cut-out speed: 3 / 22,5 m/s\nspeed;kW\n" + SHORT, None, 22.5, False),
        ("speed;kW\n" + SHORT + "\nCut out wind speed [m/s] 28\n", None, 28, False),
        (LEVEL + "18.01;0\n25;0\n", None, 18, False),
        (LEVEL + "22;2000\n", None, 22, True),
        (LEVEL + "25;2000\n", None, 25, False),
        (LEVEL + "25;2000\n", 20, 20, False),
        (WTG.format('<StartStopStrategy HighSpeedCutOut="23"/>'), None, 23, False),
        (WTG.format(""), None, 25, True),
        (
            "T\n82\n0\n24\n3\n" + "".join(f"{power_kw(v):.1f}\n" for v in range(1, 13)),
            None,
            24,
            False,
        ),
    ],
)
def test_the_cut_out_is_the_users_or_the_files_or_else_assumed(
    text, given, cut_out, is_assumed, tmp_path
):
    (tmp_path / "curve").write_text(text)
    curve = read_power_curve(tmp_path / "curve", cut_out_m_s=given)
    assert curve.power_kw(np.array([12, cut_out, cut_out + 0.02])).tolist() == [2000, 2000, 0]
    assert ("assumed" in curve.name) == is_assumed


def test_a_curve_that_stops_at_rated_says_what_its_assumption_is_worth(tmp_path):
    reference = wind("2013", "2017", "3h", a=8.7)
    site = site_of(reference)
    whole, early, cut = (power_kw(site["speed"], until).mean() for until in (25, 20, 14))
    turbine = {"power_curve": curve_file(tmp_path, 14), "air_density": 1.225}
    result = correct(site, reference, **turbine)
    assert result.energy.mean_power_kw == pytest.approx(whole, rel=0.005)
    (told,) = (each for each in result.notices if each.code == "cut-out-assumed")
    assert told.effect_percent == pytest.approx(100 * (early / whole - 1), abs=0.5)
    assert result.energy.budget.assumed_percent["the cut-out speed"] == -told.effect_percent
    stated = correct(site, reference, **turbine, cut_out=14)
    assert stated.energy.mean_power_kw == pytest.approx(cut, rel=0.015)
    assert "cut-out-assumed" not in codes(stated)
