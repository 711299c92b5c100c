import numpy as np
import pytest

from longwind.methods import REGISTRY
from longwind.methods.auto import model
from longwind.methods.auto.drift import drift_variances
from longwind.methods.auto.ridge import fit_ridge
from longwind.methods.protocol import Settings
from tests.planted import paired, red_noise, site_of, wind


def test_the_ridge_is_the_closed_form():
    random = np.random.default_rng(0)
    x, y, weights = random.normal(size=(200, 4)), random.normal(size=200), random.uniform(1, 2, 200)
    centred = x - np.average(x, axis=0, weights=weights)
    expected = np.linalg.solve(
        (centred.T * weights) @ centred + 7 * np.eye(4), (centred.T * weights) @ y
    )
    assert fit_ridge(x, y, weights, [7 * np.eye(4)]).coefficients == pytest.approx(expected)


def test_cross_validation_tightens_the_penalty_on_noise_and_not_on_signal():
    random = np.random.default_rng(0)
    x, penalties = random.normal(size=(120, 50)), [np.eye(50), 1e4 * np.eye(50)]
    assert fit_ridge(x, random.normal(size=120), np.ones(120), penalties).chosen == 1
    assert fit_ridge(x, x.sum(axis=1), np.ones(120), penalties).chosen == 0


def test_it_finds_the_mix_of_two_references():
    first, second = wind(), wind(seed=7)
    site = site_of(first.assign(speed=0.7 * first["speed"] + 0.3 * second["speed"]), scatter=0.03)
    fit = model.fit(paired(site.loc["2016":], first, second)[0], Settings())
    assert list(fit.reference_weights.values()) == pytest.approx([0.7, 0.3], abs=0.02)


def test_it_uses_the_hour_the_lag_and_the_stability():
    reference = wind("2015", "2017", "h")
    stability = red_noise(len(reference), 0.8, 5)
    reference["lower_speed"] = (reference["speed"] + 1) * np.exp(-0.1 * stability - 0.1) - 0.6
    day = np.sin(2 * np.pi * reference.index.hour / 24)
    site = reference.assign(speed=reference["speed"].shift(2).bfill() + 3 + day + 0.7 * stability)
    pairs, target = paired(site.loc["2016":], reference)
    error = model.fit(pairs, Settings()).expected_speed(target) - site["speed"]
    plain = REGISTRY["least-squares"].fit(pairs, Settings()).predict(target).speed - site["speed"]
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
    mean = model.fit(pairs, Settings()).predict(target).climate.mean_speed
    assert mean == pytest.approx(site["speed"].mean(), rel=0.012)


def test_three_months_are_enough_to_stay_near_the_truth():
    errors = []
    for seed in range(8):
        reference = wind(step="D", seed=seed)
        reference["speed"] *= 1 + 0.2 * np.cos(2 * np.pi * reference.index.day_of_year / 365)
        site = site_of(reference, scatter=0.15, seed=seed + 50)
        pairs, target = paired(site.loc["2016-06":"2016-08"], reference)
        errors.append(
            model.fit(pairs, Settings()).predict(target).climate.mean_speed / site["speed"].mean()
            - 1
        )
    assert np.abs(errors).mean() < 0.03


def test_the_groups_contributions_add_up_to_the_correction_and_months_keep_their_means():
    reference = wind()
    pairs, target = paired(site_of(reference, scatter=0.25).loc["2016":], reference)
    fit = model.fit(pairs, Settings())
    estimate, expected = fit.predict(target), fit.expected_speed(target)
    moved = estimate.climate.mean_speed - pairs.speed.mean()
    assert sum(fit.contributions(target).values()) == pytest.approx(moved, abs=1e-3)
    month = target.month - target.month[0]
    assert np.bincount(month, estimate.speed) == pytest.approx(
        np.bincount(month, expected), rel=1e-9
    )


def test_an_effect_of_one_sector_at_night_alone_is_learnt():
    reference = wind("2013", "2017", "h")
    jet = (reference.index.hour < 6) & reference["direction"].between(240, 300).to_numpy()
    truth = site_of(reference, 1.0, 0.05)
    truth["speed"] += 2 * jet
    pairs, target = paired(truth.loc["2016"], reference)
    fit = model.fit(pairs, Settings())
    with_trees = fit.expected_speed(target) - truth["speed"].to_numpy()
    ridge_alone = with_trees - fit.tree_speed(target.rows)
    assert abs(with_trees[jet].mean()) < 0.5 * abs(ridge_alone[jet].mean())


@pytest.mark.parametrize(("swing", "expected"), [(0.08, 1), (-0.08, -1), (0, 0)])
def test_the_season_prior_follows_the_references_own_daily_cycle(swing, expected):
    """In the north, in the south and in the tropics. The site's summer is its reference's."""
    reference = wind("2010", "2017", "h")
    time = reference.index
    amplitude = 0.12 - swing * np.cos(2 * np.pi * time.day_of_year / 365.25)
    smooth = reference["speed"].rolling(5, min_periods=1).mean()
    reference["speed"] = smooth * (1 - amplitude * np.cos(2 * np.pi * time.hour / 24))
    site = site_of(reference, 1.0, 0.4)
    pairs, target = paired(site["2016-06":"2016-08"], reference)
    fit = model.fit(pairs, Settings())
    moved = fit.contributions(target)["season, as at other sites"] / fit.mean_speed
    assert -moved == pytest.approx(0.07 * expected, abs=0.025 if expected else 0.01)
