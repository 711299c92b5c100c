import html
import json
import os

import numpy as np
import pytest
import xarray as xr

import longwind
from longwind.lake.descriptions import find_description
from longwind.lake.ingest.provider_files import ingest
from longwind.lake.storage.store import LakeStore
from longwind.system.workers import Workers
from tests.lake.provider_files import era5, hours, saved
from tests.planted import site_of, wind

ODD_NAME = "$x$ & co" if os.name == "nt" else "<b>$x$ & co"  # Windows has no < in a name


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder, weather = tmp_path_factory.mktemp("studies"), wind("1985", "2020", "1D")
    site_of(weather).loc["2016":].round(2).to_csv(folder / "mast.csv")
    for seed, name in enumerate([ODD_NAME, "b", "c"], start=2):
        site_of(weather, 1.0, 0.1, seed=seed).round(2).to_csv(folder / f"ref {name}.csv")
    (weather["speed"].loc["2014":] ** 2).resample("MS").sum().rename("MWh").to_csv(
        folder / "farm.csv"
    )
    return folder


@pytest.mark.parametrize("name", longwind.STUDIES)
def test_each_study_is_a_command_with_a_report_and_the_librarys_document(
    name, files, longwind_cli, tmp_path
):
    site, options = ("farm", {"quantity": "production"}) if name == "extension" else ("mast", {})
    site, references = files / f"{site}.csv", sorted(files.glob("ref*"))
    flags = [word for key, value in options.items() for word in (f"--{key}", value)]
    code, out, err = longwind_cli(
        "study", name, site, "--reference", *references, *flags, "--out", tmp_path
    )
    assert code == 0, err
    assert "None" not in out and "nan" not in out
    written = json.loads((tmp_path / "result.json").read_text())
    assert written == longwind.study(name, site, references, **options)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "<svg" in page and "<b>$x$" not in page and html.escape(ODD_NAME) in page


def test_a_correction_has_three_studies_or_all_and_says_why_one_is_skipped(files, tmp_path):
    arguments = files / "mast.csv", files / "ref b.csv"
    assert list(longwind.correct(*arguments).to_dict()["studies"]) == list(longwind.STUDIES[:3])
    result = longwind.correct(*arguments, study="all")
    studies = result.to_dict()["studies"]
    assert {name for name in studies if "skipped" in studies[name]} == {"extension", "collocation"}
    page = longwind.write_results(result, tmp_path).read_text("utf-8")
    assert page.count("<details>") == 12 and page.index('class="answer"') < page.index("<details>")


@pytest.mark.slow
def test_each_node_of_the_maps_has_what_the_study_gives_there(longwind_cli, tmp_path):
    time, lake = hours("1990", "2010", "6h"), tmp_path / "lake"
    yearly = 1 + 0.04 * np.random.default_rng(1).standard_normal((20, 3, 4))
    yearly += 0.002 * np.arange(20)[:, None, None] * np.arange(4)
    file = saved(era5(time, scale=yearly[time.year - 1990]), tmp_path / "era5.nc")
    ingest(LakeStore.at(lake), "era5", [file], find_description("era5", None), Workers())
    code, _, err = longwind_cli(
        *("lake", "map", "--lake", lake, "--dataset", "era5", "--future-years", 5),
        *("--out", tmp_path / "maps.nc"),
    )
    assert code == 0, err
    assert (tmp_path / "maps.png").read_bytes().startswith(b"\x89PNG")
    place = {"lat": 53.5, "lon": -5.75, "height": 100}
    with xr.open_dataset(tmp_path / "maps.nc") as maps:
        node = maps.sel(place).load()
    trend = longwind.study("trend", lake=lake, **place)
    period = longwind.study("reference-period", lake=lake, future_years=5, **place)
    means = longwind.extract(lake, "era5", **place)["speed"].resample("YS").mean()
    assert node["iav_percent"] == pytest.approx(100 * means.std() / means.mean(), 0.01)
    assert node["trend_percent_a_decade"] == pytest.approx(trend["trend_percent_a_decade"], 0.01)
    assert node["best_years"] == period["best_years"]
    errors = (means.rolling(11).mean().shift(5) / means.rolling(5).mean() - 1).abs()
    assert node["mean_error_percent"] == pytest.approx(100 * errors.mean(), 0.02)
