"""What only the AWS form has: Lambda's limits, S3's events, the bus and the traces."""

import json
import os
import socket
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from playwright.sync_api import expect
from werkzeug import Request

from infra.local.lambdas import ThrottleError
from infra.local.template import read_template
from infra.local.triggers import SCHEDULED_EVENT, queue_event
from longwind.service.local.web import event_of
from tests.browser import browser_page
from tests.lake.point_stores import Power, mirrored
from tests.service.test_fetching import WIND
from tests.services import PLACE, REFERENCE, SITE, Team, eventually
from tests.stacks import as_administrator, keys_under, listen, log_of, metric, stack_with_lake


@pytest.fixture(scope="module")
def still(tmp_path_factory):
    """A stack whose queues move only when `drain` is called."""
    parameters = {"SettleSeconds": 0}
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


def test_the_refresh_starts_on_request(still, longwind_cli):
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


def test_the_intake_marks_a_file_too_large_counts_strays_and_fails_only_a_bad_message(still):
    stack, team = still, Team(still)
    site = team.site_with_data()
    bucket, key = stack.template.name("SiteBucket"), f"mast/{team.name}/{site['id']}/mast.csv"
    etag = stack.client("s3").head_object(Bucket=bucket, Key=key)["ETag"]
    objects = [{"key": key, "size": 10**9, "eTag": etag}, {"key": "mast/typo.csv", "size": 1}]
    records = [{"s3": {"bucket": {"name": bucket}, "object": each}} for each in objects]
    bodies = [json.dumps({"Records": records}), "not JSON", '{"Event": "s3:TestEvent"}']
    messages = [{"MessageId": str(n), "Body": body} for n, body in enumerate(bodies)]
    answer = stack.functions["Intake"].invoke(queue_event(messages))
    assert answer == {"batchItemFailures": [{"itemIdentifier": "1"}]}
    assert "limit is 200 MB" in team.client.files(site)[0]["reason"]
    assert metric(stack, "Intake", "StrayFiles") == [1]
    assert team.client.history(site) == []


def test_the_template_routes_what_the_schema_describes_and_opens_only_the_page(team):
    events = read_template()["Resources"]["Api"]["Properties"]["Events"].values()
    paths = team.ask("GET", "/v1/openapi.json", Authorization=None).json()["paths"]
    assert {(method.upper(), path) for path in paths for method in paths[path]} == {
        (each["Properties"]["Method"], each["Properties"]["Path"])
        for each in events
        if "Auth" not in each["Properties"]
    }
    assert {each["Properties"]["Path"] for each in events if "Auth" in each["Properties"]} == {
        "/",
        "/page/plotly.js",
        "/v1/openapi.json",
    }


def test_a_report_too_large_for_a_reply_opens(stack, team):
    job = team.client.wait(team.client.submit(site := team.site_with_data()))
    key, large = (
        f"result/{team.name}/{job['id']}/1/report.html",
        f"<h1>Large</h1><!--{'x' * 7_000_000}-->",
    )
    stack.client("s3").put_object(Bucket=stack.template.name("SiteBucket"), Key=key, Body=large)
    with browser_page() as page:
        page.goto(f"{stack.url}/#token={team.token}")
        page.get_by_role("link", name=site["id"][:6]).click()
        page.get_by_role("button", name="Open run").click()
        expect(page.frame_locator("iframe").locator("h1")).to_have_text("Large")


def test_the_page_loads_and_uploads_with_room_for_few_calls(stack, team, tmp_path):
    """A new account has 10, of which the workers and the intake may hold 8."""
    SITE.to_csv(mast := tmp_path / "mast.csv")
    account, asked = stack.functions["Api"].account, []
    for _ in range(8):
        account.acquire()
    try:
        with browser_page() as page:
            page.on("request", lambda request: asked.append(request.url))
            page.goto(stack.url)
            expect(page.get_by_label("token")).to_be_focused()
            assert [url for url in asked if url.startswith("http")] == [f"{stack.url}/"]
            page.route("**/plotly.js", lambda route: route.fulfill(status=500), times=2)
            page.keyboard.type(team.token + "\n")
            page.get_by_role("link", name="New site").click()
            page.locator("[name=files]").set_input_files(mast)
            page.get_by_role("button", name="Read the files").click()
            expect(page.get_by_role("table", name="Channels")).to_contain_text("366")
    finally:
        account.release(8)


def test_calls_that_wait_for_a_process_count_against_the_account(still):
    team, api = Team(still), still.functions["Api"]
    may_go = threading.Event()
    still.cloud.fault = lambda call: may_go.wait(100) and None
    with ThreadPoolExecutor(12) as pool:
        event = event_of(Request.from_values("/v1/sites"), "GET /v1/sites")
        event["requestContext"]["authorizer"] = {"lambda": {"team": team.name}}
        calls = [pool.submit(api.invoke, event) for _ in range(12)]
        eventually(lambda: sum(call.done() for call in calls) >= 2)
        may_go.set()
    still.cloud.fault = None
    assert sum(isinstance(call.exception(), ThrottleError) for call in calls) == 2


def test_an_event_tells_of_a_drop_that_cannot_be_corrected(stack, team):
    events, site = listen(stack), team.client.create_site(**PLACE)
    team.drop(site, "../../3 days+.csv", SITE[:3].to_csv())
    (event,) = eventually(lambda: [e for e in events() if e["detail"]["site"] == site["id"]])
    assert (event["detail-type"], event["detail"]["failure"]) == ("Correction failed", "input")
    assert [file["name"] for file in team.client.files(site)] == ["../../3 days+.csv"]


def test_the_cli_keeps_a_stacks_tokens_and_only_their_hashes(stack, team, longwind_cli):
    table = stack.template.name("TokenTable")
    with as_administrator(stack):
        token = longwind_cli("token", "create", "--table", table, "--team", "acme")[1].strip()
        assert longwind_cli("token", "list", "--table", "missing")[0] == 1
    assert team.ask("GET", "/v1/sites", Authorization=f"Bearer {token}").status == 200
    stored = stack.client("dynamodb").scan(TableName=table)
    assert token[-64:] not in str([stored, log_of(stack, "Authorizer"), log_of(stack, "Api")])


def test_a_secret_that_is_not_json_fails_no_job_that_needs_no_key(tmp_path):
    with mirrored(Power(WIND, start="2017")) as store:
        parameters = {"Merra2Url": os.environ["LONGWIND_MERRA2_URL"]}
        with stack_with_lake(tmp_path, parameters, triggered=False) as stack:
            secret = {"SecretId": stack.template.name("ProviderSecret"), "SecretString": "s3cret"}
            stack.client("secretsmanager").put_secret_value(**secret)
            team = Team(stack)
            point = {"dataset": "merra2", "lat": -41.2, "lon": 174.0}
            job = team.ask("POST", "/v1/extractions", point).json()
            drain(stack)
            assert team.client.job(job)["status"] == "succeeded" and store.seen
            log = str(log_of(stack, "Worker"))
            assert "secret is not a JSON object" in log and "s3cret" not in log
