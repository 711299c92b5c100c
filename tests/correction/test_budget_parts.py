import math

import numpy as np
import pandas as pd
import pytest

from longwind import InputError, correct, read_measurements
from longwind.inputs.air import density_at
from tests.planted import site_of, stepped, wind

REFERENCE = wind("1997", "2017", "3h")
SITE = site_of(REFERENCE).loc["2016"]
TOWER = SITE.assign(ws_40m=SITE["speed"] * 0.5**0.2).rename(columns={"speed": "ws_80m"})
SEASONS = pd.Series(-8 * np.cos(2 * np.pi * REFERENCE.index.day_of_year / 365.25), REFERENCE.index)


@pytest.fixture
def curve(tmp_path):
    speeds = np.arange(3, 25.5, 0.5)
    powers = 2000 * np.minimum(speeds / 12, 1) ** 3
    pd.DataFrame({"speed": speeds, "kW": powers}).to_csv(tmp_path / "curve.csv", index=False)
    return tmp_path / "curve.csv"


def test_height_and_named_parts_widen_the_overall_and_leave_the_total(curve):
    low = correct(TOWER, REFERENCE).uncertainty
    assert (low.height_percent, low.overall_percent) == (0, low.total_percent)
    result = correct(
        TOWER, REFERENCE, hub_height=140, uncertainty={"anemometer": 2}, power_curve=curve
    )
    high = result.uncertainty
    assert high.total_percent == pytest.approx(low.total_percent, rel=0.02)
    assert 1.5 < high.height_percent < 4 and high.added_percent == {"anemometer": 2}
    assert high.overall_percent == pytest.approx(
        math.hypot(high.total_percent, high.height_percent, 2)
    )
    p90 = result.mean_speed * (1 - 1.28155 * high.overall_percent / 100)
    assert high.overall_exceedance[-1].p90 == pytest.approx(p90, rel=1e-5)
    assert result.energy.overall_exceedance[-1].p90 < result.energy.exceedance[-1].p90
    nearer = correct(TOWER, REFERENCE, hub_height=100).uncertainty.height_percent
    assert nearer / high.height_percent == pytest.approx(math.log(100 / 80) / math.log(140 / 80))


@pytest.mark.parametrize("parts", [["anemometer"], ["a=1", "a=2"], ["a=-1"], ["=3"], ["a=much"]])
def test_a_part_that_makes_no_sense_is_refused(parts):
    with pytest.raises(InputError, match="--uncertainty"):
        correct(SITE, REFERENCE, uncertainty=parts)


def test_the_standard_atmosphere_has_its_published_densities():
    # ISO 2533, at sea level and at 500 m.
    assert density_at(0, 15, 0, 1013.25, 0) == pytest.approx(1.2250, abs=1e-4)
    assert density_at(500, 15, 0, 1013.25, 0) == pytest.approx(1.1673, abs=1e-4)


@pytest.mark.parametrize(
    ("column", "per_hpa"),
    [("P2m", 1), ("BP_kPa", 0.1), ("Air pressure (Pa)", 100), ("Luftdruck mmHg", 0.750062)],
)
def test_a_summer_campaign_gives_the_whole_years_density(column, per_hpa):
    wander = np.random.default_rng(0).normal(0, 5, len(SITE))
    site = SITE.assign(temperature=10 + SEASONS, **{column: (900 + wander) * per_hpa})
    result = correct(site["2016-06":"2016-08"], REFERENCE.assign(temperature=14 + SEASONS))
    assert result.site.air_density == pytest.approx(90000 / 287.05 / 283.15, abs=0.002)


@pytest.mark.parametrize("column", ["Sea level pressure", "pressure_msl", "P_avg"])
def test_what_is_no_station_pressure_leaves_the_standard_density(column):
    values = 1013.0 + SEASONS if "level" in column or "msl" in column else SITE["speed"] * 110
    result = correct(SITE.assign(temperature=SEASONS + 10, **{column: values}), REFERENCE)
    assert result.site.air_density == 1.225 and "assumed" in result.site.air_density_basis


def test_thin_air_takes_its_share_of_a_cubic_curves_energy(curve):
    calm = SITE.assign(speed=SITE["speed"] * 0.4)  # always below rated
    usual, thin = (correct(calm, REFERENCE, power_curve=curve, air_density=d) for d in (None, 1.0))
    share = thin.energy.mean_power_kw / usual.energy.mean_power_kw
    assert 0.95 / 1.225 < share < 1.0 / 1.225  # the cut-in rises too
    assert thin.site.air_density_basis == "given"


def test_the_last_years_and_each_dataset_give_what_runs_of_their_own_do():
    falling = stepped(REFERENCE, "2002", 0.92)
    references = {"a": falling, "b": site_of(falling, 0.9, seed=5)}
    result = correct(SITE, references, screen=False)
    assert [each.years for each in result.alternatives.periods] == [10, 15, 20]
    fifteen = correct(SITE, references, period="2002-2016", screen=False).mean_speed
    assert result.alternatives.periods[1].mean_speed == pytest.approx(fifteen, rel=1e-4)
    assert "period-matters" in [each.code for each in result.notices]
    for each in result.alternatives.datasets:
        alone = correct(SITE, references[each.dataset], screen=False).mean_speed
        assert each.mean_speed == pytest.approx(alone, rel=1e-4)
    assert len(result.alternatives.datasets) == 2


@pytest.mark.parametrize("period", [None, "1997-2016"])
def test_a_hole_costs_its_own_years_and_no_others(period):
    kept = ~REFERENCE.index.year.isin([2008, 2009, 2010])
    result, whole = correct(SITE, REFERENCE[kept], period=period), correct(SITE, REFERENCE)
    assert result.long_term.period == "1997-2016"
    assert result.mean_speed == pytest.approx(1.1 * REFERENCE["speed"][kept].mean(), rel=0.006)
    assert any("2008, 2009, 2010 are missing" in each for each in result.warnings)
    assert sum(each.mean_speed is None for each in result.long_term.yearly_means) == 3

    def per_iav(each):
        return each.uncertainty.reference_period_percent / each.uncertainty.iav_percent

    assert per_iav(result) > per_iav(whole)


def test_a_files_pressure_reaches_the_result_through_its_frame(tmp_path):
    SITE.assign(T2m=15 + SEASONS, P2m=950 + SEASONS / 8).to_csv(tmp_path / "mast.csv")
    result = correct(read_measurements(tmp_path / "mast.csv"), REFERENCE)
    assert result.site.air_density == pytest.approx(95000 / 287.05 / 288.15, abs=0.002)
