"""The triggers other than the API: Lambda's queue poller and EventBridge's schedules."""

import re
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from botocore.exceptions import BotoCoreError, ClientError

from infra.local.lambdas import Function, InvocationError, ThrottleError
from infra.local.template import Node

SCHEDULED_EVENT = {"source": "aws.events", "detail-type": "Scheduled Event", "detail": {}}
_UNITS = {"second": 1, "minute": 60, "hour": 3600, "day": 86400}


def _receive(sqs: Any, url: str, limit: int) -> list[dict[str, Any]]:
    messages: list[dict[str, Any]] = []
    while len(messages) < limit:
        count = min(10, limit - len(messages))
        received = sqs.receive_message(QueueUrl=url, MaxNumberOfMessages=count).get("Messages")
        if not received:
            break
        messages += received
    return messages


def queue_event(messages: list[dict[str, Any]]) -> dict[str, Any]:
    records = [
        {"messageId": each["MessageId"], "body": each["Body"], "eventSource": "aws:sqs"}
        for each in messages
    ]
    return {"Records": records}


def _deliver(sqs: Any, url: str, function: Function, source: Node) -> bool:
    messages = _receive(sqs, url, source["BatchSize"])
    if not messages:
        return False
    while True:
        try:
            response = function.invoke(queue_event(messages))
            break
        except ThrottleError:  # Lambda's poller backs off, and tries the same batch again
            time.sleep(0.5)
    failed = set()
    if "ReportBatchItemFailures" in source.get("FunctionResponseTypes", ()):
        failed = {each["itemIdentifier"] for each in response["batchItemFailures"]}
    for message in messages:
        if message["MessageId"] not in failed:
            sqs.delete_message(QueueUrl=url, ReceiptHandle=message["ReceiptHandle"])
    return True


def poll(
    sqs: Any,
    url: str,
    function: Function,
    source: Node,
    has_messages: Callable[[str], bool] | None,
    stopped: threading.Event,
) -> None:
    """Deliver a queue's messages. Those of a failed call return after their visibility timeout.

    With `has_messages`, an empty queue is not polled.
    """
    while not stopped.is_set():
        with suppress(InvocationError, BotoCoreError, ClientError):
            is_worth_asking = has_messages is None or has_messages(url)
            if is_worth_asking and _deliver(sqs, url, function, source):
                continue
        stopped.wait(0.3)


def seconds_until(schedule: str, now: float) -> float:
    """Return the seconds until the next run of a `rate`, or of a daily `cron`."""
    rate = re.fullmatch(r"rate\((\d+) (\w+?)s?\)", schedule)
    if rate:
        return int(rate[1]) * _UNITS[rate[2]]
    daily = re.fullmatch(r"cron\((\d+) (\d+) \* \* \? \*\)", schedule)
    if daily:
        return (60 * int(daily[1]) + 3600 * int(daily[2]) - now) % 86400
    raise NotImplementedError(f"Add the schedule {schedule} to infra/local/triggers.py.")


def keep_schedule(function: Function, schedule: str, stopped: threading.Event) -> None:
    while not stopped.wait(seconds_until(schedule, time.time())):
        with suppress(InvocationError):
            function.invoke(SCHEDULED_EVENT)
