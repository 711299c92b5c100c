import json

import numpy as np
import pandas as pd
import pytest

import longwind
from longwind import InputError, correct
from tests.planted import site_of, wind

REFERENCE = wind("2003-03", "2017-08", "h")
TRUTH = site_of(REFERENCE)
SITE = TRUTH.loc["2016"]


@pytest.fixture(scope="module")
def result():
    return correct(SITE, REFERENCE)


def test_the_result_keeps_the_public_contract(result):
    document = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert (document["format_version"], document["method"]) == (1, "auto")
    assert document["long_term"]["period"] == "2003-08/2017-07"
    truth = TRUTH.loc["2003-08":"2017-07", "speed"]
    assert (
        document["long_term"]["mean_speed"]
        == result.mean_speed
        == pytest.approx(truth.mean(), rel=0.004)
    )
    assert result.series.index.equals(truth.index.as_unit("s")) and list(result.series) == [
        "speed",
        "direction",
    ]
    assert result.series["speed"].mean() == pytest.approx(result.mean_speed)
    assert document["measured"]["mean_speed"] == pytest.approx(SITE["speed"].mean())
    assert document["long_term"]["power_density_w_m2"] == pytest.approx(
        0.6125 * (truth**3).mean(), rel=0.02
    )
    assert result.uncertainty.model_dump() == document["uncertainty"]
    assert [row["method"] for row in document["methods"]] == list(longwind.METHODS)
    assert document["warnings"] == []


def test_the_same_input_gives_the_same_bits_and_is_left_as_it_was(result):
    site, reference = SITE.copy(), REFERENCE.copy()
    again = correct(site, reference)
    assert again.to_dict() == result.to_dict() and again.series.equals(result.series)
    assert site.equals(SITE) and reference.equals(REFERENCE)
    assert not correct(SITE, REFERENCE, seed=1).series.equals(result.series)


def test_order_zone_repeats_and_gaps_in_a_frame_change_nothing(result):
    messy = (
        pd.concat([SITE, SITE[:50]])
        .sample(frac=1, random_state=0)
        .tz_localize("UTC")
        .tz_convert("Asia/Tokyo")
    )
    padded = REFERENCE.reindex(pd.date_range("2003", "2018", freq="h"))
    assert correct(messy, padded).mean_speed == result.mean_speed


def test_a_file_and_its_frame_give_one_document(tmp_path):
    SITE.rename(columns={"speed": "ws_80m"}).to_csv(tmp_path / "mast.csv")
    frame = longwind.read_measurements(tmp_path / "mast.csv")
    from_file = correct(tmp_path / "mast.csv", REFERENCE).to_dict()
    assert correct(frame, REFERENCE).to_dict() == from_file
    frame["speed"] *= 1.1  # it is now no longer the file's, and must not cite it
    assert correct(frame, REFERENCE).to_dict()["provenance"]["site"]["files"] == []


@pytest.mark.parametrize("method", ["weibull-scale", "wind-index", "t-and-n", "kh"])
def test_a_method_with_no_series_invents_none(method):
    assert correct(SITE, REFERENCE, method).series is None


def test_a_period_is_kept_to():
    result = correct(SITE, REFERENCE, period="2005-2009")
    assert result.mean_speed == pytest.approx(TRUTH.loc["2005":"2009", "speed"].mean(), rel=0.004)
    assert (result.series.index[0].year, result.series.index[-1].year) == (2005, 2009)


@pytest.mark.parametrize(("step", "tolerance"), [("6h", 0.02), ("D", 0.03), ("MS", 0.1)])
def test_a_coarse_reference_gives_the_mean_and_does_not_narrow_the_distribution(step, tolerance):
    document = correct(
        SITE, REFERENCE[["speed"]].resample(step).mean(), period="2004-2016"
    ).to_dict()
    truth = TRUTH.loc["2004":"2016", "speed"]
    assert document["long_term"]["mean_speed"] == pytest.approx(truth.mean(), rel=0.005)
    assert document["long_term"]["power_density_w_m2"] == pytest.approx(
        0.6125 * (truth**3).mean(), rel=tolerance
    )


def test_a_site_coarser_than_its_reference_and_a_one_minute_site_both_pair():
    expected = TRUTH.loc["2003-08":"2017-07", "speed"].mean()
    minutes = SITE.loc["2016-01":"2016-04"].resample("min").ffill()
    minutes["speed"] *= np.random.default_rng(0).uniform(0.95, 1.05, len(minutes))
    assert correct(minutes[["speed"]], REFERENCE).mean_speed == pytest.approx(expected, rel=0.01)
    monthly = correct(SITE[["speed"]].resample("MS").mean(), REFERENCE).to_dict()["long_term"]
    assert (
        monthly["mean_speed"] == pytest.approx(expected, rel=0.005) and monthly["weibull_k"] is None
    )


def test_hourly_means_stamped_at_half_past_are_moved_to_their_start(result):
    assert correct(SITE, REFERENCE.shift(freq="30min")).mean_speed == result.mean_speed


def test_a_reference_that_is_thin_throughout_keeps_its_years(result):
    thin = correct(SITE, REFERENCE.sample(frac=0.55, random_state=0))
    assert thin.to_dict()["long_term"]["period"] == "2003-08/2017-07"
    assert thin.mean_speed == pytest.approx(result.mean_speed, rel=0.005)
    assert thin.uncertainty.iav_percent == pytest.approx(result.uncertainty.iav_percent, rel=0.15)
    assert any("has gaps: it covers 55%" in warning for warning in thin.warnings)


def test_unfit_references_are_left_out_with_their_reasons(result):
    references = {
        "short": REFERENCE.loc["2014":],
        "old": REFERENCE.loc[:"2014"],
        "monthly": REFERENCE[["speed"]].resample("MS").mean(),
        "far": wind("2003", "2018", "h", seed=8),
        "good": REFERENCE,
    }
    mixed = correct(SITE, references)
    assert mixed.mean_speed == result.mean_speed
    assert {w.split()[4][:-1] for w in mixed.warnings} == {"short", "old", "monthly", "far"}


@pytest.mark.parametrize(
    ("arguments", "options", "words"),
    [
        ((SITE, REFERENCE.loc[:"2014"]), {}, "do not overlap in time: the site covers 2016-01-01"),
        ((SITE[:5], REFERENCE), {}, "5 concurrent records"),
        ((SITE, REFERENCE.loc["2016-03":"2016-09"]), {}, "No reference holds a whole year"),
        ((SITE, REFERENCE), {"period": "1990-2009"}, "does not cover the `period='1990-2009'`"),
        ((SITE, REFERENCE), {"method": "magic"}, "no method 'magic'"),
        ((SITE, REFERENCE), {"through_origin": True}, "`through_origin` has no effect on auto"),
        ((SITE, REFERENCE[["direction"]]), {}, "Name it with `reference_speed`"),
        ((SITE.reset_index(), REFERENCE), {}, "needs a DatetimeIndex"),
        ((SITE["speed"], REFERENCE), {}, "Expected a pandas DataFrame"),
        ((SITE[:0], REFERENCE), {}, "is empty"),
        ((SITE, REFERENCE[REFERENCE.index.month > 2]), {}, "no record of any January, February"),
        ((SITE, {}), {}, "no reference"),
        ((SITE,), {}, "needs the site's position"),
        ((SITE.assign(speed=5.0), REFERENCE), {}, "every value is flagged"),
        ((SITE[["speed"]], REFERENCE), {"method": "vector-regression"}, "needs the direction"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_bad_input_names_its_cause(arguments, options, words):
    with pytest.raises(InputError, match=words):
        correct(*arguments, **options)
