"""A result is never read as a measurement."""

import json
import shutil
import zipfile
from pathlib import Path

import pandas as pd
import pytest

import longwind
from longwind.client.files import uploads_of
from tests.outputs.commands import BATCH, CORRECT, EXTRACT, INSPECT


def figures(output):
    document = json.loads(output)
    return [document[part] for part in ("long_term", "uncertainty", "notices", "provenance")]


@pytest.mark.parametrize("out", ["Hill/result", "Hill"])
def test_a_run_into_the_masts_folder_gives_the_same_answer_again(run, out):
    first = figures(run(f"{CORRECT} --out {out} --json"))
    run(f"{INSPECT} --out {out}")
    run(f"{EXTRACT} --out Hill/point.csv")
    shutil.copy(f"{out}/long_term_series.csv", f"{out}/long_term_series - Copy.csv")
    assert figures(run(f"{CORRECT} --out {out} --json")) == first
    assert [each.name for each in uploads_of([Path("Hill")], False)] == ["mast.csv"]


def test_a_folder_that_longwind_made_for_results_is_passed_over_whole(run):
    first = figures(run(f"{CORRECT} --out Hill/result --json"))
    Path("Hill/result/long_term_series.csv").rename("Hill/result/for the bank.csv")
    assert figures(run(f"{CORRECT} --json")) == first


def test_measurements_in_a_subfolder_still_count_after_a_run_wrote_there(run):
    Path("Hill/2016").mkdir()
    Path("Hill/mast.csv").rename("Hill/2016/mast.csv")
    first = figures(run(f"{CORRECT} --out Hill/2016 --json"))
    assert figures(run(f"{CORRECT} --json")) == first


def test_a_folder_of_results_that_was_emptied_can_hold_measurements(run):
    truth = longwind.correct("Hill", "era5.csv").mean_speed
    run(f"{CORRECT} --out Hill/2016")
    for path in Path("Hill/2016").glob("[!.]*"):
        path.unlink()
    Path("Hill/mast.csv").rename("Hill/2016/mast.csv")
    assert longwind.correct("Hill", "era5.csv").mean_speed == truth


def test_a_wildcard_that_also_matches_the_exports_means_the_measurements(run):
    line = "correct Hill/*.csv --reference era5.csv --out Hill --json"
    assert figures(run(line)) == figures(run(line))


def test_the_results_of_0_3_0_are_passed_over_in_a_folder_and_in_a_zip():
    old = zipfile.ZipFile(Path(__file__).parents[1] / "release/unlisted_outputs.zip")
    results = ("result/", "study/", "inspected/", "scores/", "portfolio/")
    old.extractall("Hill", [name for name in old.namelist() if name.startswith(results)])
    truth = longwind.correct("Hill/mast.csv", "era5.csv")
    for mast in ("Hill", shutil.make_archive("Hill", "zip", "Hill")):
        found = longwind.correct(mast, "era5.csv")
        assert found.mean_speed == truth.mean_speed and len(found.notices) == len(truth.notices)


def test_a_folder_of_nothing_but_results_is_refused(run, longwind_cli):
    run(f"{CORRECT} --out r")
    code, _, err = longwind_cli("correct", "r", "--reference", "era5.csv")
    assert code == 2 and "only those that longwind wrote" in err


def test_a_folder_of_extracted_series_is_a_reference(run):
    for years in ("2011-2013", "2014-2016"):
        run(f"{EXTRACT} --period {years} --out own/{years}.csv")
    assert longwind.correct("Hill", "own").long_term.period == "2011-2016"


def test_a_portfolio_that_writes_in_its_masts_folders_follows_the_masts(run):
    def row():
        return json.loads(run(f"{BATCH} --report --out . --json"))["sites"][0]

    first = row()
    assert row()["status"] == "skipped"
    mast = pd.read_csv("Hill/mast.csv", index_col=0)
    mast.assign(speed=1.2 * mast["speed"]).to_csv("Hill/mast.csv")
    assert row()["mean_speed"] == pytest.approx(1.2 * first["mean_speed"], rel=0.005)
