"""A `site.toml` gives what the same job gives from flags."""

import json
import shutil
import tomllib
from pathlib import Path

import pytest

import longwind
from tests.planted import site_of, wind

FILES = "data/mast.csv", "--reference", "data/era5.csv", "data/station.csv"
OPTIONS = (
    *("--method", "regression", "--no-veer", "--period", "2006-2015", "--time-shift", "0"),
    *("--name", 'Søren\'s "hill" \\ 2', "--lat", "-33.5", "--lon", "18", "--month-first"),
    *("--reference-unit", "station:knots", "--reference-unit", "m/s", "--keep", "icing", "spike"),
    *("--exclude", "data/out.csv", "--power-curve", "data/curve.csv", "--rose-sectors", "16"),
    *("--uncertainty", "shear=1.5", "--uncertainty", "wakes=3% energy"),
)
JOB = 'mast = "data/mast.csv"\nreference = "data/era5.csv"\n'


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    (data := tmp_path / "project" / "data").mkdir(parents=True)
    (reference := wind("2005", "2017", "1D")).to_csv(data / "era5.csv")
    site_of(reference, 1.9, seed=3).to_csv(data / "station.csv")
    site_of(reference)["2016":].to_csv(data / "mast.csv")
    (data / "out.csv").write_text("sensor,start,stop\nAll,2016-03-01,2016-03-20\n")
    (data / "curve.csv").write_text("speed,power\n3,0\n8,900\n12,2000\n25,2000\n")
    monkeypatch.chdir(data.parent)
    return data.parent


@pytest.fixture
def result(longwind_cli):
    def run(*words):
        code, out, err = longwind_cli(*words, "--json")
        assert code == 0, err
        return json.loads(out)

    return run


def test_a_runs_own_file_repeats_it_after_the_project_has_moved(result, project, monkeypatch):
    first = result("correct", *FILES, *OPTIONS, "--out", "result")
    monkeypatch.chdir(project.parent)
    shutil.move(project, "elsewhere")
    assert result("correct", "--config", "elsewhere/result/site.toml", "--out", "again") == first
    written = tomllib.loads(Path("again/site.toml").read_text("utf-8"))
    assert (written["format_version"], written["mast"]) == (1, ["../elsewhere/data/mast.csv"])


def test_the_library_writes_one_for_files_and_none_for_frames(result):
    from_files = longwind.correct("data/mast.csv", "data/era5.csv", period=(2006, 2015), seed=4)
    longwind.write_results(from_files, "files")
    assert result("correct", "--config", "files/site.toml") == from_files.to_dict()
    frame = longwind.read_measurements("data/mast.csv")
    longwind.write_results(longwind.correct(frame, "data/era5.csv"), "files")
    assert not Path("files/site.toml").exists()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_one_that_was_typed_on_windows_gives_the_flags_result(result, encoding):
    text = """
        mast = 'data\\ma*.csv'  # every file
        reference = ["data/era5.csv", "data/station.csv"]
        name = "Søren"
        period = [2006, 2015]
        reference-unit = "station:knots"
        [uncertainty]
        anemometer = 1.5
    """
    Path("site.toml").write_text(text, encoding, newline="\r\n")
    flags = "--name Søren --period 2006-2015 --reference-unit station:knots"
    expected = result("correct", *FILES, *flags.split(), "--uncertainty", "anemometer=1.5")
    assert result("correct", "--config", "site.toml") == expected


def test_a_flag_replaces_its_key_and_each_command_takes_its_own(result):
    Path("site.toml").write_text(JOB + 'method = "kh"\nheight = 60\nexclude = "data/out.csv"\n')
    document = result("correct", "--config", "site.toml", "--height", 80)
    assert (document["method"], document["site"]["height_m"]) == ("kh", 80)
    assert result("inspect", "--config", "site.toml")["records"] == 366 - 20
    assert result("study", "trend", "--config", "site.toml")["record"] == "era5"
    assert result("validate", "--config", "site.toml", "--months", 6, "--windows", 1)


def test_a_run_never_writes_over_a_file_that_someone_has_written_in(result):
    Path("site.toml").write_text(text := f"# agreed with the bank\n{JOB}")
    result("correct", "--config", "site.toml", "--method", "kh", "--out", ".")
    assert Path("site.toml").read_text() == text
    assert result("correct", "--config", "site.last-run.toml")["method"] == "kh"
    for method in ("kh", "matrix"):
        result("correct", "--config", "site.toml", "--method", method, "--out", "own")
    assert [each.name for each in Path("own").glob("*.toml")] == ["site.toml"]
    assert result("correct", "--config", "own/site.toml")["method"] == "matrix"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (JOB + "hub_hight = 120", "Did you mean hub_height"),
        (JOB + "no_screen = true", "Did you mean screen"),
        (JOB + "out = 'result'", "Give --out on the command line"),
        (JOB + "[options]\nheight = 80", "Remove the line [options]"),
        (JOB + "[uncertainty]\ncup = 1\nshear = 0.2", "shear is under the heading [uncertainty]"),
        (JOB + "hub-height = 1\nhub_height = 2", "a key twice"),
        (JOB + "lat = 95\nlon = 0", "site.toml: `lat=95`"),
        (JOB + "period = 2016-01-01", "site.toml: `period`"),
        (JOB + "method = ['kh']", "`method`: Input should be a valid string"),
        (JOB + "power_curve = 3", "write power_curve in quotes"),
        (JOB + "format_version = 2", "Upgrade longwind"),
        ('mast = "C:\\Users\\mast.csv"', "in single quotes"),
        ("mast = 2016", "write mast in quotes"),
        ("lat = 1\nlon = 2", "Give the mast's files"),
    ],
)
def test_a_fault_is_named_with_its_fix(longwind_cli, text, words):
    Path("site.toml").write_text(text)
    code, _, err = longwind_cli("correct", "--config", "site.toml")
    assert code == 2 and words in err
