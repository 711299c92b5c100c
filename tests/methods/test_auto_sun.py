"""A site that gains on its reference with the sun, by day and in summer alike."""

import numpy as np
import pytest

from longwind import correct
from tests.planted import site_of, wind

REFERENCE = wind("2013", "2017", "h")
PLACES = {"north": (45, 10), "south": (-35, 150), "west": (35, -110)}


def sunshine(lat, lon, hours_earlier):
    """By Cooper's declination, with no equation of time."""
    time, lat = REFERENCE.index, np.radians(lat)
    tilt = np.radians(23.45) * np.sin(2 * np.pi * (284 + time.day_of_year.to_numpy()) / 365)
    hour = np.radians(15 * (time.hour.to_numpy() + 0.5 - hours_earlier - 12) + lon)
    return np.maximum(np.sin(lat) * np.sin(tilt) + np.cos(lat) * np.cos(tilt) * np.cos(hour), 0)


def planted(place, gain):
    """The truth, and a reference whose temperature follows the sun."""
    truth, warmth = site_of(REFERENCE), sunshine(*PLACES[place], 2.5)
    truth["speed"] *= 1 + gain * warmth
    season = REFERENCE["speed"].mul(0).add(warmth).rolling(24, min_periods=1).mean()
    return truth, REFERENCE.assign(temperature=8 * warmth + 50 * season)


def error_of(result, truth):
    return result.mean_speed / truth["speed"].mean() - 1


def codes(result):
    return [each.code for each in result.notices]


@pytest.mark.parametrize(("place", "gain"), [("north", 0.6), ("south", 0.6), ("west", -0.6)])
@pytest.mark.parametrize("months", [("2015-06", "2015-08"), ("2014-12", "2015-02")])
def test_nights_and_days_tell_of_the_seasons_that_were_missed(place, gain, months):
    (truth, reference), (lat, lon) = planted(place, gain), PLACES[place]
    campaign = truth[slice(*months)]
    result = correct(campaign, reference, lat=lat, lon=lon)
    plain = next(each for each in result.methods if each.method == "least-squares")
    assert abs(error_of(plain, truth)) > 0.04
    assert abs(error_of(result, truth)) < 0.55 * abs(error_of(plain, truth))
    assert result.fit.sun.source == "position"
    assert not {"position-missing", "sun-doubted"} & set(codes(result))


@pytest.mark.parametrize("months", [("2015-06", "2015-08"), ("2014-12", "2015-02")])
def test_a_site_that_ignores_the_sun_overrules_the_prior(months):
    truth = site_of(REFERENCE)
    result = correct(truth[slice(*months)], REFERENCE, lat=55, lon=10)
    assert abs(error_of(result, truth)) < 0.007


@pytest.mark.parametrize("place", PLACES)
def test_with_no_position_the_temperature_says_where_the_sun_is(place):
    (truth, reference), (lat, lon) = planted(place, 0.6), PLACES[place]
    campaign = truth["2015-06":"2015-08"]
    guessed, without = correct(campaign, reference), correct(campaign, REFERENCE)
    assert guessed.fit.sun.lon == pytest.approx(lon, abs=8) and guessed.fit.sun.lat * lat > 0
    assert abs(error_of(guessed, truth)) < 0.55 * abs(error_of(without, truth))
    assert without.fit.sun is None
    assert "position-missing" in set(codes(guessed)) & set(codes(without))


def test_a_longitude_of_the_wrong_sign_is_caught_and_does_no_harm():
    truth, reference = planted("west", 0.6)
    right, wrong = (
        correct(truth["2015-06":"2015-08"], reference, lat=35, lon=lon) for lon in (-110, 110)
    )
    assert "sun-doubted" in codes(wrong)
    assert wrong.mean_speed == pytest.approx(right.mean_speed, rel=0.003)


@pytest.mark.parametrize("lat", [90, 78, 0, -90])
def test_the_polar_night_and_the_equator_give_the_truth(lat):
    truth = site_of(REFERENCE)
    result = correct(truth["2014-11-15":"2015-01"], REFERENCE, lat=lat, lon=15)
    assert abs(error_of(result, truth)) < 0.015
