import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import longwind
from longwind import InputError
from longwind.diagnostics.representativeness import (
    SAMPLE,
    justus_weibull,
    ks_distance,
    ks_probability,
)
from longwind.uncertainty.backtest import prediction_errors
from longwind.uncertainty.bootstrap import CENSOR_M_S, censored_weibull
from longwind.uncertainty.persistence import fit_persistence
from tests.planted import monthly, red_noise, stepped, wind

SEASONS = np.cos(np.arange(12) * np.pi / 6)


def of_years(yearly, start="1950"):
    """Monthly means that wobble by a thousandth about each year's."""
    return monthly((np.array(yearly)[:, None] * (1 + 0.001 * SEASONS)).ravel(), start)


def test_the_variability_is_that_of_pandas_calendar_years():
    record = wind("1995", "2015")
    found, yearly = longwind.study("variability", record), record["speed"].resample("YS").mean()
    assert found["iav_percent"] == pytest.approx(100 * yearly.std() / yearly.mean())
    assert [each["wind_index"] for each in found["yearly"]] == pytest.approx(
        list(100 * yearly / yearly.mean())
    )
    assert 1.5 < found["energy"]["iav_percent"] / found["iav_percent"] < 2.5
    assert found["weibull_k"]["mean"] == pytest.approx(2, abs=0.06)


def test_the_yearly_shear_is_the_planted_one():
    record = wind("2005", "2015")
    exponent = 0.1 + 0.02 * (record.index.year - 2005)
    record = record.rename(columns={"speed": "speed_100m"})
    record["speed_50m"] = record["speed_100m"] * 0.5 ** exponent.to_numpy()
    shears = [each["shear"] for each in longwind.study("variability", record)["yearly"]]
    assert shears == pytest.approx(0.1 + 0.02 * np.arange(10), abs=0.002)


@given(st.integers(1, 12), st.integers(1, 12), st.integers(0, 99))
def test_the_backtests_errors_are_those_of_a_plain_loop(past, future, seed):
    yearly = 7 + 0.4 * red_noise(30, 0.3, seed)
    expected = [
        100 * (yearly[n - past : n].mean() / yearly[n : n + future].mean() - 1)
        for n in range(past, 31 - future)
    ]
    assert prediction_errors(yearly, past, future) == pytest.approx(expected, abs=1e-9)


def test_under_a_steady_trend_the_shortest_and_nearest_past_is_best():
    found = longwind.study("reference-period", of_years(7 + 0.01 * np.arange(60)))
    ten = found["lengths"][9]["backtest"]
    assert found["backtested"] and found["best_years"] == 1
    # The middles of 10 years and of the next 20 lie 15 years apart.
    assert ten["mean_error"] == pytest.approx(100 * 0.15 / 7.345, rel=0.01)
    assert ten["random_mean_error"] > ten["mean_error"]


def test_a_short_record_gets_a_model_and_says_so():
    found = longwind.study("reference-period", of_years(7 + 0.3 * red_noise(18, 0, 1)))
    assert not found["backtested"] and "model" in found["best_because"]
    assert found["lengths"][9]["backtest"] is None


def test_albers_formula_and_the_root_n_rule_come_out():
    found = longwind.study("reference-period", of_years(7 + 0.3 * red_noise(18, 0, 1)))
    iav, sixteen = found["iav_percent"], found["lengths"][15]
    assert sixteen["albers_percent"] == pytest.approx(
        iav * np.hypot(7 / 16, 3 / 80**0.5 / 2 + 0.25)
    )
    assert sixteen["independent_percent"] == pytest.approx(iav * (1 / 16 + 1 / 20) ** 0.5)


def test_a_backtest_widens_albers_sigma_and_never_narrows_it():
    assert fit_persistence(7 + 0.3 * (-1.0) ** np.arange(60)).value == 0.25
    assert fit_persistence(7 + 0.01 * np.arange(60)).value > 0.4


def test_a_record_whose_decades_differ_gets_more_persistence_than_independent_years():
    def typical(memory):
        records = 7 + 0.3 * red_noise(80 * 40, memory, 2).reshape(40, 80)
        return np.median([fit_persistence(each).own for each in records])

    assert typical(0.0) < 0.04 and typical(0.8) > 0.3


# Albers's Table 1. He prints no index, so one is made that has three of a row's ratios, and the
# fourth must follow. In his row for the north-west it does not, by more than rounding.
@pytest.mark.parametrize(
    "row",
    [
        (1.07, 1.09, 1.06, 1.08),
        (1.02, 0.97, 1.02, 0.97),
        (1.09, 1.10, 1.11, 1.12),
        (1.07, 1.07, 1.05, 1.05),
    ],
)
def test_albers_ratios_between_base_periods_come_out(row):
    index, since_1969 = pd.Series(0.0, range(1950, 2004)), 1 / row[0]
    index.loc[1989:1999] = 1
    index.loc[2000:2002] = (14 * row[2] * since_1969 - 11) / 3
    index.loc[[*range(1969, 1989), 2003]] = (35 * since_1969 - index.sum()) / 21
    index.loc[:1968] = (54 / row[1] - index.sum()) / 19
    frame = index.set_axis(pd.to_datetime(index.index.astype(str))).to_frame("index")
    bases = ["1989-1999", "1989-2002", "1969-2003", "1950-2003"]
    found = longwind.study("production", None, frame, reference_quantity="index", base=bases)
    ratios = [found["ratios"][period][base] for period in bases[:2] for base in bases[2:]]
    assert ratios == pytest.approx(row, abs=0.005)


def test_a_turned_decade_shows_in_the_roses_shifts():
    record = wind("1990", "2020", "1D")
    record.loc["2010":, "direction"] = (record.loc["2010":, "direction"] + 90) % 360
    *_, last = shifts = longwind.study("production", record)["rose_shifts"]
    assert max(shifts, key=lambda each: each["moved_percent"]) is last
    assert last["years"] == "2010-2019" and last["shift"][11] > 0 > last["shift"][7]


@pytest.mark.parametrize(("a", "k"), [(8, 2), (3, 1.4), (11, 3.2)])
def test_the_censored_weibull_fit_is_scipys(a, k):
    speeds = a * np.random.default_rng(1).weibull(k, 2000)
    above, low = speeds[speeds >= CENSOR_M_S], int((speeds < CENSOR_M_S).sum())
    data = stats.CensoredData(above, left=np.full(low, CENSOR_M_S))
    shape, _, scale = stats.weibull_min.fit(data, floc=0)
    ours = censored_weibull(above, np.ones((1, len(above))), np.array([float(low)]))
    assert np.ravel(ours) == pytest.approx([scale, shape], rel=1e-3)


def test_the_bootstraps_w90_is_the_normal_one_and_lower_where_years_depend():
    record = wind("1980", "2020", "6h")
    record["speed"] *= 1 + 0.06 * np.sin((record.index.year.to_numpy() - 1980) * np.pi / 20)
    yearly = record["speed"].resample("YS").mean()
    found = longwind.study("bootstrap", record)
    free, tied = found["independent"], found["dependent"]
    spread = 1.2816 * yearly.std(ddof=0) / yearly.mean() / 10**0.5
    assert 1 - free["w90_over_w50"] == pytest.approx(spread, rel=0.15)
    assert tied["p90_over_p50"] < tied["w90_over_w50"] < free["w90_over_w50"] - 0.01
    assert free["sectors"][8]["weibull_k"] == pytest.approx(2, abs=0.1)


@pytest.mark.parametrize(
    ("distance", "p"), [(0.054, 0.35), (0.057, 0.31), (0.069, 0.18), (0.060, 0.27), (0.064, 0.23)]
)
def test_sheins_table_1_is_not_the_test_that_he_describes_and_that_longwind_runs(distance, p):
    """His p are Smirnov's one-sided ones for 180 values. His 720 would reject every station."""
    assert np.exp(-2 * 180 * distance**2) == pytest.approx(p, abs=0.006)
    assert ks_probability(np.array(distance), SAMPLE) < 0.05


def test_the_ks_distance_is_scipys_and_justus_fit_finds_the_weibull():
    speeds, truth = np.sort(7 * np.random.default_rng(2).weibull(2.2, 720)), (2.2, 0, 7)
    (ours,) = ks_distance(speeds[None], stats.weibull_min.cdf(speeds, *truth)[None])
    theirs = stats.kstest(speeds, "weibull_min", truth, method="asymp")
    assert (ours, ks_probability(ours, 720)) == pytest.approx((theirs.statistic, theirs.pvalue))
    fit = justus_weibull(stats.weibull_min.ppf((np.arange(9999) + 0.5) / 9999, *truth))
    assert (fit.a, fit.k) == pytest.approx((7, 2.2), rel=0.01)


@pytest.mark.parametrize(("factor", "passes"), [(1.0, True), (1.15, False)])
def test_a_year_is_representative_unless_it_was_made_windier(factor, passes):
    index = pd.date_range("2005", "2015", freq="h", inclusive="left")
    record = pd.DataFrame({"speed": 8 * np.random.default_rng(1).weibull(2, len(index))}, index)
    found = longwind.study("representativeness", None, stepped(record, "2014", factor))
    assert found["representative"] is passes
    assert found["difference_percent"] == pytest.approx(100 * (factor - 1), abs=1.5)
    assert found["all"]["long"]["calms_percent"] == pytest.approx(1.64, abs=0.15)


@pytest.mark.parametrize(("factor", "passes"), [(1.0, True), (1.075, False), (0.95, False)])
def test_daily_means_find_as_small_a_difference_as_hours_do(factor, passes):
    record = wind(step="h").resample("D").mean()
    record["speed"] /= record["speed"].groupby(record.index.year).transform("mean") / 7
    found = longwind.study("representativeness", None, stepped(record, "2016", factor))
    assert found["representative"] is passes


def test_a_winter_runs_from_december_to_march(tmp_path):
    months = 7 + 0.5 * red_noise(360, 0, 1)
    pd.Series(months[2::12], pd.Index(range(1990, 2020), name="year"), name="march").to_csv(
        path := tmp_path / "index.csv"
    )
    found = longwind.study("trend", monthly(months), climate_index=path)
    winters = [months[12 * n - 1 : 12 * n + 3].mean() for n in range(1, 30)]
    r = np.corrcoef(winters, months[14::12])[0, 1]
    assert found["climate_index"]["correlations"][1]["r"] == pytest.approx(r)


def test_albers_long_pasts_and_his_figures_4_and_5_are_those_of_pandas():
    yearly = pd.Series(7 + 0.3 * red_noise(125, 0.5, 1))
    lengths = longwind.study("reference-period", of_years(yearly, "1879"))["lengths"]
    assert lengths[-1]["backtest"]["years"] == 100
    for past in (1, 35, 60):
        means, own = yearly.rolling(past).mean(), lengths[past - 1]
        futures = yearly.rolling(20).mean().shift(-20)
        assert own["backtest"]["correlation"] == pytest.approx(means.corr(futures), abs=1e-3)
        assert own["backtest"]["bias"] == pytest.approx(
            100 * (means / futures - 1).mean(), abs=1e-3
        )
        assert own["spread_percent"] == pytest.approx(100 * means.std() / means.mean(), abs=1e-3)


def test_lileos_far_past_misses_the_windy_years_that_spoil_the_near_one():
    yearly = pd.Series(7.0, range(1951, 2011))
    yearly.loc[1989:1995] *= 1.09
    found = longwind.study("reference-period", of_years(yearly, "1951"), future_years=15)
    fifteen = found["lengths"][14]["backtest"]
    assert fifteen["near_past_error"] == pytest.approx(9 * 7 / 15, abs=0.01)
    assert fifteen["far_past_error"] == pytest.approx(0, abs=0.01)


def test_the_tie_to_a_climate_index_is_pandas_correlation_however_the_index_is_laid_out(tmp_path):
    nao = pd.Series(red_noise(50, 0, 1), pd.Index(range(1950, 2000), name="year"), name="nao")
    yearly = 7 + 0.2 * nao + 0.2 * red_noise(50, 0, 2)
    nao.to_csv(by_year := tmp_path / "years.csv")
    # As NOAA prints it. A winter has the December before.
    table = pd.DataFrame(dict.fromkeys(range(1, 12), nao) | {12: nao.shift(-1).fillna(-99.9)})
    table.to_csv(by_month := tmp_path / "months.txt", sep=" ", header=False)
    for path, first in ((by_year, 1950), (by_month, 1951)):
        found = longwind.study("trend", of_years(yearly), climate_index=path)
        years = found["climate_index"]["correlations"][0]
        assert years["r"] == pytest.approx(yearly.loc[first:].corr(nao), abs=1e-4)
        assert years["p"] < 0.001


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("variabilty", {}, "Use one of: variability"),
        ("variability", {"period": "1990-2010"}, "runs from 2005-01"),
        ("variability", {"period": "2005-2006"}, "under 3 whole years"),
        ("production", {"base": "1980-1990"}, "`base='1980-1990'`"),
        ("collocation", {}, "compares 3 or more"),
        ("ranking", {}, "Give both"),
        ("extension", {}, "`quantity='production'`"),
        ("representativeness", {"window": "2030"}, "`window`"),
    ],
)
def test_a_study_that_cannot_be_made_says_what_it_needs(name, options, words):
    with pytest.raises(InputError, match=words):
        longwind.study(name, wind(step="1D"), **options)
