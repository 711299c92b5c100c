import numpy as np
import pandas as pd
import pytest

import longwind
from tests.planted import monthly, red_noise, site_of, stepped, wind

WEATHER = wind("1995", "2020", "1D")
SITE = site_of(WEATHER, 1.1, 0.08)
SOUND = {name: site_of(WEATHER, 1.0, 0.06, seed=n + 2) for n, name in enumerate("abc")}


def corrected(references, **options):
    return longwind.correct(SITE.loc["2019"], references, **options)


def drifting(frame):
    return frame.assign(speed=frame["speed"] * np.linspace(1.08, 0.92, len(frame)))


@pytest.mark.parametrize("method", ["auto", "least-squares"])
@pytest.mark.parametrize(
    "broken",
    [stepped(WEATHER, "2016-07", 0.85), stepped(WEATHER, "2008", 1.05), drifting(WEATHER)],
    ids=["late step", "small step", "trend"],
)
def test_one_broken_reference_among_consistent_ones_is_dropped_though_it_fits_best(broken, method):
    result = corrected(SOUND | {"broken": broken}, method=method)
    assert result.mean_speed == pytest.approx(corrected(SOUND, method=method).mean_speed, 0.001)
    assert result.mean_speed == pytest.approx(SITE["speed"].mean(), 0.01)
    assert any("Left out the reference broken: it has a" in each for each in result.warnings)


def test_without_the_screening_the_broken_reference_does_its_harm():
    references = SOUND | {"broken": stepped(WEATHER, "2016-07", 0.85)}
    result = corrected(references, method="least-squares", screen=False)
    assert result.mean_speed > 1.1 * SITE["speed"].mean()
    assert "not screened" in result.to_dict()["long_term"]["period_reason"]


def test_consistent_references_keep_all_their_years_and_the_reason_says_so():
    document = corrected(SOUND).to_dict()
    assert document["long_term"]["period"] == "1995-2019" and document["screening"] == []
    assert "No break" in document["long_term"]["period_reason"]


def test_a_lone_broken_reference_is_cut_unless_the_period_was_given():
    broken = stepped(SOUND["a"], "2006", 0.8)
    result = corrected(broken)
    long_term = result.to_dict()["long_term"]
    assert 12 <= long_term["years"] <= 14 and "a step of" in long_term["period_reason"]
    assert result.mean_speed == pytest.approx(
        SITE.loc[long_term["start"][:10] :, "speed"].mean(), 0.01
    )
    given = corrected(broken, period="1995-2019")
    assert given.to_dict()["long_term"]["years"] == 25
    assert any("may move the result by +" in each for each in given.warnings)


def test_a_record_of_40_years_gives_the_budget_its_own_backtest():
    def uncertainty(years):
        swing = 1 + 0.06 * np.sin(np.arange(12 * years) * np.pi / 240)
        reference = monthly(7 * swing * np.exp(0.1 * red_noise(12 * years, 0, 1)), "1940")
        return longwind.correct(1.1 * reference[-24:], reference, screen=False).to_dict()[
            "uncertainty"
        ]

    long, short = uncertainty(80), uncertainty(30)
    assert "backtest of 80 years" in long["persistence"]["basis"]
    assert short["persistence"]["basis"].startswith("a model")
    ratios = [each["future_percent"] / each["iav_percent"] for each in (long, short)]
    assert ratios[0] > ratios[1] + 0.05 > 20**-0.5 + 0.05


def test_a_production_index_serves_as_a_reference(tmp_path):
    months = WEATHER["speed"].resample("MS").mean()
    (100 * (months / months.mean()) ** 2).rename("index").to_csv(path := tmp_path / "index.csv")
    site = site_of(WEATHER, 1.1, 0.02)
    result = longwind.correct(site.loc["2018":], path, reference_quantity="index")
    assert result.mean_speed == pytest.approx(site["speed"].mean(), 0.005)


def test_dublin_airport_among_consistent_references_moves_a_correction_by_under_1_percent(data):
    table = pd.read_csv(data / "climate/ireland_monthly_speed.csv", index_col=0, parse_dates=True)
    frames = {name: table.loc["2009":"2023", name].dropna().to_frame("speed") for name in table}
    site = frames["mullingar"].loc["2021":"2022"]
    sound = {name: frames[name] for name in ("casement", "dunsany", "gurteen")}
    result = longwind.correct(site, sound | {"dublin": frames["dublin_airport"]})
    assert result.mean_speed == pytest.approx(longwind.correct(site, sound).mean_speed, 0.01)
    assert any("dublin: it has a step" in each for each in result.warnings)
