"""A folder of 0.2.0's `make serve`, opened by `longwind serve`."""

import json
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import pytest

from longwind import Client, InputError, StorageError
from longwind.service.local import migration
from longwind.service.local.opening import opened
from tests.services import Served


@pytest.fixture
def folder(tmp_path):
    zipfile.ZipFile(Path(__file__).parents[1] / "release/service_2.zip").extractall(tmp_path)
    return tmp_path


def add_objects(folder, *rows):
    with closing(sqlite3.connect(folder / "stored.sqlite")) as old, old:
        old.executemany("INSERT INTO objects VALUES (?, ?, '2026-01-01T00:00:00', ?)", rows)


def test_every_file_comes_over_after_a_first_try_that_was_cut_short(folder, monkeypatch):
    odd = "attachment/fixture/8fb61ea91356e364/../a:b?.csv"
    add_objects(folder, ("format-2-sitebucket", odd, b"odd"))
    before = (folder / "stored.sqlite").read_bytes()
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(migration, "_item", lambda *_: 1 / 0)
        with opened(folder):
            pass
    with Served(folder) as service, closing(sqlite3.connect(folder / "stored.sqlite")) as old:
        objects = dict(old.execute("SELECT key, body FROM objects WHERE key NOT LIKE 'parsed/%'"))
        for key, body in objects.items():
            with service.backend.files.open(key) as file:
                assert file.read() == body, key
        assert len(service.files()) == len(objects) and "stored.sqlite" in service.output
        client = Client(service.url, service.token)  # a new token, of the team that is there
        (site,) = client.sites()
        (mast,) = client.files(site)
        assert (mast["state"], mast["landed"][:19]) == ("accepted", "2026-12-24T06:18:10")
        assert len(client.history(site)) == 2
    assert (folder / "stored.sqlite").read_bytes() == before


def test_later_work_is_not_taken_for_a_first_try_when_the_database_is_lost(folder):
    with opened(folder) as backend:
        backend.files.put("mast/a/b/later.csv", b"1")
    backend.database.path.unlink()
    with pytest.raises(InputError, match="from a backup"), opened(folder):
        pass
    assert (folder / "files/mast/a/b/later.csv").exists()


def test_a_dataset_keeps_its_drop_folder(folder):
    plan = json.dumps({"url": "s3://format-2-lakebucket/drop/era5"}).encode()
    keys = {"lake/era5/plan.json": plan, "drop/era5/1.nc": b"CDF", "drop/era5/": b""}
    add_objects(folder, *(("format-2-lakebucket", *each) for each in keys.items()))
    with opened(folder):
        url = json.loads((folder / "lake/era5/plan.json").read_text())["url"]
    assert Path(url, "1.nc").read_bytes() == b"CDF"


def test_a_damaged_file_is_named_and_nothing_is_made_of_it(folder):
    stored = folder / "stored.sqlite"
    stored.write_bytes(stored.read_bytes()[:100_000])
    with pytest.raises(StorageError, match=r"stored\.sqlite"), opened(folder):
        pass
    assert not (folder / "longwind.sqlite").exists()
