"""`make bench` has the programs themselves open these files. Here they are read by their docs."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml

from longwind import InputError, correct, read_measurements, write_results
from tests.planted import curve_file, power_kw, site_of, wind

REFERENCE = wind("2011", "2017", "h").assign(temperature=lambda each: 14 - each["speed"] / 2)
SITE = site_of(REFERENCE).loc["2016"].assign(speed_std=lambda each: 0.11 * each["speed"])
PLACE = {"lat": 56.44, "lon": 351.85, "height": 100}
EVERY = ("windkit", "windio", "sam")


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("out")
    options = {"name": 'Høvsøre, "Ærø"\\ \nлюди: #1', "elevation": 900, "export": EVERY}
    result = correct(SITE, REFERENCE, power_curve=curve_file(folder), **PLACE, **options)
    write_results(result, folder)
    return result, folder


def test_windkits_series_has_its_names_its_point_and_our_values(written):
    result, folder = written
    with xr.open_dataset(folder / "long_term_windkit.nc") as series:
        assert series["wind_speed"].dims == series["wind_direction"].dims == ("point", "time")
        place = [series[name].item() for name in ("south_north", "west_east", "height")]
        assert place == pytest.approx([56.44, -8.15, 100]) and "4326" in series["crs"].crs_wkt
        assert (series["time"] == result.series.index).all()
        assert series["wind_speed"].mean() == pytest.approx(result.mean_speed, rel=1e-3)
        assert series["air_density"].mean() == pytest.approx(result.site.air_density, abs=1e-3)


def test_windios_table_keeps_the_mean_the_energy_and_the_turbulence(written):
    result, folder = written
    resource = yaml.safe_load((folder / "long_term_windio.yaml").read_text("ascii"))
    table = resource["wind_resource"]
    within, sectors = (
        np.array(table[name]["data"]) for name in ("probability", "sector_probability")
    )
    assert within.sum(axis=1) == pytest.approx(1) and sectors.sum() == pytest.approx(1)
    speeds, density = np.array(table["wind_speed"]), table["density"]["data"]
    assert sectors @ within @ speeds == pytest.approx(result.mean_speed, rel=1e-3)
    power = sectors @ within @ power_kw(speeds * (density / 1.225) ** (1 / 3))
    assert power == pytest.approx(result.energy.mean_power_kw, rel=0.015)
    assert np.array(table["turbulence_intensity"]["data"]) == pytest.approx(0.11)
    assert "Hovsore" in resource["name"] and table["reference_height"] == 100


def sam_years(folder):
    files = sorted(folder.glob("*.srw"))
    for path in files:
        lines = path.read_text("ascii").splitlines()
        assert len(lines[0].split(",")) == 10 and len(lines) == 5 + 8760
    return [pd.read_csv(path, skiprows=[0, 1, 3, 4]) for path in files]


def test_sams_years_have_our_hours_and_our_density(written):
    result, folder = written
    hours = pd.concat(sam_years(folder))
    ours = result.series[result.series.index.strftime("%m%d") != "0229"]
    assert hours["Speed"].to_numpy() == pytest.approx(ours["speed"].to_numpy(), abs=1e-3)
    density = 101325 * hours["Pressure"] / 287.05 / (hours["Temperature"] + 273.15)
    assert density.to_numpy() == pytest.approx(ours["air_density"].to_numpy(), abs=1e-4)
    again = read_measurements(folder / "long_term_2013.srw")
    assert again["speed"].mean() == pytest.approx(ours["speed"]["2013"].mean(), rel=1e-3)


@pytest.mark.parametrize("step", ["10min", "3h", "D"])
def test_sams_years_are_whole_whatever_the_step_the_period_and_the_gaps(step, tmp_path):
    reference = wind("2012-07", "2016-07", step)
    reference["speed"] *= np.where(reference.index.month == 1, 1.5, 1)
    reference.iloc[::7, 1] = np.nan
    site = site_of(reference)["2015-07":]
    holed = reference.drop(reference["2013-09":"2013-09"].index)
    result = correct(site, holed, period="2012-07/2016-06", export="sam", **PLACE)
    write_results(result, tmp_path)
    years = sam_years(tmp_path)
    hours = pd.concat(years)
    assert len(years) == 4 and hours.notna().all().all()
    assert hours["Speed"].mean() == pytest.approx(result.mean_speed, rel=0.005)
    assert hours["Speed"][hours.index < 744].mean() > 1.25 * result.mean_speed


def test_a_later_run_leaves_none_of_an_earlier_ones_exports(tmp_path):
    (tmp_path / "mine.srw").touch()
    for export in (EVERY, ()):
        write_results(correct(SITE, REFERENCE, export=export, **PLACE), tmp_path)
    assert [p.name for p in tmp_path.iterdir() if p.suffix in (".srw", ".yaml")] == ["mine.srw"]
    assert not (tmp_path / "long_term_windkit.nc").exists()


@pytest.mark.parametrize(
    ("export", "options", "mend"),
    [
        ("windkit", {"height": 80}, "`lat`"),
        ("sam", {}, "`height`"),
        ("sam", PLACE | {"method": "weibull-scale"}, "`method`"),
        ("windio", {"method": "wind-index"}, "`method`"),
        ("windkit", PLACE | {"reference_direction": "none"}, "directions"),
        ("wasp", {}, "windkit"),
    ],
)
def test_an_export_that_the_result_cannot_fill_is_refused(export, options, mend):
    with pytest.raises(InputError, match=f"`export='{export}'`.*{mend}"):
        correct(SITE, REFERENCE, export=export, **options)


def test_the_tabs_title_keeps_every_letter_in_ascii(written):
    title = (written[1] / "long_term.tab").read_text("ascii").splitlines()[0]
    assert title.startswith("Long-term wind 2011-2016 at Hovsore Aero") and "lyudi" in title


@pytest.mark.parametrize(
    ("method", "options"),
    [("least-squares", {}), ("speedsort", {}), ("regression", {"fixed_sectors": True})],
)
def test_a_veer_that_differs_by_sector_leaves_no_direction_empty(method, options):
    veer = 25 * np.sin(np.radians(2 * REFERENCE["direction"]))
    site = SITE.assign(direction=(REFERENCE["direction"] + veer) % 360)
    direction = correct(site, REFERENCE, method, **options).series["direction"]
    assert np.bincount((direction // 2).astype(int), minlength=180).min() > 0
    missed = (direction - REFERENCE["direction"] - veer + 180) % 360 - 180
    assert missed.abs().max() < 6
