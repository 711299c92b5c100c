import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from longwind.errors import InputError
from longwind.wind.arrays import count_within, mask_of_runs
from longwind.wind.averaging import average
from longwind.wind.climate import climate_of_series
from longwind.wind.period import Period, covers, shared_period
from longwind.wind.seasons import seasonal_weights, yearly_means
from longwind.wind.sectors import sector_of
from longwind.wind.steps import DAY, HOUR, MONTH, TimeStep, infer_step, months_of
from longwind.wind.vectors import angle_difference, direction_of, mean_direction, to_components
from longwind.wind.weibull import Weibull
from tests.planted import mast, series_of, wind

directions = st.floats(0, 360, exclude_max=True)


@given(st.integers(0, 2**32), st.sampled_from([0, 1, 5, 200]))
def test_runs_are_counted_and_masked_as_slices_would_be(seed, count):
    random = np.random.default_rng(seed)
    mask, expected = random.random(300) < random.random(), np.zeros(300, bool)
    starts, ends = np.sort(random.integers(0, 301, (2, count)), axis=0)
    slices = list(map(slice, starts, ends))
    for each in slices:
        expected[each] = True
    assert count_within(mask, starts, ends).tolist() == [mask[each].sum() for each in slices]
    assert mask_of_runs(starts, ends, 300).tolist() == expected.tolist()


def test_a_west_wind_blows_eastward():
    u, v = to_components(np.array([5.0]), np.array([270.0]))
    assert (u[0], v[0]) == pytest.approx((5, 0))


@given(st.floats(0.1, 60), directions)
def test_components_give_their_direction_back(speed, direction):
    back = direction_of(*to_components(np.array([speed]), np.array([direction])))
    assert 0 <= back[0] < 360
    assert angle_difference(back, np.array([direction]))[0] == pytest.approx(0, abs=1e-9)


def test_directions_either_side_of_north_average_to_north():
    mean = mean_direction(np.zeros(2, int), np.array([350.0, 20.0]))
    assert mean[0] == pytest.approx(5)


def test_sector_zero_is_centred_on_north_and_a_missing_direction_has_its_own():
    angles = np.array([345, 0, 14.99, 15, 344.99, 360, np.nan])
    assert sector_of(angles).tolist() == [0, 0, 0, 1, 11, 0, 12]


@pytest.mark.parametrize("step", [TimeStep(600), TimeStep(600, 60)])
def test_averaging_to_the_step_that_directions_already_have_leaves_them_alone(step):
    series = series_of(mast())
    assert np.array_equal(average(series, step, 0.8).direction, series.direction)


def test_hourly_means_agree_with_pandas_and_need_their_coverage():
    frame = mast().drop(
        pd.to_datetime(["2016-03-02 00:10", "2016-03-03 00:10", "2016-03-03 00:20"])
    )
    hourly = average(series_of(frame), TimeStep(HOUR), 0.8)
    hours = frame["speed"].resample("h")
    expected = hours.mean()[hours.count() >= 5]
    assert pd.Timestamp("2016-03-03") not in expected.index
    assert np.array_equal(hourly.time, expected.index) and hourly.speed == pytest.approx(
        expected.to_numpy()
    )


def test_a_month_is_judged_on_its_records_and_not_on_whole_hours():
    frame = mast("2016-03-01", "2016-05-01")
    lidar = frame[frame.index.minute != 30]
    monthly = average(series_of(lidar), TimeStep(MONTH), 0.8)
    assert monthly.speed == pytest.approx(lidar["speed"].resample("MS").mean().to_numpy())


@pytest.mark.parametrize(
    ("frequency", "seconds"),
    [("min", 60), ("10min", 600), ("6h", 6 * HOUR), ("D", DAY), ("MS", MONTH)],
)
def test_the_step_is_found_through_gaps(frequency, seconds):
    time = pd.date_range("2001", periods=300, freq=frequency).to_numpy("M8[s]")
    assert infer_step(time[np.random.default_rng(0).random(300) > 0.2]) == TimeStep(seconds)


def test_a_second_winter_does_not_bias_the_mean():
    time = pd.date_range("2014-10", "2016-04", freq="D", inclusive="left")
    speed = np.where(time.month.isin([4, 5, 6, 7, 8, 9]), 5.0, 9.0)
    weighted = seasonal_weights(time.to_numpy("M8[s]"), TimeStep(DAY)) @ speed
    assert weighted == pytest.approx((183 * 5 + 182.5 * 9) / 365.5)


def test_on_whole_years_the_seasonal_mean_is_the_plain_mean():
    series = series_of(wind())
    assert seasonal_weights(series.time, series.step) @ series.speed == pytest.approx(
        series.speed.mean()
    )


def test_a_gap_in_winter_does_not_make_a_calm_year_and_half_a_year_is_none():
    time = pd.date_range("2001", "2005", freq="D", inclusive="left")
    time = time[
        ~((time.year == 2002) & (time.month < 3)) & ~((time.year == 2003) & (time.month > 6))
    ]
    speed = np.where(time.month < 3, 12.0, 6.0)
    years = yearly_means(time.to_numpy("M8[s]"), speed, TimeStep(DAY), 31 * 12, 4)
    assert years[1] == pytest.approx(years[0]) and np.isnan(years[2])


@given(st.floats(2, 14), st.floats(1, 5))
def test_weibull_comes_back_from_scipys_moments(a, k):
    exact = stats.weibull_min(k, scale=a)
    fit = Weibull.from_moments(exact.mean(), exact.moment(3))
    assert (fit.a, fit.k) == pytest.approx((a, k), rel=1e-4)


def test_the_power_density_of_a_rayleigh_wind_is_six_over_pi_times_that_of_its_mean():
    speed = stats.weibull_min(2, scale=8).ppf((np.arange(200_000) + 0.5) / 200_000)
    climate = climate_of_series(speed, speed * 0 + 90, np.full(len(speed), 1 / len(speed)))
    assert climate.power_density(1.225) == pytest.approx(
        0.6125 * 6 / np.pi * speed.mean() ** 3, rel=1e-3
    )
    assert climate.rose.frequency[3] == pytest.approx(1)


@pytest.mark.parametrize(
    ("spans", "expected"),
    [
        ([("2000-01", "2017-07")], "2000-2016"),
        ([("2010-07", "2020-07")], "2010-07/2020-06"),
        ([("1999-01", "2020-05"), ("1997-01", "2019-05")], "1999-2018"),
        ([("2016-01-09", "2017-06")], "2016-2016"),
        ([("2016-02", "2016-12")], "None"),
    ],
)
def test_the_period_is_the_longest_run_of_whole_years_that_all_share(spans, expected):
    assert str(shared_period([series_of(wind(*span, "D")) for span in spans])) == expected


def test_a_period_bridges_missing_years():
    frame = wind("1990", "2020", "D")
    series = series_of(frame[(frame.index.year < 1998) | (frame.index.year > 2001)])
    assert str(shared_period([series])) == "1990-2019"
    assert covers(series, Period.parse("1990-1997")) and not covers(
        series, Period.parse("1995-2005")
    )


@pytest.mark.parametrize("text", ["2020-2001", "last ten", "2010-07/2020-01", ""])
def test_a_period_that_is_not_whole_years_is_refused(text):
    with pytest.raises(InputError, match="whole years"):
        Period.parse(text)


@pytest.mark.parametrize("start", ["1899-11-30 23:00", "1969-12-01", "2024-01-31 23:50"])
def test_a_long_records_months_are_the_calendars(start):
    index = pd.date_range(start, periods=20_000, freq="10min")
    expected = 12 * (index.year - 1970) + index.month - 1
    assert np.array_equal(months_of(index.to_numpy("datetime64[s]")), expected)
