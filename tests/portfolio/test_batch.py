import csv
import json
import os
import shutil

import pandas as pd
import pytest

import longwind
from longwind import Input, InputError
from longwind.jobs.correct import run_correction
from longwind.jobs.ingest import ingest_series
from longwind.lake.storage.store import LakeStore
from longwind.portfolio import running
from longwind.portfolio.table import read_sites
from longwind.system.wildcards import resolve_path
from longwind.system.workers import Workers
from tests.planted import site_of, wind

REFERENCE = wind(step="1D").round(2)
SLOPES = {"hill": 1.2, "dale": 0.8, "shore": 1.0}
ROWS = [
    ["name", "mast", "reference", "lat", "lon", "method"],
    ["Hügel, west", "hill.csv", "reference.csv", "53.5", "-6.25", ""],
    ["007", "dale.csv", "reference.csv", "", "", "variance-ratio"],
]


@pytest.fixture
def folder(tmp_path):
    REFERENCE.to_csv(tmp_path / "reference.csv")
    for name, slope in SLOPES.items():
        site_of(REFERENCE, slope, 0.03).loc["2016"].to_csv(tmp_path / f"{name}.csv")
    (tmp_path / "sites.csv").write_text("mast\n" + "".join(f"{name}.csv\n" for name in SLOPES))
    return tmp_path


def statuses(folder, **options):
    options = options if "lake" in options else {"reference": folder / "reference.csv"} | options
    rows = longwind.batch(folder / "sites.csv", folder / "out", **options)["sites"]
    return " ".join(row["status"] for row in rows)


def test_each_site_gets_its_planted_mean_and_the_document_of_correct(folder):
    ticks = []
    summary = longwind.batch(
        folder / "sites.csv",
        folder / "out",
        folder / "reference.csv",
        threads=3,
        report=True,
        progress=lambda *tick: ticks.append(tick),
    )
    assert ticks == [(1, 3), (2, 3), (3, 3)]
    for row, (name, slope) in zip(summary["sites"], SLOPES.items(), strict=True):
        assert row["mean_speed"] == pytest.approx(slope * REFERENCE["speed"].mean(), rel=0.01)
        alone = longwind.correct(folder / f"{name}.csv", folder / "reference.csv", name=name)
        assert json.loads((folder / "out" / name / "result.json").read_text()) == alone.to_dict()
        assert f"{alone.mean_speed:.2f}" in (folder / "out" / name / "report.html").read_text(
            "utf-8"
        )
    assert json.loads((folder / "out" / "summary.json").read_text()) == summary
    table = pd.read_csv(folder / "out" / "summary.csv", dtype=str)
    assert table["mean_speed"].tolist() == [str(row["mean_speed"]) for row in summary["sites"]]


def test_bad_sites_are_rows_with_their_reasons_and_exit_2(folder, longwind_cli):
    (folder / "sites.csv").write_text(
        "name,mast,height\ngone,none.csv\nlow,dale.csv,-3\nsound,hill.csv\nblank,\nwide,hill.csv,8,0\n"
    )
    arguments = ("--reference", folder / "reference.csv", "--out", folder / "out", "--json")
    code, out, err = longwind_cli("batch", folder / "sites.csv", *arguments)
    assert code == 2 and "4 of 5 sites failed" in err
    gone, low, sound, blank, wide = (row["error"] for row in json.loads(out)["sites"])
    assert "none.csv" in gone and "`height=-3`" in low and sound is None
    assert "Line 5 has no mast" in blank and "Line 6 has more cells" in wide


def test_a_fault_of_our_own_stops_only_its_site(folder, monkeypatch, longwind_cli):
    def faulty(job):
        return 1 / 0 if job.options.name == "hill" else run_correction(job)

    monkeypatch.setattr(running, "run_correction", faulty)
    arguments = ("--reference", folder / "reference.csv", "--out", folder / "out")
    code, out, _ = longwind_cli("batch", folder / "sites.csv", *arguments, "--threads", 1)
    assert code == 1 and "ZeroDivisionError" in out and "2 corrected" in out


@pytest.mark.slow
def test_a_rerun_corrects_just_what_changed(folder, tmp_path_factory):
    every, none = "corrected corrected corrected", "skipped skipped skipped"
    assert statuses(folder) == every
    assert statuses(shutil.copytree(folder, tmp_path_factory.mktemp("moved") / "here")) == none
    site_of(REFERENCE, 0.9).loc["2016"].to_csv(folder / "dale.csv")
    (folder / "out" / "shore" / "result.json").unlink()
    assert statuses(folder) == "skipped corrected corrected"
    assert statuses(folder, again=True) == statuses(folder, period="2006-2016") == every
    REFERENCE["2006":].to_csv(folder / "reference.csv")
    assert statuses(folder, period=(2006, 2016)) == every


def test_a_report_is_written_again_with_each_later_result_and_never_deleted(folder):
    (folder / "sites.csv").write_text("mast\nhill.csv\n")
    report = folder / "out/hill/report.html"
    assert statuses(folder) == "corrected" and not report.exists()
    assert statuses(folder, report=True) == "corrected" and statuses(folder) == "skipped"
    assert statuses(folder, again=True) == "corrected" and report.exists()
    assert statuses(folder, seed=77) == "corrected" and "seed = 77" in report.read_text("utf-8")


def test_a_site_whose_result_was_edited_fails_alone_and_keeps_the_edit(folder):
    statuses(folder)
    (folder / "out/dale/result.json").write_text("{}")
    assert statuses(folder) == "skipped failed skipped"
    assert (folder / "out/dale/result.json").read_text() == "{}"


def test_a_site_that_fails_later_keeps_its_old_result_and_says_so(folder):
    statuses(folder)
    (folder / "hill.csv").rename(folder / "away.csv")
    assert statuses(folder) == "failed skipped skipped"
    assert "hill.csv" in (folder / "out/hill/FAILED.txt").read_text()
    (folder / "away.csv").rename(folder / "hill.csv")
    assert statuses(folder) == "skipped skipped skipped"
    assert not (folder / "out/hill/FAILED.txt").exists()


def test_a_lakes_new_version_redoes_its_sites_and_not_those_with_files(folder):
    (folder / "sites.csv").write_text(
        "mast,lat,lon,reference\nhill.csv,1,2\ndale.csv,,,reference.csv"
    )
    for years, wanted in ((slice("2006", None), "corrected"), (slice("2005"), "skipped")):
        REFERENCE[years].to_csv(part := folder / "part.csv")
        ingest_series(LakeStore.at(folder / "lake"), "daily", Input([part], height=80), 1, 2)
        assert statuses(folder, lake=folder / "lake") == f"corrected {wanted}"
        assert statuses(folder, lake=folder / "lake") == "skipped skipped"


def test_names_stay_text_and_inside_the_folder(folder):
    names = ["../../up", "=1+1", "summary.csv", "NUL", "a/b", "a:b", "x" * 200]
    table = pd.DataFrame({"mast": folder / "hill.csv"}, pd.Index(names, name="name"))
    rows = longwind.batch(table, folder / "out", folder / "reference.csv")["sites"]
    assert [row["name"] for row in rows] == names
    assert len(list((folder / "out").glob("*/result.json"))) == len(names)
    assert pd.read_csv(folder / "out" / "summary.csv")["name"][1] == "'=1+1"


def test_a_cluster_gives_the_threads_summary_and_outlives_a_task_that_kills(folder):
    import dask
    from distributed import LocalCluster

    arguments = folder / "sites.csv", folder / "out", folder / "reference.csv"
    on_threads = longwind.batch(*arguments)
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        LocalCluster(
            n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
    ):
        address = cluster.scheduler_address
        assert longwind.batch(*arguments, again=True, scheduler=address) == on_threads
        assert Workers(address).run([lambda: os._exit(1)], lambda index: f"lost {index}") == [
            "lost 0"
        ]


def saved(path, rows, delimiter=",", encoding="utf-8"):
    with path.open("w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows(rows)
    return path


@pytest.mark.parametrize("form", ["german", "utf-16", "titled", "workbook", "worded"])
def test_a_table_gives_the_same_sites_however_it_was_saved(tmp_path, form):
    path, header, body = tmp_path / "other.csv", ROWS[0], ROWS[1:]
    if form == "german":
        rows = [[*row[:3], *(cell.replace(".", ",") for cell in row[3:])] for row in ROWS]
        saved(path, rows, ";", "cp1252")
    elif form == "utf-16":
        saved(path, ROWS, "\t", "utf-16")
    elif form == "titled":
        saved(path, [["Portfolio"], [], header, [""] * 6, ["# north"], *body], ",", "utf-8-sig")
    elif form == "workbook":
        pd.DataFrame(body, columns=header).to_excel(path := path.with_suffix(".xlsx"), index=False)
    else:
        saved(
            path, [["Site", "Mast ", "References", "Latitude (°N)", "lon_deg", "--method"], *body]
        )
    (hill, dale), warnings = found = read_sites(path)
    assert found == read_sites(saved(tmp_path / "clean.csv", ROWS)) and not warnings
    assert (hill.name, dale.name, hill.arguments["lon"]) == ("Hügel, west", "007", "-6.25")
    assert (hill.folder, hill.arguments["mast"]) == (tmp_path, ["hill.csv"])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("name,lat\na,1", "no column `mast`"),
        ("mast", "lists no sites"),
        ("mast,hub hieght\na.csv,90", "close to 'hub_height'"),
        ("mast,Height (ft)\na.csv,90", "close to 'height'"),
        ("mast,month-first\na.csv,yes", "close to 'day_first'"),
        ("mast,lat,latitude\na.csv,1,1", "two columns"),
        ("mast\none/Hill.csv\ntwo/hill.csv", "line 3 is a second site"),
    ],
)
def test_a_table_that_could_mislead_is_refused(tmp_path, text, words):
    (path := tmp_path / "sites.csv").write_text(text)
    with pytest.raises(InputError, match=words):
        read_sites(path)


def test_other_columns_are_said_to_be_unused_and_a_cell_may_list_files(tmp_path):
    (path := tmp_path / "sites.csv").write_text("mast,Owner,notes\nraw\\a.csv; b.csv,Ann,new")
    (site,), (warning,) = read_sites(path)
    paths = [resolve_path(text, site.folder) for text in site.arguments["mast"]]
    assert paths == [tmp_path / "raw/a.csv", tmp_path / "b.csv"]
    assert "Owner, notes" in warning.message


@pytest.mark.slow
def test_tasks_run_in_other_processes_and_a_killed_one_takes_no_other_with_it():
    tasks = [os.getpid, lambda: os._exit(1), os.getpid, os.getpid]
    first, lost, *rest = Workers(threads=2).run_in_processes(tasks, lambda index: f"lost {index}")
    assert lost == "lost 1" and all(pid != os.getpid() and pid > 0 for pid in (first, *rest))
