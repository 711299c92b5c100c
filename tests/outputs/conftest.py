import shlex
from pathlib import Path

import pytest

from longwind import Input
from longwind.jobs.ingest import ingest_series
from longwind.lake.storage.store import LakeStore
from tests.planted import site_of, wind


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    """A working folder with a reference, a mast's folder, a table of sites and a lake."""
    folder = tmp_path / "project"
    folder.mkdir()
    monkeypatch.chdir(folder)
    reference = wind("2011", "2017", "1D").round(2)
    reference.to_csv("era5.csv")
    Path("Hill").mkdir()
    site_of(reference).loc["2016-01":"2016-06"].round(2).to_csv("Hill/mast.csv")
    Path("sites.csv").write_text("name,mast\nHill,Hill\n")
    ingest_series(LakeStore.at("lake"), "own", Input([Path("era5.csv")], height=80), 53, -6)
    return folder


@pytest.fixture
def run(longwind_cli):
    """Return a function that runs a command line that must succeed, and returns its output."""

    def succeed(line):
        code, out, err = longwind_cli(*shlex.split(line))
        assert code == 0, err
        return out

    return succeed
