import pandas as pd
import pytest

from longwind.tables.column_names import sensor_of
from longwind.tables.table import Column

NAMES = {
    ("speed", 80): [
        "Spd80mS",
        "WS_80m_avg",
        "Anemometer 1 (80m)",
        "WS80_10min_avg",
        "Vitesse 80m (m/s)",
        "Sensor 12 speed 80",
        "HWS 262.47ft",
    ],
    ("speed", None): ["wspeed", "M(m/s)", "WS_ms_Avg", "Windgeschw.", "Anem1_Avg", "ws2"],
    ("direction", 78): ["Dir78mS", "Vane 78m", "winddirection_78m", "WD78"],
    ("direction", None): ["D(deg)", "Dirección (°)", "wind_from_direction"],
    ("temperature", None): ["AirTC_Avg", "T(C)", "Ext Temp (°C)"],
}
OTHERS = [
    "WS80Max",
    "WS80Min",
    "ws80sd",
    "Spd80mNStd",
    "Wind Gust",
    "WindDir_SD1_WVT",
    "Vertical Wind Speed (m/s)",
    "wind_to_direction",
    "Wind speed (Bft)",
    "40m Dopp Spect Broad (m/s)",
    "Tilt (deg)",
    "Int Temp (°C)",
]


def sensor(name):
    return sensor_of(Column(name, pd.Series([1.0])))


@pytest.mark.parametrize(("name", "meaning"), [(n, m) for m, names in NAMES.items() for n in names])
def test_a_name_tells_what_is_measured_and_how_high(name, meaning):
    assert (sensor(name).kind, sensor(name).height_m) == meaning


@pytest.mark.parametrize("name", OTHERS)
def test_other_statistics_and_other_things_are_not_taken_for_the_wind(name):
    assert sensor(name).kind == "other"
