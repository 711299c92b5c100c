import numpy as np
import pandas as pd
import pytest

from longwind import InputError, correct, read_measurements, write_results
from tests.planted import site_of, wind

FINE = wind("2011", "2017", "10min")
REFERENCE = FINE.resample("h").agg({"speed": "mean", "direction": "first"})
TRUTH = site_of(FINE, scatter=0.06)
SITE = TRUTH.loc["2016"]


def best_lag(series):
    hourly = TRUTH["speed"].resample("h").mean()
    own = series["speed"].tz_localize(None)
    return max(range(-4, 5), key=lambda hours: own.corr(hourly.shift(hours)))


def test_the_series_keeps_a_stated_clock_and_else_takes_the_references():
    late = REFERENCE.shift(freq="2h")
    stated, unstated = correct(SITE.tz_localize("UTC"), late), correct(SITE, late)
    assert stated.concurrent.time_shift[0].hours == unstated.concurrent.time_shift[0].hours == 2
    assert (best_lag(stated.series), best_lag(unstated.series)) == (0, 2)
    assert stated.mean_speed == unstated.mean_speed


@pytest.mark.slow
def test_the_hub_height_does_not_move_the_demos_clock():
    from longwind.demo import MAST, NODES

    def shift(site, **options):
        result = correct(site, NODES, lat=53.3, lon=-6.2, method="least-squares", **options)
        return [each.hours for each in result.concurrent.time_shift]

    usual = shift(MAST)
    assert usual and shift(MAST, hub_height=140) == shift(MAST, hub_height=45) == usual
    assert shift(read_measurements(MAST, hub_height=140)) == usual


def test_ten_minute_means_keep_each_hours_mean_and_ramp_as_the_site_does():
    hourly, fine = correct(SITE, REFERENCE), correct(SITE, REFERENCE, ten_minutes=True)
    assert fine.series.index.equals(TRUTH.index.as_unit("s"))
    means = fine.series["speed"].resample("h").mean()
    assert means.to_numpy() == pytest.approx(hourly.series["speed"].to_numpy())
    assert fine.series["speed"].diff().std() == pytest.approx(TRUTH["speed"].diff().std(), rel=0.1)
    with pytest.raises(InputError, match="`ten_minutes` needs a site"):
        correct(site_of(REFERENCE).loc["2016"], REFERENCE, ten_minutes=True)


def test_a_spliced_series_has_the_measurements_and_the_same_answer():
    plain, spliced = (correct(SITE, REFERENCE, ten_minutes=True, splice=s) for s in (False, True))
    same = np.isclose(spliced.series.loc["2016", "speed"], SITE["speed"])
    assert same.mean() > 0.995 and spliced.mean_speed == plain.mean_speed
    assert spliced.series[:"2015"].equals(plain.series[:"2015"])


def test_the_table_of_months_by_hours_is_that_of_the_series():
    result = correct(SITE, REFERENCE)
    speed = result.series["speed"]
    table = speed.groupby([speed.index.month, speed.index.hour]).mean().unstack().to_numpy()
    assert np.array(result.long_term.by_month_and_hour) == pytest.approx(table)


@pytest.mark.parametrize("sectors", [16, 36])
def test_the_rose_and_the_tab_have_the_sectors_asked_for(sectors, tmp_path):
    result = correct(SITE, REFERENCE, rose_sectors=sectors)
    turned = (TRUTH["direction"] + 180 / sectors) % 360
    true = np.histogram(turned, sectors, (0, 360))[0] / len(TRUTH)
    assert [each.frequency for each in result.long_term.sectors] == pytest.approx(true, abs=0.008)
    assert len(result.measured.sectors) == sectors
    write_results(result, tmp_path)
    lines = (tmp_path / "long_term.tab").read_text().splitlines()
    assert lines[2].split()[0] == str(sectors) and len(lines[4].split()) == sectors + 1
    assert len(pd.read_excel(tmp_path / "tables.xlsx", "Months by hours", engine="openpyxl")) == 12
    with pytest.raises(InputError, match="needs a series"):
        correct(SITE, REFERENCE, "weibull-scale", rose_sectors=sectors)
