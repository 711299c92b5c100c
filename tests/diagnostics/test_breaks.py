import numpy as np
import pytest
from scipy import stats

from longwind.diagnostics.trends import correlation_test, iav_interval, rate_of_change, trend_of
from tests.planted import MONTHS, findings_in, monthly_sources, red_noise


def test_a_3_percent_step_is_dated_within_6_months_in_9_of_10_runs_beside_a_second_reference():
    hits = 0
    for seed in range(100):
        (first, second), month = monthly_sources(2, seed), MONTHS[36 + seed * 167 // 100]
        found = findings_in(first * np.where(month <= MONTHS, 1.03, 1), second)
        hits += any(
            each.kind == "step" and abs(each.month - month) <= 6
            for finding in found
            for each in finding.breaks
        )
    assert hits >= 90


@pytest.mark.parametrize("count", [1, 2, 3])
@pytest.mark.parametrize("memory", [0.3, 0.7])
@pytest.mark.slow
def test_homogeneous_autocorrelated_records_raise_a_break_in_6_percent_at_most(count, memory):
    alarms = [bool(findings_in(*monthly_sources(count, seed, 0.03, memory))) for seed in range(100)]
    assert np.mean(alarms) <= 0.06


@pytest.mark.parametrize("broken", range(3))
def test_of_three_sources_the_broken_one_is_blamed(broken):
    speeds = monthly_sources(3, 5)
    speeds[broken] *= np.where(MONTHS >= 500, 0.95, 1)
    (finding,) = findings_in(*speeds)
    (step,) = finding.breaks
    assert (finding.source, finding.is_attributed, step.kind) == ("abc"[broken], True, "step")
    assert abs(step.month - 500) <= 2 and step.percent == pytest.approx(-5, abs=0.7)


def test_a_drift_is_distinguished_from_a_step():
    first, *others = monthly_sources(3, 2)
    (finding,) = findings_in(first * (1 - 0.12 * np.clip((MONTHS - 456) / 143, 0, 1)), *others)
    (drift,) = finding.breaks
    assert (finding.source, drift.kind) == ("a", "drift")
    assert abs(drift.month - 456) <= 24 and drift.percent == pytest.approx(-12, abs=1.5)


@pytest.mark.parametrize("years", [20, 30, 60])
@pytest.mark.parametrize("memory", [0.0, 0.3, 0.5])
@pytest.mark.slow
def test_homogeneous_autocorrelated_years_show_a_trend_in_6_percent_at_most(years, memory):
    yearly = 7 + 0.3 * red_noise(4000 * years, memory, 1).reshape(4000, years)
    assert np.mean(trend_of(np.arange(years, dtype=float), yearly).p < 0.05) <= 0.06


def test_a_planted_trend_is_found_with_scipys_slope():
    years = np.arange(40.0)
    yearly = 7 * (1 + 0.004 * years) + 0.2 * red_noise(40, 0.2, 3)
    trend = trend_of(years, yearly)
    assert trend.slope == pytest.approx(
        1000 * stats.linregress(years, yearly).slope / yearly.mean()
    )
    assert trend.p < 0.01 and abs(trend.slope - 4 / 1.078) < trend.margin


def test_the_rate_of_change_ignores_the_seasons():
    months = np.arange(240)
    speed = 8 + 2 * np.cos(months * np.pi / 6) + 0.4 * (months - months.mean()) / 120
    assert rate_of_change(speed) == pytest.approx(5.0)


def test_the_variabilitys_interval_holds_the_truth_95_times_in_100():
    records = 7 + 0.3 * red_noise(20 * 1000, 0.2, 4).reshape(1000, 20)
    bounds = np.array([each.std(ddof=1) * np.array(iav_interval(each)) for each in records])
    assert 0.93 <= np.mean((bounds[:, 0] < 0.3) & (bounds[:, 1] > 0.3)) <= 0.97


def test_two_unrelated_slow_series_seldom_pass_as_correlated():
    pairs = red_noise(2 * 60 * 500, 0.6, 5).reshape(500, 2, 60)
    ours = np.mean([correlation_test(*pair)[1] < 0.05 for pair in pairs])
    plain = np.mean([stats.pearsonr(*pair).pvalue < 0.05 for pair in pairs])
    assert ours < 0.08 and plain > 0.13
