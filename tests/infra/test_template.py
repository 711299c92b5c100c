import re

import pytest
from samtranslator.translator.transform import transform

from infra.local.template import ROOT, Template, read_template

RESOURCES = read_template()["Resources"]


def of_type(kind, resources=RESOURCES):
    return {name: each for name, each in resources.items() if each["Type"].endswith(kind)}


def code_of(function):
    """Its handler, and its namesake among the service's rules."""
    patterns = (f"functions/{function}/*.py", f"shared/*/service/{function}/*.py")
    paths = [path for each in patterns for path in ROOT.glob(each)]
    paths += ROOT.glob(f"shared/*/service/state/{function}.py")
    return "".join(path.read_text() for path in paths)


def target(reference):
    return RESOURCES[reference["Fn::GetAtt"][0]]


def test_the_sam_translator_guards_every_route_but_the_open_ones():
    document = read_template()
    for name, each in of_type("Serverless::Function", document["Resources"]).items():
        each["Properties"]["ImageUri"] = f"registry/{name.lower()}:1"  # as `sam package` does
    document["Resources"]["Alarms"]["Properties"]["Location"] = "https://127.0.0.1/alarms.yaml"
    made = transform(document, {}, None)["Resources"]
    paths = made["HttpApi"]["Properties"]["Body"]["paths"]
    open_paths = {
        path
        for path, methods in paths.items()
        for route in methods.values()
        if route["security"] != [{"Token": []}]
    }
    assert open_paths == {"/", "/page/plotly.js", "/v1/openapi.json"}
    assert len(of_type("EventSourceMapping", made)) == 3
    assert made["HttpApiTokenAuthorizerPermission"]["Type"] == "AWS::Lambda::Permission"


def test_what_holds_users_data_is_private_recoverable_and_outlives_the_stack():
    buckets, tables = of_type("S3::Bucket"), of_type("DynamoDB::Table")
    assert len(buckets) == len(tables) == 2
    for each in (buckets | tables).values():
        # A first deployment that fails then takes them with it.
        assert each["DeletionPolicy"] == "RetainExceptOnCreate"
        assert each["UpdateReplacePolicy"] == "Retain"
    for bucket in (each["Properties"] for each in buckets.values()):
        assert list(bucket["PublicAccessBlockConfiguration"].values()) == [True] * 4
        assert bucket["VersioningConfiguration"]["Status"] == "Enabled"
        assert bucket["BucketEncryption"]
    for table in (each["Properties"] for each in tables.values()):
        assert table["PointInTimeRecoverySpecification"]["PointInTimeRecoveryEnabled"]


@pytest.mark.parametrize("name", ["Worker", "Intake", "Refresh"])
def test_a_queue_outwaits_its_function_and_has_a_watched_dead_letter_queue(name):
    function = RESOURCES[name]["Properties"]
    source = function["Events"]["Messages"]["Properties"]
    queue = target(source["Queue"])["Properties"]
    assert queue["VisibilityTimeout"] >= 6 * function["Timeout"]  # as AWS's Lambda guide advises
    assert source["FunctionResponseTypes"] == ["ReportBatchItemFailures"]
    dead = queue["RedrivePolicy"]["deadLetterTargetArn"]["Fn::GetAtt"][0]
    assert RESOURCES["Alarms"]["Properties"]["Parameters"][dead]["Fn::GetAtt"][0] == dead
    alarms = of_type("Alarm", read_template(ROOT / "infra/alarms.yaml")["Resources"]).values()
    assert {"Ref": dead} in [each["Properties"]["Dimensions"][0]["Value"] for each in alarms]


def test_the_nested_stack_gets_its_parameters_and_watches_metrics_that_are_sent():
    nested = read_template(ROOT / "infra/alarms.yaml")
    assert nested["Parameters"].keys() == RESOURCES["Alarms"]["Properties"]["Parameters"].keys()
    for alarm in (each["Properties"] for each in of_type("Alarm", nested["Resources"]).values()):
        if alarm["Namespace"] == {"Ref": "Namespace"}:
            assert f'"{alarm["MetricName"]}"' in code_of(alarm["Dimensions"][0]["Value"])


def test_each_count_of_failures_has_an_alarm_on_the_function_that_sends_it():
    alarms = of_type("Alarm", read_template(ROOT / "infra/alarms.yaml")["Resources"]).values()
    watched = {
        (each["Dimensions"][0]["Value"], each["MetricName"])
        for each in (alarm["Properties"] for alarm in alarms)
        if each["Namespace"] == {"Ref": "Namespace"}
    }
    sent = {
        (function, metric)
        for function in map(str.lower, of_type("Serverless::Function"))
        for metric in re.findall(r'"((?!Input|Api)\w+Failures)"', code_of(function))
    }
    assert ("worker", "RefreshFailures") in sent and sent <= watched


def test_the_image_copies_files_that_exist_and_are_not_ignored():
    copied = re.findall(r"^COPY (.+) \S+$", (ROOT / "infra/Dockerfile").read_text(), re.M)
    kept = re.findall(r"^!(.+)", (ROOT / ".dockerignore").read_text(), re.M)
    assert sorted(" ".join(copied).split()) == sorted(kept)
    assert all((ROOT / name).exists() for name in kept)


def test_every_function_has_its_alarms_and_the_queues_leave_the_api_room_in_a_quota_of_ten():
    alarms = of_type("Alarm", read_template(ROOT / "infra/alarms.yaml")["Resources"]).values()
    watched = {
        (each["Dimensions"][0]["Value"]["Ref"], each["MetricName"])
        for each in (alarm["Properties"] for alarm in alarms)
        if each["Namespace"] == "AWS/Lambda"
    }
    functions = of_type("Serverless::Function")
    assert watched == {(name, metric) for name in functions for metric in ("Errors", "Throttles")}
    sources = Template(read_template(), "s", "1", "", {}).events("SQS")
    assert sum(each["ScalingConfig"]["MaximumConcurrency"] for _, each in sources) <= 8
