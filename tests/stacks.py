"""The template on moto for tests, with a small lake."""

import json
import uuid
from contextlib import contextmanager

import pytest

from infra.local.stack import aws_environment, running
from tests.services import fill_lake


@contextmanager
def stack_with_lake(folder, parameters=None, **options):
    """Run a stack whose lake has `REFERENCE` as `daily`. A call that IAM denies fails the test."""
    parameters = {"SettleSeconds": 1, "TeamRequestsAMinute": 10**6} | (parameters or {})
    name = f"test-{uuid.uuid4().hex[:8]}"
    with running(folder / "logs", name, parameters=parameters, **options) as stack:
        with as_administrator(stack):
            fill_lake(stack.lake, folder)
        yield stack
    assert stack.cloud.denied == []


@contextmanager
def as_administrator(stack):
    with pytest.MonkeyPatch.context() as patch:
        for name, value in aws_environment(stack.template.endpoint).items():
            patch.setenv(name, value)
        yield


def keys_under(stack, prefix):
    """List the keys of every version and every delete marker."""
    pages = stack.client("s3").get_paginator("list_object_versions")
    return [
        each["Key"]
        for page in pages.paginate(Bucket=stack.template.name("SiteBucket"), Prefix=prefix)
        for each in page.get("Versions", []) + page.get("DeleteMarkers", [])
    ]


def listen(stack):
    """Return a function that lists every event so far on the stack's bus."""
    sqs, events, heard = stack.client("sqs"), stack.client("events"), []
    name, bus = f"events-{uuid.uuid4().hex}", stack.template.name("EventBus")
    url = sqs.create_queue(QueueName=name, Attributes={"VisibilityTimeout": "3600"})["QueueUrl"]
    events.put_rule(Name=name, EventBusName=bus, EventPattern='{"source": ["longwind"]}')
    arn = f"arn:aws:sqs:us-east-1:{stack.template.account}:{name}"
    events.put_targets(Rule=name, EventBusName=bus, Targets=[{"Id": "queue", "Arn": arn}])

    def so_far():
        while True:
            messages = sqs.receive_message(QueueUrl=url, MaxNumberOfMessages=10).get("Messages")
            if not messages:
                return heard
            heard.extend(json.loads(message["Body"]) for message in messages)

    return so_far


def log_of(stack, function):
    """Return the function's structured log lines, which include its metrics."""
    # Two instances share the log, and one may write between the other's line and its line end.
    lines = stack.functions[function].log.read_text().replace('}{"', '}\n{"').splitlines()
    return [json.loads(line) for line in lines if line.startswith("{") and line.endswith("}")]


def metric(stack, function, name):
    return [value for line in log_of(stack, function) for value in line.get(name, ())]
