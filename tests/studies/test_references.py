import numpy as np
import pandas as pd
import pytest

import longwind
from longwind.diagnostics.collocation import quadruple_variances, triple_variances
from longwind.diagnostics.spectra import spectra_of
from tests.planted import red_noise, site_of, wind

TRUTH = wind("2010", "2015", "h", a=12, k=3.5)
NOISE = np.random.default_rng(7).standard_normal((9, len(TRUTH)))


def seen(gain, sigma, row):
    return TRUTH.assign(speed=(gain * TRUTH["speed"] + sigma * NOISE[row]).abs())


def test_triple_collocation_recovers_the_error_variances_within_5_percent():
    references = {"a": seen(0.9, 1.2, 1), "b": seen(1.1, 0.9, 2)}
    (triple,) = longwind.study("collocation", seen(1, 0.7, 0), references)["triples"]
    assert (triple[0]["of"], triple[0]["winds"]) == ("speed", "all")
    variances = np.square(list(triple[0]["sigma_m_s"].values()))
    assert variances == pytest.approx([0.49, 1.44, 0.81], rel=0.05)
    assert {each["of"] for each in triple} == {"speed", "vector"} and len(triple) == 8


def test_vector_collocation_allows_for_a_turned_vane():
    true = TRUTH["speed"].to_numpy() * np.exp(1j * np.radians(TRUTH["direction"].to_numpy()))
    errors = np.array([[0.8], [1.2], [1.0]]) * (NOISE[:3] + 1j * NOISE[3:6])
    gains = np.array([[1], [0.9 * np.exp(0.3j)], [1.1 * np.exp(-0.2j)]])
    assert triple_variances(gains * true + errors) == pytest.approx([1.28, 2.88, 2.0], rel=0.05)


def test_quadruple_collocation_finds_the_fluctuation_that_both_models_miss():
    wide, sigmas = TRUTH["speed"].to_numpy(), np.array([0.6, 0.8, 1.1, 0.9])
    local = wide + 0.9 * NOISE[8]
    rows = np.array([local, 1.05 * local, 0.9 * wide, 1.1 * wide]) + sigmas[:, None] * NOISE[:4]
    variances, fluctuation = quadruple_variances(rows)
    assert fluctuation == pytest.approx(0.81, rel=0.05)
    assert variances == pytest.approx(sigmas**2 + [0, 0, 0.81, 0.81], rel=0.05)


def local(sigma, row):
    """A measurement, with the local wind that models miss."""
    return seen(1, sigma, row).assign(speed=lambda own: own["speed"] + 0.8 * NOISE[8] + 5)


@pytest.mark.parametrize(
    ("names", "options", "is_asked"),
    [
        (("era5", "merra2", "lidar"), {}, False),
        (("a", "b", "c"), {"measured": "c"}, False),
        (("a", "b", "c"), {}, True),
    ],
)
def test_the_second_measurement_is_found_wherever_it_is_listed(names, options, is_asked):
    sources = (seen(0.9, 0.5, 1), seen(1.1, 0.5, 2), local(0.3, 3))
    found = longwind.study(
        "collocation", local(0.2, 0), dict(zip(names, sources, strict=True)), **options
    )
    for table in (*found["triples"], found["quadruple"]):
        sigmas = table[0]["sigma_m_s"]
        assert (sigmas["the site"], sigmas[names[2]]) == pytest.approx((0.2, 0.3), abs=0.03)
    assert ("sources-unmeasured" in str(found["notices"])) is is_asked


def test_one_measurement_among_models_gets_only_an_upper_bound_and_is_reported():
    models = {name: seen(1, 0.5, row) for row, name in enumerate(("era5", "merra2", "newa"), 1)}
    found = longwind.study("collocation", local(0.2, 0), models)
    assert found["measured"] == ["the site"] and found["quadruple"] is None
    assert "Only the site is measured" in found["warnings"][0]


def test_opposed_errors_are_called_inconsistent():
    references = {"a": seen(1, 1, 1), "b": seen(1, -1, 1)}
    (triple,) = longwind.study("collocation", seen(1, 0.2, 0), references)["triples"]
    assert triple[0]["sigma_m_s"]["the site"] == "inconsistent"


def test_the_principal_components_find_the_interval_and_the_source_that_was_off():
    off = seen(1, 0.8, 1)
    off.loc["2012-03":"2012-04", "speed"] *= 0.85
    found = longwind.study("collocation", seen(1, 0.8, 0), {"off": off, "b": seen(1, 0.8, 2)})
    (spell,) = found["anomalies"]
    assert spell["source"] == "off" and -16 < spell["percent"] < -10
    assert "2012-02-15" < spell["from"] < "2012-03-08" < "2012-04-22" < spell["to"] < "2012-05-15"


def test_the_quantile_slope_is_the_planted_one_by_sector_and_for_shear():
    reference = TRUTH["2014":].rename(columns={"speed": "speed_100m"})
    reference["speed_50m"] = 0.9 * reference["speed_100m"]
    upper = reference["speed_100m"] * np.where(reference["direction"].between(165, 195), 0.8, 1.1)
    site = reference.assign(speed_100m=upper, speed_50m=0.8 * upper)
    (found,) = longwind.study("bias", site, reference, keep=["spike"])["references"]
    slopes = [each["slope"] for each in found["sectors"]]
    assert slopes == pytest.approx([1.1] * 6 + [0.8] + [1.1] * 5, abs=0.002)
    shear = found["shear"]
    assert (shear["site"]["slope"], shear["reference"]["slope"]) == pytest.approx((1.25, 1 / 0.9))


@pytest.mark.slow
def test_the_block_bootstraps_spread_is_that_over_fresh_campaigns():
    slopes = []
    for seed in range(16):
        reference = wind("2012", "2015", "1D", seed)
        site = reference.assign(
            speed=reference["speed"] * (1 + 0.1 * red_noise(1096, 0.9, seed + 50))
        )
        slopes += longwind.study("bias", site, reference)["references"]
    stated = np.mean([each["slope_sd"] for each in slopes])
    assert stated == pytest.approx(np.std([each["slope"] for each in slopes], ddof=1), rel=0.4)


def test_spectra_and_coherence_are_the_closed_forms_of_red_noise_plus_white():
    signal = red_noise(100_000, 0.9, 1)
    white = 0.5 * np.random.default_rng(2).standard_normal(len(signal))
    kept = np.delete(np.arange(len(signal)), np.s_[40_000:45_000])
    found = spectra_of(kept, signal[kept], (signal + white)[kept])
    red = 2 * 0.19 / (1.81 - 1.8 * np.cos(2 * np.pi * found.frequency))
    assert found.first[10:] == pytest.approx(red[10:], rel=0.2)
    assert found.coherence == pytest.approx(red / (red + 0.5), abs=0.03)
    assert np.median(found.noise) == pytest.approx(0.5, rel=0.05)
    assert found.coherent_period() == pytest.approx(
        2 * np.pi / np.arccos((1.81 - 0.38 / 0.75) / 1.8), 0.1
    )


def test_the_ranking_by_hours_and_by_months_can_differ():
    site = site_of(TRUTH, 1.0, 0.02)["2012":"2013"]
    wander = 1 + 0.05 * red_noise(60, 0, 1)[(TRUTH.index.year - 2010) * 12 + TRUTH.index.month - 1]
    references = {
        "noisy": seen(1, 2.0, 1),
        "wandering": TRUTH.assign(speed=TRUTH["speed"] * wander),
    }
    first, second = longwind.study("ranking", site, references)["references"]
    assert (first["name"], first["monthly_r_rank"]) == ("wandering", 2)
    assert (second["monthly_r_rank"], second["deseasonalised_r_rank"]) == (1, 1)
    months = pd.concat([site["speed"], references["noisy"]["speed"]], axis=1, join="inner")
    assert second["monthly_r"] == pytest.approx(
        months.resample("MS").mean().corr().iloc[0, 1], 1e-3
    )


@pytest.mark.parametrize("others", [["dunsany", "casement"], ["casement"], []])
def test_dublin_airports_break_of_2018_is_found(data, others):
    table = pd.read_csv(data / "climate/ireland_monthly_speed.csv", index_col=0, parse_dates=True)
    references = {n: table[n].dropna().to_frame("speed") for n in ["dublin_airport", *others]}
    findings = longwind.study("consistency", None, references)["findings"]
    (step,) = (
        each
        for finding in findings
        for each in finding["breaks"]
        if finding["source"] == "dublin_airport" and "2018-01" <= each["month"] <= "2019-02"
    )
    assert step["kind"] == "step" and -20 < step["percent"] < -10
