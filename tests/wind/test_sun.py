import numpy as np
import pandas as pd
import pytest

from longwind.wind.sun import sine_of_solar_elevation


def height_deg(times, lat, lon):
    seconds = pd.DatetimeIndex(times).as_unit("s").asi8
    return np.degrees(np.arcsin(sine_of_solar_elevation(seconds, lat, lon)))


@pytest.mark.parametrize("lon", [-105.1786, 254.8214])
def test_the_worked_example_of_nrels_solar_position_algorithm_comes_out(lon):
    # Reda and Andreas (2008), NREL/TP-560-34302, A.5: a zenith angle of 50.11162°.
    assert height_deg(["2003-10-17 19:30:30"], 39.742476, lon) == pytest.approx(39.888, abs=0.2)


@pytest.mark.parametrize("day", ["1950-06-21", "2024-06-20"])
def test_at_the_solstice_the_sun_circles_the_poles_at_the_earths_tilt(day):
    hours = pd.date_range(day, periods=24, freq="h")
    assert height_deg(hours, 90, 0) == pytest.approx(23.44, abs=0.05)
    assert height_deg(hours, -90, 0) == pytest.approx(-23.44, abs=0.05)
