import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import longwind
from longwind.cli import parser_for
from longwind.jobs.commands import CORRECT
from longwind.messages import flag_of
from tests.planted import site_of, wind


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder, reference = tmp_path_factory.mktemp("in"), wind()
    site_of(reference).loc["2016"].rename(columns={"speed": "WS80 (m/s)"}).to_csv(
        folder / "mast.csv"
    )
    reference.to_csv(folder / "a.csv.gz")
    site_of(reference, 0.9, seed=5).to_csv(folder / "b.csv")
    reference.loc[:"2010"].to_csv(folder / "old.csv")
    (folder / "empty.csv").touch()
    return folder


@pytest.mark.slow
def test_json_is_all_of_standard_output_and_is_the_librarys(files, tmp_path):
    references = [files / "a.csv.gz", files / "b.csv"]
    command = [
        "correct",
        files / "mast.csv",
        "--reference",
        *references,
        "--json",
        "--out",
        tmp_path,
    ]
    done = subprocess.run(
        [sys.executable, "-m", "longwind", *command], capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert json.loads(done.stdout) == longwind.correct(files / "mast.csv", references).to_dict()
    assert (tmp_path / "report.html").exists()


def test_the_summary_says_which_columns_were_taken(files, longwind_cli):
    code, out, _ = longwind_cli(
        "correct", files / "mast.csv",
        "--reference", files / "a.csv.gz", "--reference", files / "b.csv",
        "--method", "least-squares", "--through-origin", "--no-veer", "--lat", 53, "--lon", -6.2,
    )  # fmt: skip
    assert code == 0 and out.startswith("Long-term mean speed at 80 m: 7.")
    assert "WS80 (m/s) at 80 m" in out and "b (speed, direction)" in out and "P90" in out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("mast.csv --reference old.csv", "do not overlap"),
        ("empty.csv --reference b.csv", "empty.csv is empty"),
        ("absent.csv --reference b.csv", "Check the path"),
        ("mast.csv --reference b.csv --period 1980-1999", "does not cover"),
        (
            "mast.csv --reference b.csv --reference-speed x",
            "--reference-speed x: there is no such column",
        ),
        ("mast.csv --reference b.csv --lat 95 --lon 0", "--lat 95"),
        ("mast.csv --reference b.csv --out b.csv", "Cannot write in b.csv"),
        ("mast.csv --hubheight 100", "Did you mean --hub-height?"),
        ("result/site.toml", "give it after --config"),
        ("mast.csv --lake nowhere", "needs the site's position"),
        ("mast.csv --lake nowhere --lat 1 --lon 2", "has no datasets"),
    ],
)
def test_bad_input_exits_2_with_only_a_message(files, longwind_cli, monkeypatch, arguments, words):
    monkeypatch.chdir(files)
    code, out, err = longwind_cli("correct", *arguments.split(), "--json")
    assert (code, out) == (2, "") and words in err and "Traceback" not in err


def test_inspect_needs_no_reference(longwind_cli):
    from longwind.demo import MAST

    code, out, _ = longwind_cli("inspect", MAST)
    assert code == 0 and "Dir38mS" in out and "frozen" in out and "2017  " in out
    document = json.loads(longwind_cli("inspect", MAST, "--json")[1])
    assert (document["step"], document["height_m"], len(document["coverage_by_month"])) == (
        "10 min",
        80,
        23,
    )


def test_every_option_is_a_flag(longwind_cli):
    text = longwind_cli("correct", "--help-all")[1].replace("--no-", "--")
    assert [name for name in CORRECT.keywords - {"mast"} if flag_of(name) not in text] == []


@pytest.mark.parametrize("command", ["correct", "inspect", "validate", "study", "batch"])
def test_the_usual_help_fits_a_screen_and_its_example_parses(longwind_cli, monkeypatch, command):
    monkeypatch.setenv("COLUMNS", "100")
    code, out, _ = longwind_cli(command, "--help")
    assert code == 0 and len(out.splitlines()) <= 40 and "--help-all" in out
    program, *words = out.splitlines()[-1].split()
    assert program == "longwind" and parser_for(words).parse_args(words).out


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt" or not shutil.which("bash"), reason="needs bash")
@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ("longwind cor", "correct"),
        ("longwind correct mast.csv --hub", "--hub-height"),
        ("longwind correct --method var", "variance-ratio"),
        ("longwind correct --unit kn", "knots"),
        ("longwind correct ma", "mast.csv"),
        ("longwind lake ver", "verify"),
    ],
)
def test_tab_completes_in_bash(files, line, offered):
    script = (
        'eval "$(longwind completion bash)"; read -a hook <<< "$(complete -p longwind)"; '
        'COMP_LINE=$1 COMP_POINT=${#1} "${hook[-2]}" longwind; echo ${COMPREPLY[@]}'
    )
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    how = {"cwd": files, "env": os.environ | {"PATH": path}, "capture_output": True, "text": True}
    assert subprocess.run(["bash", "-c", script, "-", line], **how).stdout.split() == [offered]


def test_help_imports_no_science():
    script = (
        "import sys; from longwind.cli import main\ntry: main(['--help'])\n"
        "finally: print(*sys.modules)"
    )
    loaded = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True
    ).stdout.split()
    assert "longwind.cli" in loaded and not {"numpy", "pandas", "pydantic"} & set(loaded)


def test_the_demo_corrects_the_mast_from_a_lake(longwind_cli, tmp_path):
    code, out, _ = longwind_cli("demo", "--out", tmp_path)
    document = json.loads((tmp_path / "result.json").read_text())
    assert code == 0 and str(tmp_path / "report.html") in out
    # brightwind gives 7.563 to 7.585 m/s on this mast.
    assert document["long_term"]["mean_speed"] == pytest.approx(7.574, rel=0.005)
    assert len(document["references"]) == 4 and document["long_term"]["period"] == "2000-2016"
