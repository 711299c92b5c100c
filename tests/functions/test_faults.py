"""Jobs under everything that a queue, a worker and a store may do to them."""

import json
import random
from collections import Counter

import pytest

import longwind
from infra.local.template import read_template
from infra.local.triggers import SCHEDULED_EVENT, queue_event
from tests.services import REFERENCE, SITE, Team, eventually
from tests.stacks import keys_under, listen, stack_with_lake


def hurried(timeout):
    """The template, with its waits cut from minutes to seconds."""
    document = read_template()
    worker = document["Resources"]["Worker"]["Properties"]
    worker["Timeout"] = timeout
    worker["Events"]["Sweep"]["Properties"]["Schedule"] = "rate(20 seconds)"
    document["Resources"]["JobQueue"]["Properties"]["VisibilityTimeout"] = timeout
    return document


def message_for(team, job):
    return json.dumps({"job": [f"team#{team.name}", f"job#{job['id']}"]})


def test_100_jobs_each_end_once_through_repeats_kills_and_throttling(tmp_path):
    with stack_with_lake(tmp_path, {"RetrySeconds": 1}, document=hurried(30)) as stack:
        team, events, chance = Team(stack), listen(stack), random.Random(0)
        sites, faults = [team.site_with_data() for _ in range(10)], Counter()
        sqs, queue = stack.client("sqs"), stack.template.ref("JobQueue")

        def fault(call):
            if call.caller == "Worker" and "/result/" in call.resource:
                faults["results"] += 1
                if faults["results"] in (10, 40, 70):  # between a result and its record
                    for instance in stack.functions["Worker"].instances:
                        instance.process.kill()
            if call.action.startswith(("s3:", "dynamodb:")) and chance.random() < 0.01:
                faults["throttled"] += 1
                return chance.choice(["before", "after"])
            return None

        stack.cloud.fault, asked = fault, {}
        for number in range(100):
            first = 1990 if number % 5 == 4 else 2005 + number // 10 % 4
            job = team.client.submit(sites[number % 10], period=f"{first}-2016", report=False)
            asked[job["id"]] = first
            for _ in range(chance.randrange(3)):
                body = message_for(team, {"id": chance.choice(list(asked))})
                sqs.send_message(QueueUrl=queue, MessageBody=body, DelaySeconds=chance.randrange(9))
        eventually(lambda: {each["detail"]["job"] for each in events()} == asked.keys(), 900)
        stack.cloud.fault = None

        assert faults["throttled"] > 20 and faults["results"] > 80
        truth = {
            first: longwind.correct(SITE, REFERENCE, period=(first, 2016)).mean_speed
            for first in range(2005, 2009)
        }
        results = Counter(key.split("/")[2] for key in set(keys_under(stack, "result/")))
        for site in sites:
            history = team.client.history(site)
            assert [job["id"] for job in history] == [j for j in asked if site["id"] in j][::-1]
            for job in history:
                if (first := asked[job["id"]]) in truth:
                    assert job["summary"]["mean_speed"] == pytest.approx(truth[first], rel=1e-4)
                    assert results[job["id"]] == 1
                else:
                    assert "does not cover" in job["error"]["detail"] and not results[job["id"]]
        outcomes = {(each["detail"]["job"], each["detail-type"]) for each in events()}
        assert len(outcomes) == 100


@pytest.fixture(scope="module")
def still(tmp_path_factory):
    """A stack whose messages the test delivers."""
    folder = tmp_path_factory.mktemp("still")
    with stack_with_lake(folder, {"RetrySeconds": 0}, triggered=False) as stack:
        yield stack


def deliver(team, job):
    event = queue_event([{"MessageId": "m", "Body": message_for(team, job)}])
    team.stack.functions["Worker"].invoke(event)
    return team.client.job(job)


def test_an_older_job_that_ends_last_does_not_become_the_sites_result(still):
    team = Team(still)
    site = team.site_with_data()
    older, newer = (team.client.submit(site, method=m, report=False) for m in ("kh", "matrix"))
    ended = [deliver(team, job) for job in (newer, older, newer)]
    assert ended[0]["finished"] == ended[2]["finished"] < ended[1]["finished"]
    current = team.ask("GET", f"/v1/sites/{site['id']}/corrections?status=succeeded&limit=1")
    assert current.json()["items"][0]["summary"]["method"] == "matrix"


def test_a_job_whose_storage_stays_throttled_is_retried_and_then_fails_with_a_reason(still):
    team = Team(still)
    job = team.client.submit(team.site_with_data(), report=False)
    still.cloud.fault = lambda call: "before" if "/mast/" in call.resource else None
    states = [deliver(team, job) for _ in range(5)]
    still.cloud.fault = None
    assert [each["status"] for each in states] == ["queued"] * 4 + ["failed"]
    assert states[-1]["error"]["kind"] == "service" and "4 times" in states[-1]["error"]["detail"]


def test_a_job_whose_message_is_lost_is_queued_again_by_the_sweep(still):
    team, sqs, queue = Team(still), still.client("sqs"), still.template.ref("JobQueue")
    job = team.client.submit(team.site_with_data(), report=False)
    sqs.purge_queue(QueueUrl=queue)
    still.functions["Worker"].invoke(SCHEDULED_EVENT)
    (message,) = sqs.receive_message(QueueUrl=queue, MaxNumberOfMessages=10)["Messages"]
    still.functions["Worker"].invoke(queue_event([message]))
    assert team.client.job(job)["status"] == "succeeded"
