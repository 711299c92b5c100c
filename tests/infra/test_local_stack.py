import json
import re
import subprocess
import sys
from contextlib import suppress
from dataclasses import replace
from functools import partial

import pytest

from infra.local.cloud import Cloud
from infra.local.iam import as_list
from infra.local.serving import serving
from infra.local.template import ROOT, read_template
from infra.local.triggers import SCHEDULED_EVENT, seconds_until
from longwind import Client, InputError
from tests import planted
from tests.lake.point_stores import Power, mirrored
from tests.lake.provider_files import era5, hours, saved
from tests.services import PLACE, SITE, Team, eventually, send
from tests.stacks import as_administrator, keys_under, metric, stack_with_lake

# Lambda itself makes these calls with the function's role.
_OF_THE_PLATFORM = ("logs:", "xray:", "sqs:Receive", "sqs:Delete", "sqs:GetQueueAttributes")
# No call lists the bucket. Without these, S3 answers 403 for a file that has gone.
_FOR_A_404 = {("Intake", "s3:ListBucket"), ("Intake", "s3:ListBucketVersions")}


def test_every_call_of_every_handler_is_allowed_and_every_grant_is_used(tmp_path, longwind_cli):
    power = Power(planted.wind("2020", "2020-02", "h"), hours=1000, start="2020")
    with mirrored(power), stack_with_lake(tmp_path) as stack, as_administrator(stack):
        team, bucket = Team(stack), stack.template.name("LakeBucket")
        left = f"lake/_teams/{team.name}/merra2/tiles/57_55/segments/20000101T000000-0/zarr.json"
        stack.client("s3").put_object(Bucket=bucket, Key=left, Body=b"{}")
        team.client.extract("merra2", 53.3, -6.2)
        site = team.client.create_site(**PLACE)
        SITE.to_csv(tmp_path / "mast.csv")
        team.client.upload(site, tmp_path / "mast.csv")
        team.client.result(team.client.wait(eventually(lambda: team.client.history(site))[0]))
        team.client.extract("daily", **PLACE)
        team.client.delete_file(site, "mast.csv")
        form = team.ask("POST", f"/v1/sites/{site['id']}/uploads", {"name": "late.csv"}).json()
        team.client.delete_site(site)
        eventually(lambda: not keys_under(stack, "mast/"))
        send(form, b"too late")
        near = team.client.create_site(lat=53.3, lon=-6.2)
        team.client.submit(near)
        team.client.delete_site(near)
        versions = partial(stack.client("s3").list_object_versions, Bucket=bucket)
        eventually(lambda: "/tiles/57_55/" not in str(versions(Prefix="lake/_teams/")))
        for day in (1, 2, 3):
            path = saved(era5(hours(f"2020-01-0{day}", f"2020-01-0{day + 1}")), tmp_path / "a.nc")
            stack.client("s3").put_object(Bucket=bucket, Key=f"drop/{day}", Body=path.read_bytes())
        source = ("--source", "drop", "--url", f"s3://{bucket}/drop")
        longwind_cli("lake", "add", "--lake", stack.lake, "--dataset", "era5", *source)
        stack.client("s3").put_object(  # what a killed writer left long ago
            Bucket=bucket, Key="lake/era5/segments/20000101T000000-0/zarr.json", Body=b"{}"
        )
        stack.functions["Refresh"].invoke(SCHEDULED_EVENT)
        overdue = {
            "pk": {"S": "a"},
            "sk": {"S": "b"},
            "unfinished": {"S": "yes"},
            "due": {"N": "0"},
        }
        document = '{"format_version": 1, "team": "a", "id": "b", "kind": "purge", "closed": true}'
        overdue |= {"tag": {"S": "t"}, "document": {"S": document}}
        stack.client("dynamodb").put_item(
            TableName=stack.template.name("RecordTable"), Item=overdue
        )
        stack.functions["Worker"].invoke(SCHEDULED_EVENT)
        grants = {
            (function, action)
            for function, statements in stack.cloud.policies.items()
            for statement in statements
            for action in as_list(statement["Action"])
            if not action.startswith(_OF_THE_PLATFORM)
        } - _FOR_A_404
        with suppress(AssertionError):  # the next line says which
            eventually(lambda: stack.cloud.denied or grants <= set(stack.cloud.granted), 120)
        assert stack.cloud.denied == []
        assert set(stack.cloud.granted) == grants
        assert not metric(stack, "Refresh", "RefreshFailures")


def test_what_the_template_lacks_fails_locally_too(tmp_path):
    document = read_template()
    del document["Resources"]["Api"]["Properties"]["Events"]["ListDatasets"]
    statements = document["Resources"]["ApiRole"]["Properties"]["Policies"][0]["PolicyDocument"]
    statements["Statement"][0]["Action"].remove("dynamodb:Query")
    with stack_with_lake(tmp_path, document=document, triggered=False) as stack:
        team = Team(stack)
        assert team.ask("GET", "/v1/datasets").status == 404
        assert team.ask("GET", "/v1/sites").status == 503
        assert stack.cloud.denied.pop().action == "dynamodb:Query"


@pytest.fixture
def still(tmp_path):
    with stack_with_lake(tmp_path, triggered=False) as stack:
        yield stack


def test_a_handler_runs_under_the_real_runtime_client(still):
    pytest.importorskip("awslambdaric", reason="awslambdaric runs on Linux only")
    real = replace(still.functions["Authorizer"], runtime="awslambdaric", instances=[])
    team = Team(still)
    try:
        allowed = real.invoke({"headers": {"authorization": f"Bearer {team.token}"}})
        rights = {"team": team.name, "token": team.token.split("_")[1]}
        assert allowed == {"isAuthorized": True, "context": rights}
        assert real.invoke({"headers": {}}) == {"isAuthorized": False}
    finally:
        real.stop()


def test_the_authorizer_the_intake_and_the_job_routes_import_no_scientific_stack(still):
    for name in ("Api", "Authorizer", "Intake"):
        assert not still.functions[name].instances
        still.functions[name].environment["PYTHONPROFILEIMPORTTIME"] = "1"
    team = Team(still)
    site = team.site_with_data()
    team.client.job(team.client.submit(site, method="matrix"))
    assert team.client.history(site) and team.client.files(site)
    still.functions["Intake"].invoke({"Records": [{"messageId": "m", "body": json.dumps({})}]})

    def imported(name):
        return set(re.findall(r"\| +(\w+)\S*$", still.functions[name].log.read_text(), re.M))

    science = {"numpy", "pandas", "scipy", "xarray", "zarr", "dask", "matplotlib", "s3fs"}
    for name in ("Api", "Authorizer", "Intake"):
        assert "boto3" in imported(name) and not science & imported(name), name
    team.client.datasets()
    assert "numpy" in imported("Api")


def test_a_daily_schedule_waits_for_its_hour():
    assert seconds_until("cron(30 2 * * ? *)", 86400 * 9 + 3 * 3600) == 23.5 * 3600
    assert seconds_until("rate(5 minutes)", 0) == 300


def served(tmp_path, use, *more):
    command = [sys.executable, "-m", "infra.local", "--port", "0", "--logs", tmp_path, *more]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True) as server:
        try:
            said = ""
            while "Ctrl-C" not in said and (line := server.stdout.readline()):
                said += line
            url, token = (re.search(f"{name}: +(.+)", said)[1] for name in ("URL", "Token"))
            use(Client(url, token), said)
        finally:
            server.terminate()
    assert server.returncode == 0


def test_the_rehearsal_prints_a_url_and_a_token_that_open_the_demo_lake(tmp_path):
    def use(client, said):
        assert [each["dataset"] for each in client.datasets()] == ["merra2"] and "LOST" in said
        with pytest.raises(InputError, match="no such site"):
            client.history("0" * 16)

    served(tmp_path, use)


def test_pointed_at_another_imitation_it_keeps_what_is_there(tmp_path):
    def again(client, said):
        assert [site["name"] for site in client.sites()] == ["kept"] and "LOST" not in said

    with serving(Cloud()) as endpoint:
        served(tmp_path, lambda client, _: client.create_site(name="kept"), "--endpoint", endpoint)
        served(tmp_path, again, "--endpoint", endpoint)
