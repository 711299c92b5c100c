import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import longwind
from longwind import InputError
from tests.planted import monthly, red_noise

TRUTH = 30 * 365.25
INDEX = monthly(100 * np.exp(0.25 * red_noise(360, 0.2, 1))).rename(columns={"speed": "index"})
DAYS = INDEX.index.days_in_month.to_numpy()


def gross(months=72, seed=2, noise=0.03):
    """The last months' energy of a farm that makes 30 MWh a day in the long term."""
    energy = 30 * DAYS * INDEX["index"] / np.average(INDEX["index"], weights=DAYS)
    return (energy * (1 + noise * red_noise(360, 0, seed)))[-months:].rename("MWh")


def extended(energy, references=INDEX, **options):
    record = energy.to_frame() if isinstance(energy, pd.Series) else energy
    return longwind.study(
        "extension",
        record,
        references,
        quantity="production",
        reference_quantity="index",
        **options,
    )


def codes(found):
    return {each["code"] for each in found["notices"]} - {"record-short"}


@pytest.mark.parametrize("names", [("era5", "merra2"), ("era5",), ("merra2",)])
def test_la_haute_bornes_gross_level_is_that_of_plain_regressions(data, names):
    folder = data / "sites/la-haute-borne"
    references = [folder / f"reference_{name}.csv.gz" for name in names]
    found = longwind.study(
        "extension", folder / "farm_monthly.csv", references, "1999-2018", quantity="production"
    )
    assert found["long_term_level"] == pytest.approx(12_750, rel=0.015) and not found["left_out"]
    assert len(found["references"]) == len(names)
    # OpenOA 3.2's net P50, over the last 10 to 20 years.
    assert found["net_level"] == pytest.approx(12_400, rel=0.02)


def test_a_standstill_is_left_out_and_counts_in_sigma_and_as_a_loss():
    energy = gross()
    lost = 0.8 * energy.iloc[30] / energy.sum()
    energy.iloc[30] *= 0.2
    found = extended(energy)
    assert found["long_term_level"] == pytest.approx(TRUTH, rel=0.01)
    assert found["left_out"] == ["2016-07"] and not found["steps"]
    assert found["net_level"] / found["long_term_level"] == pytest.approx(1 - lost, abs=0.001)
    assert found["budget"]["left_out_percent"] == pytest.approx(50 * lost, rel=0.3)


def test_consistent_records_lose_no_month_and_their_sigma_holds():
    found = [extended(gross(24, seed, 0.1), screen=False) for seed in range(10, 50)]
    assert not any(each["left_out"] or "record-moved" in codes(each) for each in found)
    errors = [100 * abs(e["long_term_level"] / TRUTH - 1) / e["level_percent"] for e in found]
    assert 0.6 < np.mean(np.array(errors) < 1) < 0.95


def test_a_step_in_a_farms_production_is_reported():
    energy = gross()
    energy.iloc[36:] *= 0.9
    (step,) = extended(energy)["steps"]
    assert step["month"] == "2017-01" and step["percent"] == pytest.approx(-10, abs=2)


DOWN = np.random.default_rng(3).uniform(0, 0.1, 72)
CUT = np.where(np.arange(72) % 5 == 0, 0.08, 0.0)


@pytest.mark.parametrize(
    "losses",
    [
        {"availability loss (MWh)": DOWN * gross(), "curtailed energy (kWh)": 1000 * CUT * gross()},
        {"Availability [%]": 100 * (1 - DOWN), "Curtailment [%]": 100 * CUT},
        {"availability %": 1 - DOWN, "curtailment %": CUT},
        {"availability": 1 - DOWN, "curtailment share": np.where(CUT, CUT, np.nan)},
        {
            "Verfügbarkeit": [f"{100 - 100 * x:.3f}%" for x in DOWN],
            "Abregelung MWh": -CUT * gross(),
        },
        {
            "unavailability (%)": 100 * DOWN,
            "curtailment_mwh": CUT * gross(),
            "wind speed": 7 + DOWN,
        },
    ],
)
def test_losses_as_shares_or_as_energy_give_the_gross_level_and_the_net(tmp_path, losses):
    net = gross() * (1 - DOWN - CUT)
    pd.DataFrame({"Energy (MWh)": net} | losses).to_csv(path := tmp_path / "farm.csv")
    found, clean = extended(path), extended(gross())
    assert found["long_term_level"] == pytest.approx(clean["long_term_level"], rel=1e-4)
    share = net.sum() / gross().sum()
    assert found["net_level"] == pytest.approx(share * found["long_term_level"], rel=1e-4)
    assert sum(found["losses_percent"].values()) == pytest.approx(100 - 100 * share, abs=0.01)
    one, _, twenty = found["exceedance"]
    assert one["p90"] < twenty["p90"] < twenty["p50"] == found["net_level"]
    assert twenty["p90"] == pytest.approx(
        twenty["p50"] * (1 - 0.012816 * twenty["sigma_percent"]), rel=1e-4
    )


def test_a_month_with_no_availability_is_all_loss():
    energy, available = gross(), np.where(np.arange(72) == 9, 0.0, 100)
    found = extended(pd.DataFrame({"MWh": energy * available / 100, "availability": available}))
    assert found["left_out"] == ["2014-10"]
    assert found["long_term_level"] == pytest.approx(TRUTH, rel=0.01)
    assert found["net_level"] / found["long_term_level"] == pytest.approx(
        1 - energy.iloc[9] / energy.sum(), abs=0.002
    )


@pytest.mark.parametrize(
    ("column", "words"),
    [
        ({"curtailment": 5 * CUT}, "a share or an energy"),
        ({"availability": 100 * DOWN}, "put 'loss' in its name"),
        ({"availability (%)": 900 + DOWN}, "not between 0 and 100%"),
        ({"time availability": 1 - DOWN, "energy availability": 1 - DOWN}, "`availability_column`"),
    ],
)
def test_a_loss_that_could_be_misread_is_refused(column, words):
    record = pd.DataFrame({"MWh": gross()} | column)
    with pytest.raises(InputError, match=words):
        extended(record)
    assert codes(extended(record, speed="MWh")) == {"losses-unread"}
    found = extended(record, availability_column="none", curtailment_column="none")
    assert not codes(found)
    assert found["long_term_level"] == pytest.approx(TRUTH, rel=0.01)


def totals(span, first):
    """Each figure, at its first day."""
    energy = gross(300)
    energy = energy[first:][: (300 - first) // span * span]
    return pd.Series(
        energy.to_numpy().reshape(-1, span).sum(axis=1), energy.index[::span], name="MWh"
    )


STAMPS = {
    "first day": lambda start, span: f"{start:%Y-%m-%d}",
    "last day": lambda start, span: f"{start + pd.DateOffset(months=span, days=-1):%Y-%m-%d}",
    "next day": lambda start, span: f"{start + pd.DateOffset(months=span):%Y-%m-%d}",
    "last month": lambda start, span: f"{start + pd.DateOffset(months=span - 1):%Y-%m}",
    "middle": lambda start, span: f"{start + pd.Timedelta(days=15.3 * span):%Y-%m-%d}",
}


def as_stamped(folder, record, stamp, span, **options):
    record.set_axis([stamp(each, span) for each in record.index]).to_csv(
        folder / "farm.csv", index_label="period"
    )
    return extended(folder / "farm.csv", screen=False, **options)


@settings(max_examples=25)
@given(st.sampled_from([1, 3, 12]), st.integers(0, 11), st.sampled_from(list(STAMPS)))
def test_months_quarters_and_years_give_one_level_however_they_are_stamped(
    tmp_path_factory, span, first, stamp
):
    found = as_stamped(tmp_path_factory.mktemp("farm"), totals(span, first), STAMPS[stamp], span)
    assert found["long_term_level"] == pytest.approx(TRUTH, rel=0.005) and found["r_squared"] > 0.95


@pytest.mark.parametrize(
    ("span", "first", "label", "is_moved"),
    [
        (12, 6, lambda start, _: f"{start.year}/{(start.year + 1) % 100:02}", False),
        (12, 6, lambda start, _: f"{start.year}-{start.year + 1}", False),
        (12, 6, lambda start, _: f"FY{start.year + 1}", False),
        (12, 6, lambda start, _: str(start.year), True),
        (12, 3, lambda start, _: f"{start.year}/{start.year + 1}", True),
        (3, 0, lambda start, _: f"{start.year}-Q{start.quarter}", False),
        (3, 0, lambda start, _: f"Q{start.quarter} {start.year}", False),
        (1, 0, STAMPS["next day"], True),
    ],
)
def test_a_label_names_the_period_or_else_the_wind_does(tmp_path, span, first, label, is_moved):
    found = as_stamped(tmp_path, totals(span, first), label, span)
    assert found["r_squared"] > 0.95 and codes(found) == ({"record-moved"} if is_moved else set())


def test_stated_timestamps_hold_and_a_poor_fit_is_serious(tmp_path):
    late = tmp_path, totals(1, 0), STAMPS["next day"], 1
    assert not codes(as_stamped(*late, stamps="end"))
    notices = as_stamped(*late, stamps="start")["notices"]
    assert ("fit-poor", "serious") in {(each["code"], each["severity"]) for each in notices}


def test_a_yearly_index_from_july_to_june_serves_a_monthly_record():
    years = totals(12, 6).rename("index") / 100
    found = extended(gross(240), years.to_frame())
    assert found["fitted_on"] == "years" and found["r_squared"] > 0.99
    alone = longwind.study("production", None, years.to_frame(), reference_quantity="index")
    assert alone["iav_percent"] == pytest.approx(100 * years.std() / years.mean())


def test_zeros_before_the_farm_ran_and_in_months_to_come_are_no_losses():
    energy = gross()
    energy.iloc[:20] = energy.iloc[-5:] = 0
    found = extended(energy)
    assert found["pairs"] == 47 and found["net_level"] == pytest.approx(TRUTH, rel=0.01)


def test_the_better_reference_counts_for_more_and_a_broken_one_for_nothing():
    def blurred(noise, seed):
        return INDEX * np.exp(noise * red_noise(360, 0, seed))[:, None]

    broken = blurred(0.03, 7) * np.where(INDEX.index < "2005", 1.3, 1)[:, None]
    found = extended(
        gross(), {"poor": blurred(0.15, 5), "good": blurred(0.03, 6), "broken": broken}
    )
    weights = {each["name"]: each["weight"] for each in found["references"]}
    assert weights.keys() == {"poor", "good"} and weights["good"] > 0.85
    assert found["long_term_level"] == pytest.approx(TRUTH, rel=0.015)
