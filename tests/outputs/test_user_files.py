"""No command replaces or deletes a file that it cannot prove to be its own."""

import errno
import os
import random
import shlex
import tomllib
import zipfile
from pathlib import Path

import pytest

import longwind
from longwind import InputError, StorageError
from longwind.jobs import result as result_module
from longwind.lake.descriptions import find_description
from longwind.lake.ingest.provider_files import ingest
from longwind.lake.storage.store import LakeStore
from longwind.system.workers import Workers
from tests.lake import provider_files
from tests.outputs.commands import BATCH, CORRECT, EXTRACT, INSPECT, MAP, STUDY, VALIDATE, contents


@pytest.fixture
def refused(longwind_cli):
    """Runs a command line that must be refused with nothing changed, and gives the message."""

    def refuse(line):
        before = contents()
        code, _, err = longwind_cli(*shlex.split(line))
        assert code == 2 and contents() == before, err
        return err

    return refuse


@pytest.mark.parametrize(
    ("line", "name"),
    [
        (f"{CORRECT} --out .", "report.html"),
        (f"{CORRECT} --out .", "tables.xlsx"),
        (f"{CORRECT} --out .", "result.json"),
        (f"{CORRECT} --export sam --out .", "long_term_2012.srw"),
        (f"{STUDY} --out .", "report.html"),
        (f"{INSPECT} --out .", "inspection.html"),
        (f"{VALIDATE} --out .", "validation.png"),
        (f"{BATCH} --out .", "summary.csv"),
        (f"{EXTRACT} --out point.csv", "point.csv"),
        (f"{MAP} --out maps.nc", "maps.png"),
        ("demo --out .", "report.html"),
    ],
)
def test_a_users_file_in_the_way_stops_the_command_before_it_reads_its_inputs(refused, line, name):
    Path(name).write_text("mine")
    for each in ("era5.csv", "Hill/mast.csv", "lake/own/catalog.json"):
        Path(each).write_text("reading this would fail with another message")
    assert f"{name} is not known to be from an earlier" in refused(line)


@pytest.mark.parametrize("export", ['"sam"', '["sam"]'])
def test_an_export_that_a_site_toml_asks_for_is_checked_before_the_inputs_are_read(refused, export):
    Path("job.toml").write_text(f"export = {export}\n")
    Path("long_term_2012.srw").write_text("mine")
    Path("era5.csv").write_text("reading this would fail with another message")
    assert "long_term_2012.srw is not known" in refused(f"{CORRECT} --config job.toml --out .")


def test_a_users_file_that_only_looks_like_an_export_stays(run):
    Path("long_term_2019.srw").write_text("mine")
    for _ in range(2):
        run(f"{CORRECT} --out .")
    assert Path("long_term_2019.srw").read_text() == "mine"


def test_an_edited_export_is_neither_replaced_nor_deleted(run, refused):
    run(f"{CORRECT} --export windio --out r")
    Path("r/long_term_windio.yaml").write_text("edited")
    assert "has been changed since" in refused(f"{CORRECT} --export windio --out r")
    run(f"{CORRECT} --out r")
    assert Path("r/long_term_windio.yaml").read_text() == "edited"


def test_an_input_is_never_replaced_by_any_spelling_of_its_path(run, refused):
    run(f"{CORRECT} --out r")
    for path in ("r/long_term_series.csv", "Hill/../r/long_term_series.csv"):
        assert "is an input" in refused(f"correct Hill --reference {path} --out r")
    result, before = longwind.correct("Hill", {"a": "r/long_term_series.csv"}), contents()
    with pytest.raises(InputError, match="is an input"):
        longwind.write_results(result, "r")
    assert contents() == before
    Path("copy.csv").write_bytes(Path("r/long_term_series.csv").read_bytes())
    run("correct Hill --reference copy.csv --out r")


def test_a_portfolio_replaces_neither_its_table_nor_another_sites_input(run, refused):
    Path("sites.csv").rename("summary.csv")
    assert "summary.csv is an input" in refused("batch summary.csv --reference era5.csv --out .")
    run("batch summary.csv --reference era5.csv --out p --report")
    series = Path("p/Hill/long_term_series.csv")
    Path("two.csv").write_text(f"name,mast,reference\nHill,Hill,era5.csv\nDale,Hill,{series}\n")
    before = series.read_bytes()
    hill, dale = longwind.batch("two.csv", "p", method="variance-ratio")["sites"]
    assert "is an input" in hill["error"] and dale["status"] == "corrected"
    assert series.read_bytes() == before


@pytest.mark.skipif(os.name == "nt", reason="needs links")
def test_a_link_is_the_users_even_if_it_leads_to_longwinds_own_bytes(run, refused):
    run(f"{CORRECT} --out r")
    Path("r/report.html").rename("sent.html")
    Path("r/report.html").symlink_to("../sent.html")
    assert "report.html" in refused(f"{CORRECT} --out r")


def test_lines_added_to_site_toml_stay_and_so_does_one_that_the_job_reads(run):
    run(f"{CORRECT} --out r")
    written = Path("r/site.toml").read_text()
    run("correct --config r/site.toml --out r")
    assert [path.name for path in Path("r").glob("*.toml")] == ["site.toml"]
    run("correct --config r/site.toml --method kh --out r")
    assert Path("r/site.toml").read_text() == written
    Path("r/site.toml").write_text(edited := written + "seed = 3\n")
    run(f"{CORRECT} --method variance-ratio --out r")
    assert Path("r/site.toml").read_text() == edited
    assert tomllib.loads(Path("r/site.last-run.toml").read_text())["method"] == "variance-ratio"


def test_a_job_of_another_kind_leaves_a_corrections_files(run, refused):
    run(f"{CORRECT} --out r")
    before = contents("r")
    assert "belongs to an earlier correction" in refused(f"{STUDY} --out r")
    assert "earlier correction" in refused(f"{EXTRACT} --out r/long_term_series.csv")
    for line in (f"{INSPECT} --out r", f"{EXTRACT} --out r/a.csv", f"{EXTRACT} --out r/b.csv"):
        run(line)
    del before[Path("r/.longwind-files.jsonl")]
    assert before.items() <= contents("r").items() and Path("r/a.csv").exists()


def test_the_demo_adds_nothing_to_a_lake_of_the_users_own(refused):
    nodes = provider_files.merra2(provider_files.hours("2016-01-01", "2016-01-03"))
    path = provider_files.saved(nodes, Path("own.nc"))
    ingest(LakeStore.at("lake"), "merra2", [path], find_description("merra2", None), Workers())
    assert "not the demo's" in refused("demo --out .")


def test_a_run_that_is_killed_between_two_files_can_be_repeated(run, monkeypatch):
    run(f"{CORRECT} --out r")
    replace = Path.replace

    def killed(path, target):
        if path.parent != target.parent and path.name == "tables.xlsx":
            raise SystemExit(9)
        return replace(path, target)

    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(Path, "replace", killed)
        longwind.write_results(longwind.correct("Hill", "era5.csv", seed=1), "r")
    run(f"{CORRECT} --seed 2 --out r")


def test_a_full_disk_is_named_and_the_last_result_stays(run, longwind_cli, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    run(f"{CORRECT} --out r")
    before = contents()
    monkeypatch.setattr(result_module, "write_correction", full)
    code, _, err = longwind_cli(*f"{CORRECT} --out r".split())
    assert code == 1 and "is full" in err and contents() == before
    with pytest.raises(StorageError, match="is full"):
        longwind.write_results(longwind.correct("Hill", "era5.csv"), "r")


OLD_COMMANDS = (
    "correct mast.csv --reference era5.csv --lat 53 --lon -6 --height 80 --out result",
    "study variability --reference era5.csv --out study",
    "inspect mast.csv --out inspected",
    "validate mast.csv --reference era5.csv --method auto --months 6 --windows 2 --out scores",
    "batch sites.csv --reference era5.csv --again --out portfolio",
    f"{EXTRACT} --period 2016 --out point.csv",
)


@pytest.fixture
def written_by_0_3_0():
    """What release 0.3.0 left after OLD_COMMANDS."""
    zipfile.ZipFile(Path(__file__).parents[1] / "release/unlisted_outputs.zip").extractall()


def test_commands_are_repeated_where_0_3_0_wrote_and_its_files_are_kept(run, written_by_0_3_0):
    with Path("result/long_term_series.csv").open("a") as file:
        file.write("an edit that nothing can show\n")
    Path("result/long_term_2019.srw").write_text("mine")
    before = set(contents().values())
    for line in OLD_COMMANDS * 2:
        run(line)
    assert before <= set(contents().values())
    assert "an edit" not in Path("result/long_term_series.csv").read_text()
    assert Path("result/long_term_2019.srw").read_text() == "mine"
    assert [path.name for path in Path("result").glob("earlier-*")] == ["earlier-results-1"]
    assert [path.name for path in Path("result").glob("*.toml")] == ["site.toml"]


def test_what_is_plainly_the_users_stays_in_place_where_0_3_0_wrote(run, refused, written_by_0_3_0):
    assert "result.json" in refused(f"{STUDY} --out result")
    job = Path("result/site.toml")
    job.write_text(edited := job.read_text() + "seed = 3\n")
    Path("result/report.html").write_text("mine")
    assert "report.html" in refused(OLD_COMMANDS[0])
    Path("result/report.html").unlink()
    run(OLD_COMMANDS[0])
    assert job.read_text() == edited


@pytest.mark.parametrize("seed", range(8))
def test_every_byte_that_the_user_wrote_outlives_random_commands_and_edits(longwind_cli, seed):
    chance, mine, exit_codes = random.Random(seed), contents(), []
    mine = {path: content for path, content in mine.items() if path.parts[0] != "lake"}
    names = "report.html result.json site.toml summary.csv long_term.tab long_term_2012.srw a.csv"
    names += " inspection.json site.last-run.toml receipt.json FAILED.txt long_term_series.csv"
    quick = "--method variance-ratio"
    commands = [
        *(f"{CORRECT} {quick} --out {{}}", f"{CORRECT} --export sam windio --out {{}}"),
        *(f"{CORRECT} --method kh --out {{}}", "correct --config {0}/site.toml --seed 1 --out {0}"),
        f"correct Hill --reference {{0}}/long_term_series.csv {quick} --out {{0}}",
        *(f"{STUDY} --out {{}}", f"{INSPECT} --out {{}}", f"{EXTRACT} --out {{}}/a.csv"),
        *(f"{BATCH} {quick} --report --out .", f"{BATCH} {quick} --again --out ."),
    ]
    for _ in range(36):
        folder, step = chance.choice([".", "Hill"]), chance.random()
        files = sorted(path for path in Path(folder).iterdir() if path.is_file())
        outputs = [path for path in files if path.name not in ("era5.csv", "mast.csv", "sites.csv")]
        if step < 0.6:
            exit_codes.append(longwind_cli(*chance.choice(commands).format(folder).split())[0])
        elif step < 0.85:  # the user writes a file, or adds a line to one
            path = Path(folder, chance.choice(names.split()))
            path = chance.choice(outputs) if outputs and step < 0.75 else path
            with path.open("ab") as file:
                file.write(f"# {chance.random()}\n".encode())
            mine[path] = path.read_bytes()
        else:  # the user moves her files out of the way
            for path in set(mine) & set(outputs):
                kept = path.rename(f".moved-{chance.random()}{path.suffix}")
                mine[kept] = mine.pop(path)
        for path, content in list(mine.items()):
            # Where the user took the list of files away, the results are set aside.
            for aside in path.parent.glob(f"earlier-results-*/{path.name}"):
                if aside.read_bytes() == content and aside not in mine:
                    mine[aside] = mine.pop(path)
        for path, content in mine.items():
            now = path.read_bytes()  # longwind adds lines to its list of files, after the user's
            assert now.startswith(content) if path.suffix == ".jsonl" else now == content, path
    assert set(exit_codes) == {0, 2}
