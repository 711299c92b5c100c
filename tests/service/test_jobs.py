"""What a year of use brings: many drops, many jobs and second thoughts."""

import contextlib
import json
import time

import numpy as np
import pytest

import longwind
from infra.local.serving import serving
from longwind import InputError
from longwind.network import sessions
from tests.planted import mast
from tests.services import PLACE, REFERENCE, SITE, Team, eventually, served_with_lake


@pytest.fixture(scope="module")
def still(tmp_path_factory):
    """A service whose queues move only when it is drained."""
    settings = {"workers": 0, "settle_seconds": 0, "kept_automatic": 2}
    with served_with_lake(tmp_path_factory.mktemp("still"), **settings) as service:
        yield service


def settled(team, site):
    def newest():
        team.stack.drain()
        job = team.client.history(site)[0]
        return job["finished"] and job

    return eventually(newest)


def test_a_file_is_parsed_once_and_the_record_is_what_the_files_give_locally(still, tmp_path):
    team, record = Team(still), mast("2016-03-01", "2016-03-21").rename(columns={"speed": "WS80"})
    site = team.client.create_site(automatic=False)

    def drop(day, frame):
        frame.assign(WS80Std=0.5).to_csv(
            path := tmp_path / f"{day}.csv", date_format="%d/%m/%Y %H:%M"
        )
        team.drop(site, path.name, path.read_bytes())

    def check(parsed):
        job = team.ask("POST", f"/v1/sites/{site['id']}/inspections", {}).json()
        still.drain()
        local = longwind.read_measurements(sorted(tmp_path.glob("*.csv"))).attrs["longwind"]
        read = team.client.result(job)
        assert {key: read[key] for key in local} == local
        assert still.counts("FilesParsed")[-1] == parsed

    for day in range(1, 16):
        drop(day, record.loc[f"2016-03-{day:02}"])
    check(15)
    drop(16, record.loc["2016-03-15 12:00":"2016-03-16"])  # which overlaps the last
    check(1)
    drop(3, record.loc["2016-03-03"] * 0.5)
    (tmp_path / "7.csv").unlink()
    team.client.delete_file(site, "7.csv")
    check(1)
    check(0)
    assert len(still.files(f"parsed/{team.name}/")) == 1
    team.client.delete_site(site)
    still.drain()
    assert still.files(f"parsed/{team.name}/") == []


def test_after_each_change_the_service_gives_what_the_library_does(still, tmp_path):
    team, record = Team(still), SITE.rename(columns={"speed": "WS80"})
    record.iloc[100:130, 0] = 6.5  # stuck
    site = team.client.create_site(automatic=False)
    files = {
        "mast.csv": [record.to_csv(), (record * 0.9).to_csv()],
        "era5.csv": [REFERENCE.to_csv(), REFERENCE["2008":].to_csv()],
        "out.csv": [f"sensor,start,stop\nAll,2016-02-01,2016-02-{day}" for day in (10, 25)],
        "adjustments.csv": [
            f"sensor,start,stop,factor\nWS80,2016-06-01,,{f}" for f in (1.02, 0.95)
        ],
    }
    changes = [
        *(("exclude", ["out.csv"]), ("out.csv", 1), ("keep", ["stuck"]), ("exclude", None)),
        *(
            ("adjust", ["adjustments.csv"]),
            ("adjustments.csv", 1),
            ("adjust", None),
            ("keep", None),
        ),
        *(("unit", "knots"), ("mast.csv", 1), ("reference_unit", "mph"), ("era5.csv", 1)),
    ]
    options, answers = {"reference": ["era5.csv"]}, []
    for name, value in [*((name, 0) for name in files), *changes]:
        if name in files:
            (path := tmp_path / name).write_text(files[name][value])
            team.client.upload(site, path, "mast" if name == "mast.csv" else "attachment")
        options |= {} if name in files else {name: value}
        asked = {key: each for key, each in options.items() if each is not None}
        if (name, value) in changes:
            job = team.client.submit(site, report=False, **asked)
            still.drain()
            with contextlib.chdir(tmp_path):
                here = longwind.correct("mast.csv", **asked).to_dict()
            there = team.client.result(job)
            assert (there["measured"], there["long_term"]) == (here["measured"], here["long_term"])
            answers.append(here["long_term"]["mean_speed"])
    assert all(np.diff(answers))


def test_old_automatic_results_go_and_those_asked_for_or_pinned_stay(still):
    team = Team(still)
    site, made = team.client.create_site(**PLACE), []
    for number in range(5):
        team.drop(site, "mast.csv", SITE[: 300 + number].to_csv())
        made.append(settled(team, site)["id"])
        if number == 0:
            assert team.client.pin(made[0])["pinned"]
            asked = team.client.submit(site, report=False)["id"]
    kept = [made[4], made[3], asked, made[0]]
    assert [job["id"] for job in team.client.history(site)] == kept
    assert {key.split("/")[2] for key in still.files(f"result/{team.name}/")} == set(kept)


def test_automatic_corrections_keep_their_least_interval_and_a_request_does_not(tmp_path):
    settings = {"workers": 0, "settle_seconds": 0, "automatic_interval_seconds": 3600}
    with served_with_lake(tmp_path, **settings) as service:
        team = Team(service)
        site = team.client.create_site(**PLACE)
        team.drop(site, "0.csv", SITE[:300].to_csv())
        settled(team, site)
        for number in (1, 2):
            team.drop(site, f"{number}.csv", SITE[299 + number :][:1].to_csv())
            service.drain()
            team.client.submit(site, report=False)
        service.drain()
        jobs = [(job["trigger"], job["status"]) for job in team.client.history(site)]
        asked = ("request", "succeeded")
        assert jobs == [asked, ("upload", "queued"), asked, ("upload", "succeeded")]


def test_a_job_is_cancelled_and_a_result_deleted_unless_it_is_pinned(still):
    team = Team(still)
    site = team.site_with_data()
    dropped, wanted = (team.client.submit(site, report=False) for _ in range(2))
    assert team.client.cancel(dropped)["status"] == "cancelled"
    still.drain()
    with pytest.raises(InputError, match="cancelled"):
        team.client.wait(dropped)
    with pytest.raises(InputError, match="cannot be cancelled"):
        team.client.cancel(wanted)
    with pytest.raises(InputError, match="Unpin it"):
        team.client.delete_job(team.client.pin(wanted))
    team.client.delete_job(team.client.pin(wanted, False))
    still.drain()
    assert team.ask("GET", f"/v1/jobs/{wanted['id']}/result").status == 404
    assert [job["id"] for job in team.client.history(site)] == [dropped["id"]]
    assert still.files(f"result/{team.name}/") == []


def test_a_job_that_is_cancelled_as_it_runs_leaves_nothing(still, monkeypatch):
    team = Team(still)
    job = team.client.submit(team.site_with_data(), report=False)
    put = still.backend.files.put
    monkeypatch.setattr(still.backend.files, "put", lambda *a: (team.client.cancel(job), put(*a)))
    still.drain()
    assert team.client.job(job)["status"] == "cancelled"
    assert still.files(f"result/{team.name}/") == []


def test_one_teams_many_jobs_all_run_and_hold_up_no_other(still):
    busy, other = Team(still), Team(still)
    site = busy.site_with_data()
    many = [busy.client.submit(site, report=False)["id"] for _ in range(8)]
    one = other.client.submit(other.site_with_data(), report=False)["id"]
    assert still.drain() == [*many[:2], one, *many[2:]]
    assert {job["status"] for job in busy.client.history(site)} == {"succeeded"}


def test_a_site_is_made_once_for_one_key(still):
    team = Team(still)
    first, again = (team.ask("POST", "/v1/sites", {}, Idempotency_Key="k").json() for _ in "12")
    assert [first] == [again] == team.client.sites()


def test_an_upload_may_take_longer_than_the_timeout(tmp_path, monkeypatch):
    (path := tmp_path / "mast.csv").write_bytes(b"1" * 30_000_000)
    received = []

    def slow(environ, start_response):
        answer = {"url": f"{url}/bucket", "fields": {"key": "mast.csv"}}
        left = int(environ["CONTENT_LENGTH"])
        while left and (piece := environ["wsgi.input"].read(min(left, 300_000))):
            left -= len(piece)
            received.append(len(piece))
            time.sleep(0.03)
        start_response("200 OK", [])
        return [json.dumps(answer).encode()]

    monkeypatch.setattr(sessions, "_CONNECT_SECONDS", 1)  # which holds while a body is sent
    with serving(slow) as url:
        longwind.Client(url, "token").upload("site", path)
    assert 30_000_000 < sum(received) < 30_001_000


def test_a_team_that_asks_too_often_is_throttled_alone(tmp_path):
    with served_with_lake(tmp_path, workers=0, requests_a_minute=3) as service:
        eager, other = Team(service), Team(service)
        answers = [eager.ask("GET", "/v1/sites") for _ in range(8)]  # which may span two minutes
        refused = next(answer for answer in answers if answer.status == 429)
        assert [answer.status for answer in answers[:3]] == [200] * 3
        assert 0 < int(refused.headers["Retry-After"]) <= 60
        assert other.ask("GET", "/v1/sites").status == 200
