import numpy as np
import pandas as pd
import pytest
from scipy.special import gamma

from longwind import correct, read_measurements
from tests.planted import codes, curve_file, power_kw, red_noise, site_of, wind

FINE = wind("2015", "2017", "10min", a=5.5)
SITE = site_of(FINE, scatter=0.15)
TRUE_KW = power_kw(SITE["speed"]).mean()


def means(frame, step):
    return frame.resample(step).agg({"speed": "mean", "direction": "first"})


@pytest.mark.parametrize("step", ["10min", "h", "6h", "D"])
def test_the_energy_is_that_of_ten_minute_wind_whatever_the_references_step(step, tmp_path):
    result = correct(SITE, means(FINE, step), power_curve=curve_file(tmp_path), air_density=1.225)
    assert result.energy.mean_power_kw == pytest.approx(TRUE_KW, rel=0.007)
    lacking = 100 * (1 - power_kw(result.series["speed"]).mean() / TRUE_KW)
    told = [each.message for each in result.notices if each.code == "series-energy-differs"]
    if step == "10min":
        assert not told and abs(lacking) < 0.7
    else:
        assert float(told[0].partition("yields ")[2].partition("% less")[0]) == pytest.approx(
            lacking, abs=0.7
        )


def test_the_ten_minute_series_gives_the_energy(tmp_path):
    result = correct(
        SITE,
        means(FINE, "D"),
        power_curve=curve_file(tmp_path),
        air_density=1.225,
        ten_minutes=True,
    )
    assert power_kw(result.series["speed"]).mean() == pytest.approx(TRUE_KW, rel=0.015)
    assert "series-energy-differs" not in codes(result)


@pytest.mark.parametrize("method", ["wind-index", "weibull-scale", "t-and-n", "variance-ratio"])
def test_every_kind_of_method_gives_the_ten_minute_energy(method, tmp_path):
    assert power_kw(means(SITE, "h")["speed"]).mean() < 0.98 * TRUE_KW
    result = correct(
        SITE, means(FINE, "h"), method, power_curve=curve_file(tmp_path), air_density=1.225
    )
    assert result.energy.mean_power_kw == pytest.approx(TRUE_KW, rel=0.012)


def test_a_faster_loggers_records_count_as_their_ten_minute_means(tmp_path):
    quick = site_of(wind("2016", "2017", "2min", a=5.5), scatter=0.25)
    result = correct(quick, means(quick, "h"), power_curve=curve_file(tmp_path), air_density=1.225)
    true_kw = power_kw(means(quick, "10min")["speed"]).mean()
    assert power_kw(quick["speed"]).mean() > 1.03 * true_kw
    assert result.energy.mean_power_kw == pytest.approx(true_kw, rel=0.007)


@pytest.mark.parametrize("step", ["h", "D"])
def test_la_haute_bornes_energy_is_its_records(step, data):
    folder, curve = data / "sites" / "la-haute-borne", data / "loggers" / "curve_whole_numbers.csv"
    site = read_measurements(folder / "site.csv.gz")
    reference = means(read_measurements(folder / "reference_era5.csv.gz")["2013":], step)
    result = correct(site, reference, period="2014-2015", power_curve=curve, air_density=1.225)
    true_kw = np.interp(site["speed"], *pd.read_csv(curve).to_numpy().T, right=0).mean()
    assert result.energy.mean_power_kw == pytest.approx(true_kw, rel=0.007)


@pytest.mark.parametrize(
    ("method", "options", "loses"),
    [
        ("least-squares", {}, True),
        ("regression", {"residuals": False}, True),
        ("regression", {}, False),
        ("matrix", {}, False),
        ("auto", {}, False),
    ],
)
def test_a_method_that_loses_variance_says_so_and_its_sigma_holds_the_loss(
    method, options, loses, tmp_path
):
    reference = wind("2011", "2017", "3h", a=5)
    site = site_of(reference, scatter=0.25)
    result = correct(
        site, reference, method, power_curve=curve_file(tmp_path), air_density=1.225, **options
    )
    lacking = 100 * (power_kw(site["speed"]).mean() / result.energy.mean_power_kw - 1)
    assert ("variance-lost" in codes(result, "serious")) == loses == (lacking > 8)
    assert result.energy.budget.method_percent == pytest.approx(abs(lacking), abs=1)
    assert result.energy.total_percent > abs(lacking)


def test_a_method_that_inflates_the_variance_says_so():
    reference = wind("2014", "2017", "3h")
    site = site_of(reference, slope=2, scatter=0.5)
    result = correct(site, reference, "principal-components")
    assert result.series["speed"].std() > 1.1 * site["speed"].std()
    assert "variance-inflated" in codes(result, "serious")


def test_years_of_one_mean_speed_and_different_shapes_still_vary_in_energy(tmp_path):
    reference = wind("1997", "2017", "3h", a=1, k=1)
    years = reference.index.year
    shape = (2.1 + 0.25 * red_noise(20, 0, 3))[years - 1997]
    speed = reference["speed"] ** (1 / shape) / gamma(1 + 1 / shape)
    reference["speed"] = 10 * speed / speed.groupby(years).transform("mean")
    site = site_of(reference, scatter=0.05)
    yearly = pd.Series(power_kw(site["speed"])).groupby(years).mean()
    result = correct(
        site.loc["2016"],
        reference,
        power_curve=curve_file(tmp_path),
        air_density=1.225,
        screen=False,
    )
    assert result.uncertainty.iav_percent < 0.5
    varies = 100 * yearly.std() / yearly.mean()
    assert varies > 3 and result.energy.budget.iav_percent == pytest.approx(varies, rel=0.15)
    assert result.energy.exceedance[0].sigma_percent > varies * 0.9


def test_a_windy_sites_shape_is_less_sure_than_its_mean_makes_it(tmp_path):
    """Where the sensitivity is near zero, the speed's σ alone would give the energy none."""
    errors, sigmas = [], []
    for seed in range(8):
        reference = wind("2011", "2017", "3h", seed, a=13)
        site = site_of(reference, scatter=0.2, seed=seed)
        energy = correct(
            site["2016-01":"2016-03"],
            reference,
            power_curve=curve_file(tmp_path),
            air_density=1.225,
        ).energy
        errors.append(100 * (energy.mean_power_kw / power_kw(site["speed"]).mean() - 1))
        sigmas.append((energy.budget.speed_percent, energy.budget.shape_percent))
    by_speed, by_shape = np.mean(sigmas, axis=0)
    assert by_speed < np.sqrt(np.mean(np.square(errors))) < np.hypot(by_speed, by_shape)
