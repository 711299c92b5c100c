import numpy as np
import pytest

from longwind.methods import REGISTRY
from longwind.methods.auto import model
from longwind.methods.auto.drift import drift_variances
from longwind.methods.auto.ridge import fit_ridge
from longwind.methods.protocol import MethodSettings
from tests.planted import paired, site_of, wind


def test_the_ridge_is_the_closed_form():
    random = np.random.default_rng(0)
    x, y, weights = random.normal(size=(200, 4)), random.normal(size=200), random.uniform(1, 2, 200)
    centred = x - np.average(x, axis=0, weights=weights)
    expected = np.linalg.solve(
        (centred.T * weights) @ centred + 7 * np.eye(4), (centred.T * weights) @ y
    )
    assert fit_ridge(x, y, weights, 7 * np.eye(4))[0] == pytest.approx(expected)


def test_held_out_residuals_are_those_of_fits_that_lack_each_block():
    random = np.random.default_rng(0)
    x, y = np.column_stack([np.ones(120), random.normal(size=(120, 30))]), random.normal(size=120)
    expected = np.empty(120)
    for block in np.split(np.arange(120), 12):
        line = np.linalg.lstsq(np.delete(x, block, 0), np.delete(y, block))[0]
        expected[block] = y[block] - x[block] @ line
    residuals = fit_ridge(x[:, 1:], y, np.ones(120), np.zeros((30, 30)))[1]
    assert residuals == pytest.approx(expected - expected.mean())


def test_it_finds_the_mix_of_two_references():
    first, second = wind(), wind(seed=7)
    site = site_of(first.assign(speed=0.7 * first["speed"] + 0.3 * second["speed"]), scatter=0.03)
    fit = model.fit(paired(site.loc["2016":], first, second)[0], MethodSettings())
    assert list(fit.reference_weights.values()) == pytest.approx([0.7, 0.3], abs=0.02)


def test_it_uses_the_hour_and_the_lag():
    reference = wind("2015", "2017", "h")
    day = np.sin(2 * np.pi * reference.index.hour / 24)
    site = reference.assign(speed=reference["speed"].shift(1).bfill() + 3 + day)
    pairs, target = paired(site.loc["2016":], reference)
    error = model.fit(pairs, MethodSettings()).predict(target).expected - site["speed"]
    plain = (
        REGISTRY["least-squares"].fit(pairs, MethodSettings()).predict(target).speed - site["speed"]
    )
    assert error.std() < 0.2 * plain.std()


def test_the_three_cornered_hat_names_the_reference_that_drifts_and_auto_sheds_it():
    truth = wind(step="D")
    references = [site_of(truth, 1.0, 0.08, 0, seed) for seed in (1, 2, 3)]
    references[0].loc[:"2010", "speed"] *= 1.15
    site = site_of(truth, seed=4)
    pairs, target = paired(site.loc["2016":], *references)
    variances = drift_variances(pairs.reference.references)
    assert (
        variances[0] == pytest.approx(0.07**2, rel=0.2) and variances[1:].max() < variances[0] / 5
    )
    mean = model.fit(pairs, MethodSettings()).predict(target).climate.mean_speed
    assert mean == pytest.approx(site["speed"].mean(), rel=0.012)


def test_three_months_are_enough_to_stay_near_the_truth():
    errors = []
    for seed in range(8):
        reference = wind(step="D", seed=seed)
        reference["speed"] *= 1 + 0.2 * np.cos(2 * np.pi * reference.index.day_of_year / 365)
        site = site_of(reference, scatter=0.15, seed=seed + 50)
        pairs, target = paired(site.loc["2016-06":"2016-08"], reference)
        errors.append(
            model.fit(pairs, MethodSettings()).predict(target).climate.mean_speed
            / site["speed"].mean()
            - 1
        )
    assert np.abs(errors).mean() < 0.03


def test_the_groups_contributions_add_up_to_the_correction_and_months_keep_their_means():
    reference = wind()
    pairs, target = paired(site_of(reference, scatter=0.25).loc["2016":], reference)
    fit = model.fit(pairs, MethodSettings())
    estimate = fit.predict(target)
    moved = estimate.climate.mean_speed - pairs.speed.mean()
    assert sum(estimate.contributions.values()) == pytest.approx(moved, abs=1e-3)
    month = target.month - target.month[0]
    assert np.bincount(month, estimate.speed) == pytest.approx(
        np.bincount(month, estimate.expected), rel=1e-9
    )


def test_a_sea_breeze_is_learnt():
    reference = wind("2013", "2017", "h")
    onshore = np.cos(np.radians(reference["direction"] - 270))
    breeze = onshore * np.sin(2 * np.pi * (reference.index.hour - 9) / 24)
    truth = site_of(reference, 1.0, 0.05)
    truth["speed"] += 2 + breeze
    pairs, target = paired(truth.loc["2016"], reference)
    learnt = model.fit(pairs, MethodSettings()).predict(target).expected - reference["speed"] - 2
    assert (learnt - breeze).std() < 0.15 * breeze.std()


def test_a_season_that_was_measured_twice_counts_once():
    reference = wind(step="D")
    truth = site_of(reference, scatter=0.3)
    truth["speed"] *= np.where(truth.index.month.isin([6, 7, 8]), 1.3, 1)
    errors = []
    for year in range(2005, 2016):
        pairs, target = paired(truth[f"{year}-06" : f"{year + 1}-08"], reference)
        errors.append(model.fit(pairs, MethodSettings()).predict(target).mean_speed)
    assert np.mean(errors) == pytest.approx(truth["speed"].mean(), rel=0.006)


def test_beyond_the_campaigns_speeds_the_site_goes_on_in_proportion():
    reference = wind(step="D")[["speed"]]
    site = reference**2 / 4
    pairs, target = paired(site[reference["speed"].between(3, 7)], reference)
    speed_up = model.fit(pairs, MethodSettings()).predict(target).expected / target.speed
    assert speed_up[target.speed > 7] == pytest.approx(7 / 4, rel=0.01)
    assert speed_up[target.speed < 3] == pytest.approx(3 / 4, rel=0.05)
