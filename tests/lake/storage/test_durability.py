"""Whatever fails, the archive stays whole and its answers right."""

import itertools
import os
import shutil
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from longwind import StorageError, extract, open_archive
from longwind.lake import maintenance
from longwind.lake.descriptions import find_description
from longwind.lake.ingest import provider_files
from longwind.lake.storage import block_writer, merges
from longwind.lake.storage.catalog import Archive
from longwind.lake.storage.places import open_catalog
from longwind.lake.storage.store import LakeStore
from longwind.system.workers import Workers
from tests.lake.provider_files import era5, hours, saved, speed_at

TIME = hours("2020-01-01", "2020-01-21")


def held(lake):
    """The times that the archive has, having checked it and its values at them."""
    assert maintenance.verify(open_catalog(LakeStore.at(lake), "era5"), Workers()) == []
    frame = extract(lake, "era5", 53.75, -6).tz_convert(None)
    assert frame["speed"].to_numpy() == pytest.approx(speed_at(frame.index, 53.75, -6), abs=0.006)
    return frame.index


@pytest.fixture
def small_pieces(monkeypatch):
    """Makes a small archive take as many chunks, blocks and slabs as a large one."""
    monkeypatch.setattr(block_writer, "CHUNK_BYTES", 400)
    monkeypatch.setattr(merges, "BLOCK_BYTES", 8000)
    monkeypatch.setattr(provider_files, "_SLAB_BYTES", 8000)


class Killed(BaseException):
    pass


@pytest.mark.slow
def test_a_writer_killed_at_any_write_leaves_the_old_version_or_the_new(put, tmp_path, monkeypatch):
    put(tmp_path / "start", era5(TIME[:240]))
    left, outcomes = [0], []

    def deadly(write, each=False):
        def call(store, first, *more):
            for part in [{key: data} for key, data in first.items()] if each else [first]:
                left[0] -= 1
                if left[0] < 0:
                    if each:  # the object is left half written
                        write(store, {key: data[: len(data) // 2] for key, data in part.items()})
                    raise Killed
                done = write(store, part, *more)
            return done

        return call

    for name in ("put", "swap", "delete"):
        monkeypatch.setattr(LakeStore, name, deadly(getattr(LakeStore, name)))
    monkeypatch.setattr(LakeStore, "put_many", deadly(LakeStore.put_many, each=True))
    monkeypatch.setattr(Workers, "run", lambda _, tasks: [task() for task in tasks])
    for writes in itertools.count():
        lake = shutil.copytree(tmp_path / "start", tmp_path / str(writes))
        left[0] = writes
        try:
            put(lake, era5(TIME[240:]))
            maintenance.prune(open_catalog(LakeStore.at(lake), "era5"), 0)
            break
        except Killed:
            outcomes.append(len(held(lake)))
        if writes % 8 == 0:
            left[0] = 10**6
            put(lake, era5(TIME[240:]))
            assert len(held(lake)) == 480
    assert set(outcomes) == {240, 480} and outcomes == sorted(outcomes) and writes > 25


@pytest.mark.parametrize("is_new", [True, False])
def test_of_two_racing_writers_one_loses_cleanly(put, any_lake, tmp_path, monkeypatch, is_new):
    if not is_new:
        put(any_lake, era5(TIME[:24]))
    both_ready, commit = threading.Barrier(2, timeout=60), Archive.commit
    paths = [saved(era5(part), tmp_path / f"{len(part)}.nc") for part in (TIME[24:100], TIME[100:])]

    def write(path):
        return provider_files.ingest(
            LakeStore.at(any_lake), "era5", [path], find_description("era5", None), Workers()
        )

    with monkeypatch.context() as patch, ThreadPoolExecutor(2) as pool:
        patch.setattr(Archive, "commit", lambda *a, **k: (both_ready.wait(), commit(*a, **k))[1])
        errors = [future.exception() for future in [pool.submit(write, path) for path in paths]]
    (loser,) = [index for index, error in enumerate(errors) if error]
    assert "Another writer" in str(errors[loser])
    assert len(held(any_lake)) == 24 * (not is_new) + (380, 76)[loser]
    write(paths[loser])
    assert len(held(any_lake)) == 480 - 24 * is_new


@pytest.mark.parametrize("when", ["before", "after"])
def test_s3_answering_503_now_and_then_changes_nothing(put, s3, when):
    """After is the hard case: the catalog's swap took effect, and its answer was lost."""
    put(s3.lake, era5(TIME[:240]))
    failed = set()

    def once(*request):
        is_first = request not in failed and ("catalog" in request[1] or "/speed/c" in request[1])
        failed.add(request)
        return when if is_first else None

    s3.fault = once
    assert put(s3.lake, era5(TIME[240:])).added == 240
    assert held(s3.lake).equals(TIME.as_unit("s"))


def test_s3_that_stays_down_is_an_error_and_the_old_version_stands(put, s3, monkeypatch):
    put(s3.lake, era5(TIME[:240]))
    monkeypatch.setattr("s3fs.S3FileSystem.retries", 1)
    monkeypatch.setattr("botocore.retries.standard.ExponentialBackoff.delay_amount", lambda *_: 0)
    s3.fault = lambda _, path: "before" if "/speed/c" in path else None
    with pytest.raises(StorageError, match="Cannot use the lake"):
        put(s3.lake, era5(TIME[240:]))
    with pytest.raises(StorageError, match="Cannot use the lake"):
        extract(s3.lake, "era5", 54, -6)
    s3.fault = None
    assert len(held(s3.lake)) == 240


def test_a_reader_runs_through_a_compaction_and_a_prune(put, any_lake, longwind_cli):
    for part in (TIME[:200], TIME[200:400], TIME[400:]):
        put(any_lake, era5(part), compact=False)
    opened = open_archive(any_lake, "era5")["speed"].sel(lat=53.75, lon=-6, height=100)
    where = ["--lake", any_lake, "--dataset", "era5"]
    with ThreadPoolExecutor(1) as pool:
        compacting = pool.submit(longwind_cli, "lake", "compact", *where)
        while not compacting.done():
            assert len(held(any_lake)) == 480
    assert "Merged 3 segment(s)" in compacting.result()[1]
    assert "Removed 0" in longwind_cli("lake", "prune", *where)[1]
    assert opened.values == pytest.approx(speed_at(TIME, 53.75, -6), abs=0.006)
    assert (
        "3 version(s) and 3 segment(s)"
        in longwind_cli("lake", "prune", *where, "--keep-days", 0)[1]
    )
    assert len(held(any_lake)) == 480


def test_prune_spares_a_running_writers_segment_and_removes_a_dead_ones(put, lake):
    archive = put(lake, era5(TIME)).archive
    running = f"{pd.Timestamp.now('UTC'):%Y%m%dT%H%M%S}-00000000"
    for name in (running, "20200101T000000-00000000"):
        archive.store.put(f"era5/segments/{name}/zarr.json", b"{}")
    maintenance.prune(archive, 0)
    assert set(archive.store.names("era5/segments")) == {running, archive.catalog.segments[0].name}


@pytest.mark.parametrize("harm", ["lost", "flipped", "cut"])
def test_a_harmed_chunk_is_found_is_never_read_as_fill_and_can_be_repaired(
    put, lake, longwind_cli, harm
):
    put(lake, era5(TIME))
    (chunk,) = lake.glob("era5/segments/*/speed/c/0/0/0/0")
    data = chunk.read_bytes()
    chunk.unlink()
    if harm != "lost":
        chunk.write_bytes(
            data[:-9] if harm == "cut" else data[:99] + bytes([data[99] ^ 1]) + data[100:]
        )
    code, out, _ = longwind_cli("lake", "verify", "--lake", lake, "--dataset", "era5")
    assert code == 1 and f"speed/c/0/0/0/0 is {'lost' if harm == 'lost' else 'damaged'}" in out
    for read in (
        lambda: extract(lake, "era5", 54, -6),
        lambda: open_archive(lake, "era5")["speed"].values,
    ):
        with pytest.raises(StorageError, match="lake verify"):
            read()
    put(lake, era5(TIME))
    assert len(held(lake)) == 480


def test_a_cluster_writes_to_s3_and_outlives_a_killed_worker(
    s3, longwind_cli, tmp_path, small_pieces
):
    from distributed import Client, LocalCluster

    time = hours("2020-01-01", "2021-01-01")
    files = [
        saved(era5(part), tmp_path / f"{index}.nc")
        for index, part in enumerate((time[:4000], time[4000:]))
    ]
    options = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **options) as cluster:
        with Client(cluster, set_as_default=False) as client:
            victim = next(iter(client.run(os.getpid).values()))
        puts = itertools.count()
        s3.fault = lambda method, _: (
            os.kill(victim, signal.SIGKILL) if method == "PUT" and next(puts) == 60 else None
        )
        where = ["--lake", s3.lake, "--dataset", "era5", "--scheduler", cluster.scheduler_address]
        code, _, err = longwind_cli("lake", "ingest", *files, *where)
        assert code == 0 and next(puts) > 200, err
        assert longwind_cli("lake", "map", *where, "--out", tmp_path / "map.nc")[0] == 0
    assert len(held(s3.lake)) == len(time)


@settings(max_examples=8)
@given(
    st.lists(
        st.tuples(st.integers(0, 3000), st.integers(1, 900), st.integers(1, 3)),
        min_size=2,
        max_size=6,
    )
)
@pytest.mark.slow
def test_after_any_overlapping_ingests_the_last_value_of_each_time_stands(tmp_path_factory, pieces):
    folder, time = tmp_path_factory.mktemp("lake"), hours("2020-01-01", "2020-07-01")
    scales = np.zeros(len(time))
    for first, length, scale in pieces:
        path = saved(era5(time[first : first + length], scale=scale), folder / "file.nc")
        done = provider_files.ingest(
            LakeStore.at(folder), "era5", [path], find_description("era5", None), Workers()
        )
        scales[first : first + length] = scale
        assert len(done.archive.catalog.segments) <= 3
    expected = (scales * speed_at(time, 54, -6))[scales > 0]
    assert extract(folder, "era5", 54, -6)["speed"].to_numpy() == pytest.approx(expected, abs=0.006)
