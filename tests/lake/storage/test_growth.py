"""A dataset grows in space and in time, and what results cite stays as it was."""

import json
import os
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from longwind import InputError, extract, open_archive
from longwind.lake.descriptions import find_description
from longwind.lake.ingest.provider_files import ingest
from longwind.lake.maintenance import prune, verify
from longwind.lake.storage.catalog import Archive
from longwind.lake.storage.citations import cite
from longwind.lake.storage.places import open_catalog, places_of
from longwind.lake.storage.store import LakeStore
from longwind.system.workers import Workers
from tests.lake.provider_files import LAT, LON, era5, hours, saved, speed_at

WEEK = hours("2020-01-01", "2020-01-08")
FIXTURES = Path(__file__).parents[1]


def assert_holds(lake, time, lat=54, lon=-6, name="era5", scale=1):
    speed = extract(lake, name, lat, lon)["speed"].to_numpy()
    assert speed == pytest.approx(scale * speed_at(time, lat, lon), abs=0.006)


def test_a_dataset_holds_places_on_its_grid_and_refuses_others(put, lake, longwind_cli):
    put(lake, era5(WEEK[:24]), era5(WEEK, LAT - 90, LON + 150))
    put(lake, era5(WEEK[24:48]))
    assert_holds(lake, WEEK[:48])
    assert_holds(lake, WEEK, -36, 144)
    for lat in (LAT + 10.1, LAT + 0.25, 2 * LAT - 90):
        with pytest.raises(InputError, match="does not contain the archive's"):
            put(lake, era5(WEEK, lat))
    _, out, _ = longwind_cli("lake", "info", "--lake", lake, "--dataset", "era5", "--json")
    (other,) = json.loads(out)["other_places"]
    assert open_archive(lake, f"era5/{other['place']}")["lat"].values.tolist() == [
        -36.5,
        -36.25,
        -36,
    ]
    assert_holds(lake, WEEK, -36, 144, f"era5@{other['version']}")


@pytest.mark.parametrize("is_new", [True, False])
def test_two_writers_at_different_places_both_succeed(put, any_lake, tmp_path, monkeypatch, is_new):
    if not is_new:
        put(any_lake, era5(WEEK, LAT - 30))
    paths = [saved(era5(WEEK, LAT + shift), tmp_path / f"{shift}.nc") for shift in (0, 10)]
    both_ready, commit, waited = threading.Barrier(2, timeout=60), Archive.commit, set()

    def at_once(*arguments, **more):
        if threading.get_ident() not in waited:
            waited.add(threading.get_ident())
            both_ready.wait()
        return commit(*arguments, **more)

    monkeypatch.setattr(Archive, "commit", at_once)
    store, description = LakeStore.at(any_lake), find_description("era5", None)
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda path: ingest(store, "era5", [path], description, Workers()), paths))
    assert len(places_of(store, "era5")) == 3 - is_new
    assert_holds(any_lake, WEEK)
    assert_holds(any_lake, WEEK, 64)


@pytest.mark.slow
def test_history_is_sealed_and_later_years_never_rewrite_it(put, lake):
    sealed = put(lake, era5(hours("1990", "2010", "6h"))).archive.catalog.segments
    assert [each.sealed for each in sealed] == [True, True]
    for year in range(2010, 2022):
        segments = put(lake, era5(hours(str(year), str(year + 1), "6h"))).archive.catalog.segments
        assert segments[:2] == sealed and sum(not each.sealed for each in segments) <= 3
    assert sum(each.sealed for each in segments) == 3
    assert_holds(lake, hours("1990", "2022", "6h"))


@settings(max_examples=6)
@given(
    st.lists(
        st.tuples(st.integers(0, 500), st.integers(2, 300), st.booleans()), min_size=3, max_size=6
    )
)
@pytest.mark.slow
def test_a_cited_version_reads_the_same_after_any_ingests_and_prunes(tmp_path_factory, pieces):
    folder, time = tmp_path_factory.mktemp("lake"), hours("2020-01-01", "2021-01-01", "6h")
    store, cited = LakeStore.at(folder), {}

    def read(name):
        return open_archive(folder, name)[["speed", "monthly_speed", "monthly_coverage"]].load()

    for index, (first, length, is_early) in enumerate(pieces):
        data = era5(
            time[first : first + length],
            preliminary_from="2000" if is_early else "2200",
            scale=1 + index / 10,
        )
        archive = ingest(
            store, "era5", [saved(data, folder / "f.nc")], find_description("era5", None), Workers()
        ).archive
        cite(archive)
        cited[f"era5@{archive.catalog.version}"] = read("era5")
        prune(archive, 0)
    for name, before in cited.items():
        assert read(name).identical(before)


def test_cited_versions_share_the_current_segments(put, lake):
    for day in range(7):
        cite(archive := put(lake, era5(WEEK[24 * day : 24 * (day + 1)])).archive)
        prune(archive, 0)
    assert set(archive.store.names("era5/segments")) == {s.name for s in archive.catalog.segments}
    first = min(archive.store.names("era5/cited")).removesuffix(".json")
    assert_holds(lake, WEEK[:24], name=f"era5@{first}")


def test_a_version_that_a_restored_catalog_left_aside_keeps_its_own_values(put, lake):
    put(lake, era5(WEEK[:24]))
    backup = (lake / "era5/catalog.json").read_bytes()
    cite(aside := put(lake, era5(WEEK[:48], scale=2)).archive)
    (lake / "era5/catalog.json").write_bytes(backup)
    for part in (WEEK[24:48], WEEK[48:]):
        prune(put(lake, era5(part)).archive, 0)
    assert_holds(lake, WEEK[:48], name=f"era5@{aside.catalog.version}", scale=2)


def test_format_1_migrates_on_its_first_write_and_its_cited_version_stays(put, tmp_path):
    shutil.unpack_archive(FIXTURES / "format_1.zip", lake := tmp_path / "old")
    cite(old := open_catalog(LakeStore.at(lake), "era5"))
    before = extract(lake, "era5", 54, -6)
    time = hours("2020-01-01", "2020-02-01")
    after = put(lake, era5(time[144:])).archive
    prune(after, 0)
    assert (old.catalog.format_version, after.catalog.format_version) == (1, 2)
    assert verify(after, Workers()) == []
    assert_holds(lake, time)
    assert extract(lake, f"era5@{old.catalog.version}", 54, -6).equals(before)


def test_the_long_first_segment_of_format_1_is_sealed_as_it_stands(put, lake):
    (history,) = put(lake, era5(hours("2008", "2020", "6h"))).archive.catalog.segments
    stored = json.loads((path := lake / "era5/catalog.json").read_text()) | {"format_version": 1}
    del stored["segments"][0]["sealed"], stored["replaced"]
    path.write_text(json.dumps(stored))
    assert put(lake, era5(hours("2020", "2021", "6h"))).archive.catalog.segments[0] == history


def test_an_archive_of_format_2_opens_whole(tmp_path):
    """The zip has two places, and a cited version that shares a later segment. Never remake it."""
    shutil.unpack_archive(FIXTURES / "format_2.zip", tmp_path)
    (cited,) = (path.stem for path in tmp_path.glob("era5/cited/*"))
    assert_holds(tmp_path, WEEK)
    assert_holds(tmp_path, WEEK[:24], name=f"era5@{cited}")
    assert_holds(tmp_path, WEEK[:24], 64)


def test_a_folders_files_are_on_the_disk_before_its_catalog_names_them(put, lake, monkeypatch):
    synced, swap, fsync = set(), LakeStore.swap, os.fsync
    monkeypatch.setattr(
        os, "fsync", lambda handle: (synced.add(os.fstat(handle).st_ino), fsync(handle))
    )

    def checked(*arguments):
        paths = [*lake.glob("era5/segments/**/*"), *lake.glob("era5/versions/*")]
        paths = [path for path in paths if os.name != "nt" or path.is_file()]  # it opens no folder
        assert len(paths) > 20 and {path.stat().st_ino for path in paths} <= synced
        return swap(*arguments)

    monkeypatch.setattr(LakeStore, "swap", checked)
    assert put(lake, era5(WEEK)).added == len(WEEK)
