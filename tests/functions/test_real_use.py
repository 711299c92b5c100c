"""What a year of use brings: large sites, many drops, kills, throttles and second thoughts."""

import json
import socket
import threading
import time

import numpy as np
import pytest
import urllib3

import longwind
from infra.local.serving import serving
from infra.local.template import read_template
from infra.local.triggers import SCHEDULED_EVENT, queue_event
from longwind import InputError
from tests.planted import mast
from tests.stacks import (
    PLACE,
    REFERENCE,
    SITE,
    Team,
    as_administrator,
    eventually,
    keys_under,
    metric,
    stack_with_lake,
)


@pytest.fixture(scope="module")
def still(tmp_path_factory):
    """A stack whose queues move only when `drain` is called."""
    parameters = {"SettleSeconds": 0, "KeptAutomatic": 2}
    with stack_with_lake(tmp_path_factory.mktemp("still"), parameters, triggered=False) as stack:
        yield stack


def drain(stack, most=1000):
    """Delivers the queued messages one by one, and gives the jobs that they named."""
    sqs, jobs = stack.client("sqs"), []
    for queue, function in (("IntakeQueue", "Intake"), ("JobQueue", "Worker")):
        url = stack.template.ref(queue)
        while len(jobs) < most and (got := sqs.receive_message(QueueUrl=url).get("Messages")):
            assert stack.functions[function].invoke(queue_event(got)) == {"batchItemFailures": []}
            sqs.delete_message(QueueUrl=url, ReceiptHandle=got[0]["ReceiptHandle"])
            jobs += [each[4:] for each in json.loads(got[0]["Body"]).get("job", ())[1:]]
    return jobs


def settled(team, site):
    def newest():
        drain(team.stack)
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
        drain(still)
        local = longwind.read_measurements(sorted(tmp_path.glob("*.csv"))).attrs["longwind"]
        read = team.client.result(job)
        assert {key: read[key] for key in local} == local
        assert metric(still, "Worker", "FilesParsed")[-1] == parsed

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
    assert len(keys_under(still, f"parsed/{team.name}/")) == 1
    team.client.delete_site(site)
    drain(still)
    assert keys_under(still, f"parsed/{team.name}/") == []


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
    assert {key.split("/")[2] for key in keys_under(still, f"result/{team.name}/")} == set(kept)


def test_automatic_corrections_keep_their_least_interval_and_a_request_does_not(tmp_path):
    parameters = {"SettleSeconds": 0, "AutomaticIntervalSeconds": 3600}
    with stack_with_lake(tmp_path, parameters, triggered=False) as stack:
        team = Team(stack)
        site = team.client.create_site(**PLACE)
        team.drop(site, "0.csv", SITE[:300].to_csv())
        settled(team, site)
        for number in (1, 2):
            team.drop(site, f"{number}.csv", SITE[299 + number :][:1].to_csv())
            drain(stack)
            team.client.submit(site, report=False)
        time.sleep(1.1)
        drain(stack)
        jobs = [(job["trigger"], job["status"]) for job in team.client.history(site)]
        asked = ("request", "succeeded")
        assert jobs == [asked, ("upload", "queued"), asked, ("upload", "succeeded")]


def test_a_job_is_cancelled_and_a_result_deleted_unless_it_is_pinned(still):
    team = Team(still)
    site = team.site_with_data()
    dropped, wanted = (team.client.submit(site, report=False) for _ in range(2))
    assert team.client.cancel(dropped)["status"] == "cancelled"
    drain(still)
    with pytest.raises(InputError, match="cancelled"):
        team.client.wait(dropped)
    with pytest.raises(InputError, match="cannot be cancelled"):
        team.client.cancel(wanted)
    with pytest.raises(InputError, match="Unpin it"):
        team.client.delete_job(team.client.pin(wanted))
    team.client.delete_job(team.client.pin(wanted, False))
    drain(still)
    assert team.ask("GET", f"/v1/jobs/{wanted['id']}/result").status == 404
    assert [job["id"] for job in team.client.history(site)] == [dropped["id"]]
    assert keys_under(still, f"result/{team.name}/") == []


def while_reading(stack, act):
    """Does it once, as a worker has a mast file's download under way."""

    def fault(call):
        if (
            call.caller == "Worker"
            and call.action == "s3:PutObject"
            and "/parsed/" in call.resource
        ):
            stack.cloud.fault = None
            act()

    stack.cloud.fault = fault


def test_a_job_that_is_cancelled_as_it_runs_leaves_nothing(still):
    team = Team(still)
    job = team.client.submit(team.site_with_data(), report=False)
    while_reading(still, lambda: team.client.cancel(job))
    drain(still)
    assert team.client.job(job)["status"] == "cancelled"
    assert keys_under(still, f"result/{team.name}/") == []


def test_one_teams_many_jobs_all_run_and_hold_up_no_other(still):
    busy, other = Team(still), Team(still)
    site = busy.site_with_data()
    many = [busy.client.submit(site, report=False)["id"] for _ in range(8)]
    one = other.client.submit(other.site_with_data(), report=False)["id"]
    assert drain(still) == [*many[:2], one, *many[2:]]
    assert {job["status"] for job in busy.client.history(site)} == {"succeeded"}


def test_what_a_killed_worker_left_on_its_disk_goes(still):
    team, worker = Team(still), still.functions["Worker"]
    site = team.site_with_data(options={"reference": ["secret.csv"]})
    prefix = site["mast_prefix"].replace("/mast/", "/attachment/")
    team.drop({"mast_prefix": prefix}, "secret.csv", REFERENCE.to_csv())
    team.client.submit(site)
    while_reading(still, lambda: worker.instances[0].process.kill())
    with pytest.raises(Exception, match="It died"):
        drain(still)
    assert list((tmp := worker.instances[0].tmp).rglob("secret.csv"))
    worker.invoke(SCHEDULED_EVENT)
    assert not list(tmp.glob("longwind-*"))


def test_a_job_too_large_for_its_worker_fails_at_once_and_the_next_runs(tmp_path):
    document = read_template()
    document["Resources"]["Worker"]["Properties"]["MemorySize"] = 420
    with stack_with_lake(tmp_path, document=document, triggered=False) as stack:
        team = Team(stack)
        site = team.client.create_site(**PLACE, automatic=False)
        stamps = np.datetime_as_string(np.arange(400_000).astype("M8[m]"))
        names = ",".join(f"ws_{height}m" for height in range(20, 80))
        rows = "".join(f"{stamp}{f',{n % 9}' * 60}\n" for n, stamp in enumerate(stamps))
        team.drop(site, "large.csv", f"time,{names}\n{rows}")
        large = team.client.submit(site)
        small = team.client.submit(team.site_with_data(), report=False)
        drain(stack)
        assert "more memory than a worker has" in team.client.job(large)["error"]["detail"]
        assert team.client.job(small)["status"] == "succeeded"


def test_the_client_outlasts_an_account_with_no_concurrency_left(still):
    team, account, held = Team(still), still.functions["Api"].account, 0
    while account.acquire(blocking=False):
        held += 1
    assert team.ask("GET", "/v1/sites").status == 500
    threading.Timer(0.6, account.release, [held]).start()
    site = team.client.create_site(name="once")
    assert team.client.sites() == [site]


def test_a_site_is_made_once_for_one_key(still):
    team = Team(still)
    first, again = (team.ask("POST", "/v1/sites", {}, Idempotency_Key="k").json() for _ in "12")
    assert [first] == [again] == team.client.sites()


def test_an_upload_may_take_longer_than_the_timeout(tmp_path, monkeypatch):
    (path := tmp_path / "mast.csv").write_bytes(b"1" * 30_000_000)
    received, timeout = [], urllib3.Timeout(connect=1, read=30)

    def slow(environ, start_response):
        answer = {"url": f"{url}/bucket", "fields": {"key": "mast.csv"}}
        left = int(environ["CONTENT_LENGTH"])
        while left and (piece := environ["wsgi.input"].read(min(left, 300_000))):
            left -= len(piece)
            received.append(len(piece))
            time.sleep(0.03)
        start_response("200 OK", [])
        return [json.dumps(answer).encode()]

    monkeypatch.setattr(urllib3, "Timeout", lambda **_: timeout)
    with serving(slow) as url:
        longwind.Client(url, "token").upload("site", path)
    assert 30_000_000 < sum(received) < 30_001_000


def test_a_trace_has_the_work_and_no_files_name(tmp_path):
    with (
        socket.socket(type=socket.SOCK_DGRAM) as daemon,
        stack_with_lake(tmp_path, triggered=False) as stack,
    ):
        daemon.bind(("127.0.0.1", 0))
        daemon.settimeout(1)
        stack.functions["Worker"].environment |= {
            "POWERTOOLS_TRACE_DISABLED": "false",
            "LAMBDA_TASK_ROOT": str(tmp_path),
            "AWS_XRAY_DAEMON_ADDRESS": f"127.0.0.1:{daemon.getsockname()[1]}",
            "_X_AMZN_TRACE_ID": f"Root=1-5759e988-{'b' * 24};Parent={'c' * 16};Sampled=1",
        }
        team = Team(stack)
        site = team.client.create_site(**PLACE, automatic=False)
        team.drop(site, "secret-hill.csv", "no table")
        job = team.client.submit(site)
        drain(stack)
        assert "secret-hill" in team.client.job(job)["error"]["detail"]
        sent = b""
        with pytest.raises(TimeoutError):
            while True:
                sent += daemon.recv(65536)
    assert b'"correction"' in sent and b"secret" not in sent


def test_the_refresh_starts_when_told(still, longwind_cli):
    queue = still.template.ref("RefreshQueue")
    with as_administrator(still):
        assert longwind_cli("refresh", "--queue", queue)[0] == 0
    still.functions["Refresh"].invoke(
        queue_event(still.client("sqs").receive_message(QueueUrl=queue)["Messages"])
    )
    assert metric(still, "Refresh", "StaleDatasets") == [0]


def test_check_takes_the_demo_through_and_leaves_nothing(stack, team, longwind_cli, monkeypatch):
    monkeypatch.setenv("LONGWIND_TOKEN", team.token)
    code, out, err = longwind_cli("check", "--api", stack.url)
    assert code == 0 and "The service works" in out, err
    assert team.client.sites() == []
    eventually(lambda: not [key for key in keys_under(stack, "") if f"/{team.name}/" in key])
