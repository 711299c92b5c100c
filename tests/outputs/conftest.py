import shlex
from pathlib import Path

import pytest

from longwind.lake.ingest.station_files import ingest_point
from longwind.lake.storage.store import Store
from longwind.options import ReadOptions
from tests.planted import site_of, wind


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    """A working folder with a reference, a mast's folder, a table of sites and a lake."""
    (folder := tmp_path / "project").mkdir()
    monkeypatch.chdir(folder)
    reference = wind("2011", "2017", "1D").round(2)
    reference.to_csv("era5.csv")
    Path("Hill").mkdir()
    site_of(reference).loc["2016-01":"2016-06"].round(2).to_csv("Hill/mast.csv")
    Path("sites.csv").write_text("name,mast\nHill,Hill\n")
    ingest_point(Store.at("lake"), "own", [Path("era5.csv")], 53, -6, ReadOptions(height=80))
    return folder


@pytest.fixture
def run(longwind_cli):
    """Runs a command line that must succeed, and gives its output."""

    def succeed(line):
        code, out, err = longwind_cli(*shlex.split(line))
        assert code == 0, err
        return out

    return succeed
