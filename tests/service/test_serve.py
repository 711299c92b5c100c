"""What `longwind serve` has of its own: its guards, its folder, its nights and its workers."""

import json
import os
import shutil
import signal
import socket
import sqlite3
import sys
import time
from contextlib import closing
from pathlib import Path
from urllib.parse import urlsplit

import itsdangerous
import pytest
import urllib3

from longwind import Client, InputError
from longwind.service import limits
from longwind.service.local import links, scheduled_tasks
from longwind.service.local.folder import FolderBackend
from longwind.system import extras
from tests.services import (
    PLACE,
    SITE,
    Served,
    Team,
    eventually,
    is_alive,
    send,
    served_with_lake,
)

not_on_windows = pytest.mark.skipif(os.name == "nt", reason="needs a POSIX system")


@pytest.fixture(scope="module")
def still(tmp_path_factory):
    with served_with_lake(tmp_path_factory.mktemp("still"), workers=0, settle_seconds=0) as service:
        yield service


def get(url, **headers):
    return urllib3.request("GET", url, headers=headers, retries=False, timeout=120)


def test_another_host_or_origin_gets_nothing_even_with_the_token(still):
    team, port = Team(still), urlsplit(still.url).port
    for path in ("/", "/v1/sites"):
        for host in ("example.test", f"127.0.0.1.example.test:{port}", f"example.test:{port}"):
            assert team.ask("GET", path, Host=host).status == 403
        for origin in ("http://example.test", "null", "http://127.0.0.1:1"):
            assert team.ask("GET", path, Origin=origin).status == 403
        own = f"localhost:{port}"
        assert team.ask("GET", path, Host=own, Origin=f"http://{own}").status == 200
    assert team.ask("POST", "/v1/sites", {}, Origin="http://example.test").status == 403
    assert team.client.sites() == []


def test_a_link_allows_one_method_on_one_file_for_a_while(still, monkeypatch):
    team = Team(still)
    site = team.client.create_site()
    asked = {"name": "a.html", "role": "attachment"}
    form = team.ask("POST", f"/v1/sites/{site['id']}/uploads", asked).json()
    assert send(form | {"fields": {"key": "mast/other/x"}}, b"<b>").status == 204
    assert still.files("mast/") == []
    link = team.client.files(site, "attachment")[0]["url"]
    assert (get(link).data, get(link).headers["Content-Security-Policy"]) == (b"<b>", "sandbox")
    assert get(form["url"]).status == send(form | {"url": link}, b"other").status == 403
    assert get(link.replace("/files/", "/files/x")).status == 403
    assert urllib3.request("POST", form["url"], fields={"other": "1"}).status == 400

    links.ORIGIN.set(still.url)
    key, then = f"attachment/{team.name}/{site['id']}/a.html", int(time.time())
    for age, status in ((limits.LINK_SECONDS - 100, 200), (limits.LINK_SECONDS + 5, 403)):
        stamp = then - age
        monkeypatch.setattr(itsdangerous.TimestampSigner, "get_timestamp", lambda _, s=stamp: s)
        assert get(still.backend.files.link(key, "attachment")).status == status
    assert send(form, bytes(limits.FILE_BYTES + 1)).status == 413
    assert get(link).data == b"<b>"


@not_on_windows
def test_the_browser_gets_a_link_that_signs_in_once_and_ctrl_c_ends_all(tmp_path):
    (browser := tmp_path / "browser").write_text(f'#!/bin/sh\necho "$1" > "{tmp_path}/opened"\n')
    browser.chmod(0o700)
    how = {"env": os.environ | {"BROWSER": str(browser)}, "start_new_session": True}
    how["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    with Served(tmp_path / "data", flags=(), **how) as service:
        opened = tmp_path / "opened"
        link = eventually(lambda: opened.exists() and opened.read_text().strip())
        assert service.token not in link and get(link + "x").headers["Location"] == "/"
        places = [get(link).headers["Location"] for _ in "12"]
        assert places == [f"/#token={service.token}", "/"]
        for path in (service.folder, service.folder / "token", service.backend.database.path):
            assert path.stat().st_mode & 0o077 == 0
        eventually(lambda: list(service.folder.glob("lake/_teams/local/merra2/catalog.json")))
        workers = eventually(service.workers)
        os.killpg(service.process.pid, signal.SIGINT)
        assert service.process.wait(120) == 0 and not any(map(is_alive, workers))


def test_what_stops_a_start_is_named(still, tmp_path, longwind_cli, monkeypatch):
    monkeypatch.setattr(signal, "signal", lambda *_: None)

    def refusal(folder, *more):
        code, out, err = longwind_cli("serve", "--no-browser", "--data", folder, *more)
        assert out == "" and "Traceback" not in err
        return f"{code} {err}"

    assert "1 longwind: Another service runs" in refusal(still.folder)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "Give another --port" in refusal(tmp_path / "a", "--port", taken.getsockname()[1])
    assert "Give another --port" in refusal(tmp_path / "a", "--port", 70000)
    (tmp_path / "file").touch()
    assert "Give another --data" in refusal(tmp_path / "file")
    (settings := tmp_path / "a/settings.toml").write_text("wrkers = 1")
    assert "2 longwind" in (said := refusal(tmp_path / "a")) and "wrkers" in said
    settings.unlink()
    with closing(sqlite3.connect(tmp_path / "a/longwind.sqlite")) as database:
        database.execute("PRAGMA user_version = 3")
    assert "later longwind" in refusal(tmp_path / "a")
    (tmp_path / "a/longwind.sqlite").write_text("no database " * 100)
    assert "restore a backup" in refusal(tmp_path / "a")
    monkeypatch.setattr(extras, "find_spec", lambda _: None)
    assert "longwind[workbench]" in refusal(tmp_path / "b")


def test_the_cli_makes_lists_and_revokes_a_folders_tokens(still, longwind_cli, tmp_path):
    data = ("--data", still.folder)
    token = longwind_cli("token", "create", *data, "--team", "acme", "--label", "logger")[1].strip()
    _, name, secret = token.split("_")
    assert Client(still.url, token).sites() == []
    assert name in longwind_cli("token", "list", *data)[1]
    assert longwind_cli("token", "revoke", *data, name)[0] == 0
    with pytest.raises(InputError, match="refused the token"):
        Client(still.url, token).sites()
    assert longwind_cli("token", "revoke", *data, "nothing")[0] == 2
    assert longwind_cli("token", "create", *data, "--team", "a/b")[0] == 2
    assert longwind_cli("token", "list", "--data", tmp_path)[0] == 2
    assert secret not in str([still.backend.database.path.read_bytes(), still.log()])


def test_a_sites_folder_is_the_truth_whatever_is_done_in_it(still):
    team = Team(still)
    site = team.client.create_site(**PLACE)
    folder = Path(site["mast_prefix"])

    def after(change):
        change()
        still.drain()
        jobs = team.client.history(site)
        return len(jobs), team.client.result(jobs[0])["measured"]["records"]

    assert after(lambda: SITE[:200].to_csv(folder / "a.csv")) == (1, 200)
    assert after(lambda: SITE[200:250].to_csv(folder / "a.csv", mode="a", header=False)) == (2, 250)
    for litter in ("Thumbs.db", "~$a.xlsx", ".DS_Store", "b.csv.crdownload"):
        assert after(lambda name=litter: SITE[250:].to_csv(folder / name)) == (2, 250)
    assert after(lambda: os.utime(folder / "a.csv", (1e9, 1e9))) == (2, 250)
    assert after(lambda: (folder / "b.csv.crdownload").rename(folder / "b.csv")) == (3, 366)
    assert after(lambda: (folder / "a.csv").unlink()) == (4, 116)
    assert after(lambda: (folder / "b.csv").rename(folder / "c").rename(folder / "B.csv")) == (
        5,
        116,
    )
    assert [each["name"] for each in team.client.files(site)] == ["B.csv"]


def test_a_file_that_the_service_replaces_or_removes_is_kept_until_its_site_goes(still, tmp_path):
    team = Team(still)
    site = team.client.create_site(name="Secret Hill", automatic=False)
    team.drop(site, "a.csv", "dropped")
    (tmp_path / "a.csv").write_text("uploaded")
    team.client.upload(site, tmp_path / "a.csv")
    team.client.delete_file(site, "a.csv")
    earlier = sorted(still.folder.glob(f"earlier/mast/{team.name}/*/*a.csv"))
    assert [each.read_text() for each in earlier] == ["dropped", "uploaded"]
    team.client.delete_site(site)
    still.drain()
    assert not [path for path in still.folder.rglob("*") if site["id"] in path.name]
    assert b"Secret Hill" not in still.backend.database.path.read_bytes()


def test_a_copy_of_the_folder_is_a_backup_and_a_lost_token_is_replaced(tmp_path):
    with served_with_lake(tmp_path, workers=0, settle_seconds=0) as service:
        client = Client(service.url, service.token)
        site = client.create_site(**PLACE)
        SITE.to_csv(Path(site["mast_prefix"], "mast.csv"))
        service.drain()
        (job,), files = client.history(site), client.files(site)
        result = client.result(job)
    shutil.copytree(service.folder, tmp_path / "copy", copy_function=shutil.copyfile)
    shutil.rmtree(service.folder)
    (tmp_path / "copy/token").unlink()
    with Served(tmp_path / "copy") as restored:
        restored.drain()
        client = Client(restored.url, restored.token)
        assert client.result(job) == result and client.files(site) == files
        assert len(client.history(site)) == 1


def test_missed_nights_are_caught_up_once_and_what_has_expired_goes(still, monkeypatch):
    team, backend, day = Team(still), FolderBackend(still.folder), 86400
    job = team.ask("POST", "/v1/extractions", {"dataset": "daily", **PLACE}).json()
    kept = team.client.submit(team.site_with_data(), report=False)
    still.drain()
    two_o_clock = (time.time() // day + 40) * day + 2 * 3600
    backend.database.set_value("last night", time.time())

    def nights_at(moment):
        before = len(still.counts("StaleDatasets"))
        with monkeypatch.context() as patch:
            patch.setattr(time, "time", lambda: moment)
            scheduled_tasks.run_schedule(backend)
            still.drain()
        return len(still.counts("StaleDatasets")) - before

    assert nights_at(time.time()) == 0 and still.files(f"point/{team.name}")
    assert [nights_at(two_o_clock + each) for each in (-60, -1, 1, day - 1)] == [1, 0, 1, 0]
    assert not still.files(f"point/{team.name}") and team.client.result(kept)
    assert team.ask("GET", f"/v1/jobs/{job['id']}").status == 404


def test_a_start_takes_in_what_landed_and_the_night_that_passed_while_it_was_off(tmp_path):
    with served_with_lake(tmp_path) as service:
        site = Client(service.url, service.token).create_site(**PLACE)
    SITE.to_csv(Path(site["mast_prefix"], "mast.csv"))
    service.backend.database.set_value("last night", time.time() - 3 * 86400)
    with Served(service.folder) as again:
        assert again.token == service.token
        client = Client(again.url, again.token)
        assert client.wait(eventually(lambda: client.history(site))[0])["trigger"] == "upload"
        assert eventually(lambda: again.counts("StaleDatasets")) == [0]


def test_the_server_loads_neither_aws_nor_the_scientific_stack(tmp_path):
    (tmp_path / "settings.toml").write_text("workers = 0")
    with (tmp_path / "imports").open("w") as imports:
        how = {"env": os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}, "stderr": imports}
        with Served(tmp_path, python=sys.executable, **how) as service:
            client = Client(service.url, service.token)
            client.submit(client.create_site())
            assert b"importmap" in get(service.url).data
            assert json.loads(get(f"{service.url}/v1/sites").data) == {"message": "Unauthorized"}
    loaded = set((tmp_path / "imports").read_text().split())
    assert "waitress" in loaded and not loaded & {"boto3", "moto", "numpy", "pandas"}
