"""A local stack for tests, with a small lake, and the data that its sites use."""

import json
import time
import uuid
from contextlib import contextmanager

import pytest
import urllib3

from infra.local.stack import aws_environment, running
from longwind import Client
from longwind.lake.ingest.station_files import ingest_point
from longwind.lake.storage.store import Store
from longwind.options import ReadOptions
from tests import planted

PLACE = {"lat": 10.0, "lon": 20.0}
REFERENCE = planted.wind("2005", "2017", "1D").round(2)
SITE = planted.site_of(REFERENCE).loc["2016"].round(2)


@contextmanager
def stack_with_lake(folder, parameters=None, **how):
    """Its lake holds `daily`, the REFERENCE. A call outside a function's policy fails the test."""
    parameters = {"SettleSeconds": 1, "TeamRequestsAMinute": 10**6} | (parameters or {})
    name = f"test-{uuid.uuid4().hex[:8]}"
    with running(folder / "logs", name, parameters=parameters, **how) as stack:
        with as_administrator(stack):
            REFERENCE.to_csv(path := folder / "daily.csv")
            ingest_point(
                Store.at(stack.lake), "daily", [path], *PLACE.values(), ReadOptions(height=80)
            )
        yield stack
    assert stack.cloud.denied == []


@contextmanager
def as_administrator(stack):
    with pytest.MonkeyPatch.context() as patch:
        for name, value in aws_environment(stack.template.endpoint).items():
            patch.setenv(name, value)
        yield


class Team:
    def __init__(self, stack):
        self.stack, self.name = stack, f"team-{uuid.uuid4().hex[:8]}"
        self.token = stack.tokens.create(self.name)
        self.client = Client(stack.url, self.token)

    def ask(self, method, path, body=None, **headers):
        headers = {"Authorization": f"Bearer {self.token}"} | headers
        headers = {name.replace("_", "-"): value for name, value in headers.items() if value}
        url = self.stack.url + path
        return urllib3.request(method, url, json=body, headers=headers, retries=False, timeout=120)

    def drop(self, site, name, data):
        """As a logger does, with no call to the API."""
        bucket, _, prefix = site["mast_prefix"].removeprefix("s3://").partition("/")
        self.stack.client("s3").put_object(Bucket=bucket, Key=prefix + name, Body=data)

    def site_with_data(self, **fields):
        site = self.client.create_site(**PLACE | {"automatic": False} | fields)
        self.drop(site, "mast.csv", SITE.to_csv())
        return site


def eventually(find, seconds=300):
    """The first true value that `find` gives. The limit only ends a test that would hang."""
    deadline = time.monotonic() + seconds
    while not (found := find()):
        assert time.monotonic() < deadline, "It never came to pass."
        time.sleep(0.3)
    return found


def keys_under(stack, prefix):
    """Of every version, and of every mark of a deletion."""
    pages = stack.client("s3").get_paginator("list_object_versions")
    return [
        each["Key"]
        for page in pages.paginate(Bucket=stack.template.name("SiteBucket"), Prefix=prefix)
        for each in page.get("Versions", []) + page.get("DeleteMarkers", [])
    ]


def listen(stack):
    """A function that gives every event so far on the stack's bus."""
    sqs, events, heard = stack.client("sqs"), stack.client("events"), []
    name, bus = f"events-{uuid.uuid4().hex}", stack.template.name("EventBus")
    url = sqs.create_queue(QueueName=name, Attributes={"VisibilityTimeout": "3600"})["QueueUrl"]
    events.put_rule(Name=name, EventBusName=bus, EventPattern='{"source": ["longwind"]}')
    arn = f"arn:aws:sqs:us-east-1:{stack.template.account}:{name}"
    events.put_targets(Rule=name, EventBusName=bus, Targets=[{"Id": "queue", "Arn": arn}])

    def so_far():
        while got := sqs.receive_message(QueueUrl=url, MaxNumberOfMessages=10).get("Messages"):
            heard.extend(json.loads(message["Body"]) for message in got)
        return heard

    return so_far


def log_of(stack, function):
    """The function's structured lines: logs and metrics."""
    lines = stack.functions[function].log.read_text().splitlines()
    return [json.loads(line) for line in lines if line.startswith("{") and line.endswith("}")]


def metric(stack, function, name):
    return [value for line in log_of(stack, function) for value in line.get(name, ())]
