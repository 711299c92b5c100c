"""Each method against a site that was made from its reference by a known rule."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import longwind
from longwind.methods import METHODS, REGISTRY
from longwind.methods.protocol import MethodSettings, NotApplicableError
from longwind.spec.options import MethodOptions
from longwind.wind.power_curve import PowerCurve, generic_turbine
from longwind.wind.sectors import sector_of
from longwind.wind.vectors import angle_difference, circular_mean
from tests.planted import paired, site_of, wind

WITHOUT_SERIES = {"weibull-scale", "wind-index", "t-and-n", "kh"}


@pytest.fixture(scope="module")
def reference():
    """Its last two years, the campaign's, blow 12% harder, so no correction would be 10% off."""
    frame = wind()
    frame.loc["2015":, "speed"] *= 1.12
    return frame


def run(method, site, reference, curve=None, **options):
    pairs, target = paired(site.loc["2015":], reference)
    fit = REGISTRY[method].fit(pairs, MethodSettings(MethodOptions(**options), curve))
    return fit, fit.predict(target)


@pytest.mark.parametrize("method", METHODS)
def test_the_long_term_mean_is_recovered(method, reference):
    site = site_of(reference, scatter=0.06)
    _, estimate = run(method, site, reference)
    assert estimate.climate.mean_speed == pytest.approx(site["speed"].mean(), rel=0.008)
    assert (estimate.speed is None) == (method in WITHOUT_SERIES)


@pytest.mark.parametrize(
    "method", sorted(set(METHODS) - {"wind-index", "quantile-mapping", "vector-regression"})
)
def test_a_speed_up_by_sector_survives_a_campaign_with_another_rose(method):
    reference = wind()
    reference.loc["2015":, "direction"] = (reference.loc["2015":, "direction"] + 60) % 360
    site = site_of(reference, scatter=0.03, veer=0)
    site["speed"] *= (
        1
        + 0.25 * np.sin(np.radians(reference["direction"] - 30) * 2)
        + 0.2 * np.cos(np.radians(reference["direction"] - 320))
    )
    campaign_ratio = site.loc["2015":, "speed"].mean() / reference.loc["2015":, "speed"].mean()
    assert campaign_ratio * reference["speed"].mean() / site["speed"].mean() > 1.03
    _, estimate = run(method, site, reference)
    assert estimate.climate.mean_speed == pytest.approx(site["speed"].mean(), rel=0.01)


@pytest.mark.parametrize("method", sorted(set(METHODS) - {"wind-index"}))
def test_the_rose_is_the_sites_and_of_the_long_term(method, reference):
    site = site_of(reference, veer=35, scatter=0.05)
    truth = np.bincount(sector_of(site["direction"].to_numpy())) / len(site)
    assert run(method, site, reference)[1].climate.rose.frequency == pytest.approx(truth, abs=0.014)


@pytest.mark.parametrize("method", ["auto", "regression", "matrix", "quantile-mapping", "u-and-n"])
def test_the_energy_is_recovered_where_least_squares_loses_some(method):
    reference = wind(a=5.0)
    site, curve = site_of(reference, scatter=0.3), generic_turbine(7.5)
    truth = curve.power_kw(site["speed"].to_numpy()).mean()
    assert run("least-squares", site, reference)[1].mean_power_kw(curve) < 0.93 * truth
    assert run(method, site, reference)[1].mean_power_kw(curve) == pytest.approx(truth, rel=0.03)


def test_least_squares_agrees_with_scipy_in_each_sector(reference):
    site = site_of(reference)
    sectors = run("least-squares", site, reference)[0].parameters().sectors
    x, y = reference.loc["2015":], site.loc["2015":]
    for sector in sectors:
        inside = np.abs(angle_difference(x["direction"].to_numpy(), sector.centre_deg)) < 15
        line = stats.linregress(x["speed"][inside], y["speed"][inside])
        assert (sector.slope, sector.offset) == pytest.approx((line.slope, line.intercept))


@pytest.mark.parametrize("through_origin", [False, True])
def test_principal_components_is_the_first_singular_vector(reference, through_origin):
    site = site_of(reference, scatter=0.3)
    fit, _ = run("principal-components", site, reference, sectors=1, through_origin=through_origin)
    points = np.c_[reference.loc["2015":, "speed"], site.loc["2015":, "speed"]]
    axis = np.linalg.svd(points - (not through_origin) * points.mean(axis=0), full_matrices=False)[
        2
    ][0]
    assert fit.parameters().sectors[0].slope == pytest.approx(axis[1] / axis[0])


def test_a_cut_off_keeps_low_winds_out_of_the_fit(reference):
    site = reference.assign(
        speed=np.where(reference["speed"] < 3, 3.0, 1.2 * reference["speed"] + 0.5)
    )
    sector = run("least-squares", site, reference, sectors=1, cutoff=3)[0].parameters().sectors[0]
    assert (sector.slope, sector.offset) == pytest.approx((1.2, 0.5))


@pytest.mark.parametrize("fixed", [False, True])
def test_regression_finds_a_parabola_and_a_veer_that_grows_with_speed(reference, fixed):
    x = reference["speed"]
    site = pd.DataFrame(
        {"speed": 1 + 0.5 * x + 0.03 * x**2, "direction": (reference["direction"] + 175 + x) % 360}
    )
    fit, estimate = run("regression", site, reference, order=2, veer_order=1, fixed_sectors=fixed)
    for sector in fit.parameters().sectors:
        assert sector.speed_polynomial == pytest.approx([1, 0.5, 0.03], abs=1e-6)
    assert (
        np.quantile(
            np.abs(angle_difference(estimate.direction, site["direction"].to_numpy())), 0.99
        )
        < 1e-6
    )


def test_regressions_residuals_widen_the_distribution_and_leave_the_mean(reference):
    site = site_of(reference, scatter=0.25)
    with_them, without = (
        run("regression", site, reference, residuals=each)[1] for each in (True, False)
    )
    assert with_them.climate.mean_speed == pytest.approx(without.climate.mean_speed)
    assert without.speed.std() < 0.93 * site["speed"].std()
    assert with_them.speed.std() == pytest.approx(site["speed"].std(), rel=0.03)


@pytest.mark.parametrize("method", ["quantile-mapping", "u-and-n"])
def test_quantile_methods_follow_a_kinked_relation(method, reference):
    site = reference.assign(speed=np.interp(reference["speed"], [0, 9, 60], [0, 7, 80]))
    assert np.quantile(np.abs(run(method, site, reference)[1].speed - site["speed"]), 0.95) < 0.05


def test_weibull_scale_carries_the_shape_over():
    reference = wind()
    site = reference.assign(speed=9 * (reference["speed"] / 8) ** (2 / 2.6))
    k, _, a = stats.weibull_min.fit(site["speed"], floc=0)
    weibull = run("weibull-scale", site, reference)[1].climate.weibull
    assert (weibull.a, weibull.k) == pytest.approx((a, k), rel=0.015)


def test_wind_index_gives_the_power_through_the_users_curve(reference):
    curve = PowerCurve("ramp", np.array([3.0, 13, 25]), np.array([0.0, 2000, 2000]))
    site = site_of(reference, scatter=0.0)
    truth = curve.power_kw(site["speed"].to_numpy()).mean()
    assert run("wind-index", site, reference, curve)[1].mean_power_kw(curve) == pytest.approx(
        truth, rel=2e-3
    )


def test_vector_regression_finds_the_turn_and_the_speed_up(reference):
    fit, estimate = run("vector-regression", site_of(reference, 1.3, 0.0, 30), reference)
    cos, sin = np.cos(np.pi / 6), np.sin(np.pi / 6)
    assert np.array(fit.parameters().matrix) == pytest.approx(
        1.3 * np.array([[cos, sin], [-sin, cos]])
    )
    assert circular_mean(
        angle_difference(reference["direction"].to_numpy(), estimate.direction)
    ) == pytest.approx(30, abs=0.01)


def test_matrix_draws_from_its_gaussian_in_bins_that_the_campaign_never_saw(reference):
    site = reference.assign(speed=1.2 * reference["speed"] + 1)
    pairs, target = paired(site[reference["speed"] < 10].loc["2015":], reference)
    speed = REGISTRY["matrix"].fit(pairs, MethodSettings()).predict(target).speed
    strong = (reference["speed"] > 12).to_numpy()
    assert speed[strong] == pytest.approx(site["speed"].to_numpy()[strong], rel=0.005)


@pytest.mark.parametrize(
    "method",
    sorted(
        set(METHODS) - {"auto", "wind-index", "vector-regression", "quantile-mapping", "u-and-n"}
    ),
)
def test_an_empty_sector_falls_back_and_says_so(method, reference):
    site = site_of(reference, scatter=0.03, veer=0)
    fit, estimate = run(
        method,
        site[np.abs(angle_difference(reference["direction"].to_numpy(), 90)) > 35],
        reference,
    )
    assert any("over all directions" in note for note in fit.notes)
    assert estimate.climate.mean_speed == pytest.approx(site["speed"].mean(), rel=0.01)


@pytest.mark.parametrize("blind", ["site", "reference"])
@pytest.mark.parametrize("method", METHODS)
def test_every_method_but_the_vector_one_does_without_a_vane(method, blind, reference):
    frames = {"site": site_of(reference, scatter=0.05), "reference": reference}
    frames[blind] = frames[blind][["speed"]]
    if method == "vector-regression":
        with pytest.raises(NotApplicableError, match="needs the direction"):
            run(method, **frames)
    else:
        mean = run(method, **frames)[1].climate.mean_speed
        assert mean == pytest.approx(frames["site"]["speed"].mean(), rel=0.008)


@settings(max_examples=25)
@given(st.integers(0, 999), st.integers(10, 300), st.floats(0, 1), st.floats(0, 1), st.booleans())
def test_no_method_gives_a_negative_speed_or_a_nan(seed, days, related, blind_share, coarse):
    random = np.random.default_rng(seed)
    reference = wind("2014", "2017", "D", seed, a=random.uniform(2, 9), k=1.4)
    site = (related * site_of(reference) + (1 - related) * wind("2014", "2017", "D", seed + 1))[
        -days:
    ]
    site["speed"] = np.maximum(site["speed"] - 2, 0) + (np.arange(days) == 0)
    for frame in (site, reference):
        frame.loc[random.random(len(frame)) < blind_share, "direction"] = np.nan
    pairs, target = paired(*(frame.round(0) if coarse else frame for frame in (site, reference)))
    for name, method in REGISTRY.items():
        try:
            estimate = method.fit(pairs, MethodSettings()).predict(target)
        except NotApplicableError:
            assert name == "vector-regression"
            continue
        assert 0 <= estimate.climate.mean_speed < 60, name
        assert estimate.speed is None or (estimate.speed >= 0).all(), name


def test_resampled_residuals_keep_their_skew_and_give_the_textbook_error_of_the_slope():
    reference = wind("2010", "2016", "3h")
    noise = np.random.default_rng(1).exponential(1, len(reference))
    site = reference.assign(speed=2 + reference["speed"] + noise).loc["2015"]
    result = longwind.correct(site, reference, "regression", sectors=1, resample=True, time_shift=0)
    plain = stats.linregress(reference.loc["2015", "speed"], site["speed"])
    (sector,) = result.fit.sectors[:1]
    assert sector.speed_polynomial_sd == pytest.approx(
        [plain.intercept_stderr, plain.stderr], rel=0.2
    )
    assert stats.skew(result.series["speed"] - reference["speed"]) == pytest.approx(2, abs=0.4)
