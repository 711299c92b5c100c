"""`longwind serve` goes on while a provider or a request is slow, and when the disk is full."""

import errno
import os
import shlex
import shutil
import socket
import subprocess
import sys
import threading
import tomllib
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path
from urllib.parse import urlsplit

import pytest
import urllib3
from werkzeug import Response
from werkzeug.test import Client as WsgiClient

import longwind
from longwind import Client, InputError, StorageError
from longwind.service.api import site_routes
from longwind.service.local.opening import opened, owners_token
from longwind.service.local.web import Application
from longwind.service.worker import tasks
from tests.lake.point_stores import Power, mirrored
from tests.service.test_fetching import MAST, WIND
from tests.services import PLACE, REFERENCE, SITE, Served, Team, eventually, served_with_lake


@pytest.fixture(scope="module")
def still(tmp_path_factory):
    settings = {"workers": 0, "settle_seconds": 0, "retry_seconds": 0}
    with served_with_lake(tmp_path_factory.mktemp("still"), **settings) as service:
        yield service


class Hanging(Power):
    """Until `may_answer` is set, a chunk of T2M never ends, and comes too fast for any timeout."""

    def __init__(self):
        super().__init__(WIND, start="2017")
        self.may_answer, self.waiting = threading.Event(), []

    def endless(self):
        while not self.may_answer.wait(0.1):
            yield bytes(5000)

    def handle(self, request):
        if not request.path.startswith("/T2M/") or self.may_answer.is_set():
            return super().handle(request)
        self.waiting.append(request.path)
        return Response(self.endless())


@pytest.fixture
def hanging():
    with mirrored(Hanging()) as store:
        yield store
        store.may_answer.set()


def far_job(team, lat):
    site = team.client.create_site(lat=lat, lon=174.0, automatic=False)
    team.drop(site, "mast.csv", MAST.to_csv())
    return team.client.submit(site, method="least-squares", report=False)


def test_jobs_that_wait_for_a_provider_hold_up_no_other_and_all_end(tmp_path, hanging):
    with served_with_lake(tmp_path, retry_seconds=0) as service:
        team = Team(service)
        waiting = [far_job(team, lat) for lat in (-41.2, -31.2, -21.2)]

        def states():
            return sorted((j["status"], j["stage"] or "") for j in map(team.client.job, waiting))

        two_and_one = [("queued", "fetching"), *[("running", "fetching")] * 2]
        eventually(lambda: states() == two_and_one)
        team.client.wait(team.client.submit(team.site_with_data(), report=False))
        assert all(team.client.job(job)["finished"] is None for job in waiting)
        hanging.may_answer.set()
        assert all(map(team.client.wait, waiting))
        assert not [line for line in service.log() if line["message"] == "A provider failed"]


@pytest.mark.parametrize("stuck", [False, True])
def test_a_cancelled_job_frees_its_worker_before_the_provider_answers(tmp_path, hanging, stuck):
    """A worker that is `stuck` cannot stop by itself, as on Windows or in a C library."""
    with served_with_lake(tmp_path, workers=1, most_fetches=1, retry_seconds=0) as service:
        team = Team(service)
        job = far_job(team, -41.2)
        eventually(lambda: hanging.waiting)
        (worker,) = service.workers()
        if stuck:
            worker.suspend()
        team.client.cancel(job)
        freed = "A worker died or was stopped" if stuck or os.name == "nt" else "An attempt ended"
        eventually(lambda: freed in [line["message"] for line in service.log()])
        second = far_job(team, -31.2)
        eventually(lambda: len(hanging.waiting) == 2)
        hanging.may_answer.set()
        assert team.client.wait(second) and team.client.job(job)["status"] == "cancelled"


def test_a_slow_request_delays_no_other_and_each_keeps_its_own_team(still, monkeypatch):
    teams = [Team(still) for _ in range(4)]
    sites = [team.client.create_site(name=team.name) for team in teams]
    still.backend.activate()
    application, team_site = Application(still.backend, still.token), site_routes.team_site
    all_inside = threading.Barrier(len(teams), timeout=60)

    def slow(site_id):
        all_inside.wait()
        return team_site(site_id)

    def get(team, site):
        headers = {"Authorization": f"Bearer {team.token}"}
        return WsgiClient(application).get(f"/v1/sites/{site['id']}", headers=headers).json["name"]

    monkeypatch.setattr(site_routes, "team_site", slow)
    with ThreadPoolExecutor(len(teams)) as pool:
        assert list(pool.map(get, teams, sites)) == [team.name for team in teams]


def test_the_page_loads_beside_200_idle_connections(still):
    address = "127.0.0.1", urlsplit(still.url).port
    with ExitStack() as held:
        idle = [held.enter_context(socket.create_connection(address)) for _ in range(200)]
        assert urllib3.request("GET", still.url, retries=False, timeout=120).status == 200
        idle[0].sendall(b"GET / HTTP/1.1\r\nHost: localhost\r\n\r\n")  # it was not closed for that
        assert idle[0].recv(12) == b"HTTP/1.1 200"


def test_a_job_that_meets_a_full_disk_waits_for_room_however_often(still, monkeypatch):
    team, tries = Team(still), []

    def full(*_):
        tries.append(1)
        raise OSError(errno.ENOSPC, "No space left on device")

    job = team.client.submit(team.site_with_data(), report=False)
    with monkeypatch.context() as patch:
        patch.setattr(tasks, "write_document", full)
        eventually(lambda: still.drain() and len(tries) > 4)
    assert [team.client.job(job)[key] for key in ("status", "stage")] == ["queued", "disk-full"]
    eventually(lambda: still.drain() and team.client.job(job)["status"] == "succeeded")


@pytest.fixture
def small_disk(tmp_path):
    mount = ["mount", "-t", "tmpfs", "-o", "size=64m", "tmpfs", tmp_path]
    if sys.platform != "linux" or subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("needs the right to mount a small disk")
    yield tmp_path
    subprocess.run(["umount", "--lazy", tmp_path], check=True)


def test_on_a_full_disk_a_site_can_be_deleted_and_the_waiting_job_goes_on(small_disk):
    with served_with_lake(small_disk, retry_seconds=0) as service:
        team = Team(service)
        site, large = team.site_with_data(), team.client.create_site(automatic=False)
        team.drop(large, "large.bin", bytes(20_000_000))
        team.client.wait(team.client.submit(site, report=False))
        with suppress(OSError), (small_disk / "filler").open("wb", buffering=0) as file:
            while True:
                file.write(bytes(4096))
        with pytest.raises(StorageError, match="disk is full"):
            team.client.upload(site, small_disk / "daily.csv")
        job = team.client.submit(site)
        eventually(lambda: team.client.job(job)["stage"] == "disk-full")
        team.client.delete_site(large)
        assert team.client.wait(job)["summary"]["mean_speed"] > 0


def test_what_a_job_stores_after_its_site_was_erased_is_erased_too(still, monkeypatch):
    team = Team(still)
    site = team.site_with_data()
    team.client.submit(site, report=False)
    put = still.backend.files.put

    def late(key, data):
        if team.client.sites():
            team.client.delete_site(site)
            still.backend.queues.done(still.backend.queues.take(("jobs",)))
            tasks.purge_site(team.name, site["id"])
        put(key, data)

    monkeypatch.setattr(still.backend.files, "put", late)
    still.drain()
    assert [path for path in still.files() if site["id"] in path] == []
    assert list(still.backend.documents.under((f"team#{team.name}", "file#"), None, False, 9)) == []


def test_results_that_were_dropped_with_the_mast_are_rejected(still):
    team = Team(still)
    site = team.site_with_data()
    folder = Path(site["mast_prefix"])
    alone = longwind.correct(folder, REFERENCE)
    longwind.write_results(alone, folder / "result")
    job = team.client.submit(site, report=False)
    still.drain()
    assert team.client.result(job)["measured"]["records"] == len(SITE)
    reasons = {each["name"]: each["reason"] for each in team.client.files(site)}
    assert "is a result that longwind wrote" in reasons["result/long_term_series.csv"]


@pytest.mark.parametrize("name", ["token", "lock", ".scratch/notes.txt", "logs/2020-01-01.log"])
def test_a_new_folder_with_a_users_file_under_one_of_the_services_names_is_refused(tmp_path, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("mine")
    before = set(tmp_path.rglob("*"))
    with pytest.raises(InputError, match="was not made by longwind"), opened(tmp_path):
        pass
    assert set(tmp_path.rglob("*")) == before and (tmp_path / name).read_text() == "mine"


def test_a_start_removes_only_the_services_own_leftovers(tmp_path):
    with opened(tmp_path):
        (leftover := tmp_path / ".scratch" / ("0" * 32)).write_text("half an upload")
    for name in ("token", ".scratch/notes.txt"):
        (tmp_path / name).write_text("mine")
    with opened(tmp_path) as backend, pytest.raises(InputError, match="other than a token"):
        owners_token(backend)
    assert {(tmp_path / name).read_text() for name in ("token", ".scratch/notes.txt")} == {"mine"}
    assert not leftover.exists()


def test_after_a_restore_a_runs_command_and_site_toml_name_the_lake_where_it_is(
    tmp_path, longwind_cli, monkeypatch
):
    with served_with_lake(tmp_path, workers=0) as service:
        client = Client(service.url, service.token)
        site = client.create_site(**PLACE, name="a --lake b", automatic=False)
        SITE.to_csv(tmp_path / "mast.csv")
        client.upload(site, tmp_path / "mast.csv")
        job = client.submit(site)
        service.drain()
    with Served(shutil.move(service.folder, tmp_path / "Ann's copy")) as restored:
        client = Client(restored.url, restored.token)
        summary = client.job(job)["summary"]
        job_file = tomllib.loads(client.outputs(job)["site.toml"].decode())
    assert job_file["lake"] == restored.lake
    monkeypatch.chdir(tmp_path)
    code, out, err = longwind_cli(*shlex.split(summary["command"])[1:])
    assert code == 0 and f"{summary['mean_speed']:.2f} m/s" in out, err
