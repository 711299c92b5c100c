"""The service in real use: a year of drops, the largest site, and a busy neighbour"""

import argparse
import datetime
import os
import re
import statistics
import tempfile
import time
from pathlib import Path

import pandas as pd

from benchmarks.readers import forty_columns
from benchmarks.tables import show
from infra.local.stack import Stack
from infra.local.triggers import queue_event
from tests.services import PLACE, Team
from tests.stacks import log_of, metric, stack_with_lake

_DAY_FIRST = "%d/%m/%Y %H:%M"


def _drain(stack: Stack) -> None:
    sqs = stack.client("sqs")
    for queue, function in (("IntakeQueue", "Intake"), ("JobQueue", "Worker")):
        url = stack.template.ref(queue)
        while True:
            got = sqs.receive_message(QueueUrl=url).get("Messages")
            if not got:
                break
            stack.functions[function].invoke(queue_event(got))
            sqs.delete_message(QueueUrl=url, ReceiptHandle=got[0]["ReceiptHandle"])


def _stored_mb(stack: Stack, prefix: str) -> str:
    pages = stack.client("s3").get_paginator("list_object_versions")
    found = pages.paginate(Bucket=stack.template.name("SiteBucket"), Prefix=prefix)
    return f"{sum(each['Size'] for page in found for each in page.get('Versions', ())) / 1e6:.1f}"


def _year_of_drops(stack: Stack) -> None:
    """Drop a year of daily files. Only the first and the last days get their own corrections."""
    team, record = Team(stack), forty_columns("2015-01-13", "2016-01-13")
    site, seconds = team.client.create_site(**PLACE), {}
    for number, (day, rows) in enumerate(record.groupby(record.index.date), start=1):
        team.drop(site, f"{day}.csv", rows.to_csv(date_format=_DAY_FIRST))
        if 7 <= number <= 12 or number >= 355:
            while True:
                _drain(stack)
                if team.client.history(site)[0]["finished"]:
                    break
            lines = [line for line in log_of(stack, "Worker") if "cpu_seconds" in line]
            seconds[number] = lines[-1]
    rows = []
    for label, key in (
        ("fetch and parse", "of_new_files"),
        ("and list and join all", "cpu_seconds"),
    ):
        early, late = (
            statistics.median(seconds[n][key] for n in range(a, a + 5)) for a in (8, 361)
        )
        rows.append([label, f"{early:.3f}", f"{late:.3f}", f"{late / early:.1f}"])
    header = ["CPU seconds to", "Tenth drop", "Last", "Ratio"]
    show("A year of daily files of 40 columns", header, rows)
    stored = (_stored_mb(stack, each) for each in ("mast/", "parsed/", "result/"))
    parsed = f"{sum(metric(stack, 'Worker', 'FilesParsed')):.0f}"
    show("At its end", ["Files parsed", "Mast, MB", "Parsed", "Results"], [[parsed, *stored]])


def _largest_site(stack: Stack) -> None:
    team, total = Team(stack), 0
    site = team.client.create_site(**PLACE, automatic=False)
    for year in range(2009, 2016):
        start = pd.Timestamp("2009") + pd.Timedelta(days=430 * (year - 2009))  # a day overlaps
        rows = forty_columns(str(start), str(start + pd.Timedelta(days=431)), "min", year)
        data = rows.to_csv(date_format=_DAY_FIRST)
        team.drop(site, f"{year}.csv", data)
        total += len(data)
    runs = []
    for which in ("first", "second"):
        job, start = team.client.submit(site), time.perf_counter()
        _drain(stack)
        status = Path(f"/proc/{stack.functions['Worker'].instances[0].process.pid}/status")
        peak = int(re.findall(r"VmHWM:\s*(\d+)", status.read_text())[0]) // 1024
        job = team.client.job(job)
        runs.append(
            [which, job["error"] or job["status"], f"{time.perf_counter() - start:.0f}", peak]
        )
    title = f"Seven files of 40 columns, {total / 1e6:.0f} MB, in a worker of 3,008 MB"
    show(title, ["Job", "Outcome", "Seconds", "Peak, MB"], runs)


def _seconds(job: dict[str, str], first: str, last: str) -> float:
    start, end = (datetime.datetime.fromisoformat(job[key]) for key in (first, last))
    return (end - start).total_seconds()


def _busy_neighbour(stack: Stack) -> None:
    busy, other = Team(stack), Team(stack)
    ours, theirs = busy.site_with_data(), other.site_with_data()
    for _ in range(200):
        busy.client.submit(ours)
    waits = [
        _seconds(other.client.wait(other.client.submit(theirs)), "created", "finished")
        for _ in range(5)
    ]
    jobs = busy.client.history(ours)

    lines = [line for line in log_of(stack, "Worker") if line.get("message") == "An attempt ended"]
    each = statistics.median(line["seconds"] for line in lines)
    show(
        "Another team's job behind 200, on two workers; the median of five",
        ["Still ahead", "A job, s", "The wait, s", "In job-times"],
        [
            [
                sum(not job["finished"] for job in jobs),
                f"{each:.1f}",
                f"{statistics.median(waits) - each:.1f}",
                f"{statistics.median(waits) / each - 1:.1f}",
            ]
        ],
    )


def run(_: argparse.Namespace) -> None:
    os.environ["AWS_EC2_METADATA_DISABLED"] = "true"
    for part in (_year_of_drops, _largest_site, _busy_neighbour):
        with (
            tempfile.TemporaryDirectory() as folder,
            stack_with_lake(
                Path(folder), {"SettleSeconds": 0}, triggered=part is _busy_neighbour
            ) as stack,
        ):
            part(stack)
