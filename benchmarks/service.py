"""The service: each function's cold start, warm time, peak memory and cost"""

import argparse
import compileall
import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from werkzeug import Request

from benchmarks.tables import show
from infra.local.stack import Stack, aws_environment, running
from infra.local.triggers import queue_event
from longwind import Client, demo
from longwind.lake.descriptions import find_description
from longwind.lake.fetch.plans import RefreshPlan, declare_plan
from longwind.lake.storage.store import LakeStore
from longwind.service.local.web import event_of
from tests.lake.provider_files import era5, hours, saved

# Assumed: us-east-1's list prices in dollars, with every item under 1 KB.
_GB_SECOND, _INVOCATION = 0.0000166667, 0.2e-6
_PRICES = {
    "s3:(Put|List)": 5e-6,
    "s3:Get": 0.4e-6,
    "dynamodb:(Put|Update|Delete)": 0.625e-6,
    "dynamodb:(Get|Query)": 0.125e-6,
    "sqs:": 0.4e-6,
    "events:": 1e-6,
    "secretsmanager:": 5e-6,
}
_WARM_CALLS = 5
_RELEASE_0_2_0 = "2b71658"

Case = tuple[str, str, Callable[[], Any]]


def _messages(*bodies: Any) -> Any:
    return queue_event([{"MessageId": "m", "Body": json.dumps(body)} for body in bodies])


def _request(path: str) -> Any:
    event = event_of(Request.from_values(path), path)
    event["requestContext"]["authorizer"] = {"lambda": {"team": "bench"}}
    return event


def _cases(stack: Stack, scratch: Path) -> Iterator[Case]:
    token, s3 = stack.tokens.create("bench"), stack.client("s3")
    client, point = Client(stack.url, token), f"lat={demo.LAT}&lon={demo.LON}"
    site = client.create_site(lat=demo.LAT, lon=demo.LON)
    client.upload(site, demo.MAST)
    job = client.submit(site)
    yield "Authorizer", "a token", lambda: {"headers": {"authorization": f"Bearer {token}"}}
    yield "Api", "a job's status", lambda: _request(f"/v1/jobs/{job['id']}")
    path = "/v1/datasets/merra2"
    yield "Api", "a year's series", lambda: _request(f"{path}/series?{point}&period=2016")
    yield "Api", "17 years' variability", lambda: _request(f"{path}/variability?{point}")
    landed = {
        "bucket": {"name": stack.template.name("SiteBucket")},
        "object": {"key": f"mast/bench/{site['id']}/mast.csv.gz", "size": 1},
    }
    yield "Intake", "a file", lambda: _messages({"Records": [{"s3": landed}]})

    def correction(report: bool) -> Any:
        name = client.submit(site, report=report)["id"]
        return _messages({"job": ["team#bench", f"job#{name}"]})

    yield "Worker", "the demo mast", lambda: correction(True)
    yield "Worker", "the same, JSON only", lambda: correction(False)

    bucket, plan = stack.template.name("LakeBucket"), find_description("era5", None)
    for day in range(1, _WARM_CALLS + 2):
        grid = [53 + n / 4 for n in range(21)], [-10 + n / 4 for n in range(25)]
        file = saved(era5(hours(f"2020-01-0{day}", f"2020-01-0{day + 1}"), *grid), scratch / "a.nc")
        s3.put_object(Bucket=bucket, Key=f"drop/{day}.nc", Body=file.read_bytes())
    source = {"source": "drop", "url": f"s3://{bucket}/drop"}
    declare_plan(LakeStore.at(stack.lake), RefreshPlan(dataset="era5", description=plan, **source))
    stack.functions["Refresh"].invoke(_messages({"dataset": "era5", "plan": True}))
    yield "Refresh", "a day of 525 nodes", lambda: _messages({"dataset": "era5"})


def _row(stack: Stack, name: str, label: str, make: Callable[[], Any]) -> list[str]:
    assert stack.cloud is not None
    function, seconds = replace(stack.functions[name], instances=[]), []
    for _ in range(1 + _WARM_CALLS):
        event, before = make(), Counter(stack.cloud.granted)
        start = time.perf_counter()
        response = function.invoke(event)
        seconds.append(time.perf_counter() - start)
        assert response.get("statusCode", 200) == 200 and not response.get("batchItemFailures"), (
            response
        )
    status = Path(f"/proc/{function.instances[0].process.pid}/status").read_text()
    function.stop()
    calls, warm = stack.cloud.granted - before, statistics.median(seconds[1:])
    memory = int(function.environment["AWS_LAMBDA_FUNCTION_MEMORY_SIZE"])
    dollars = warm * memory / 1024 * _GB_SECOND + _INVOCATION
    dollars += sum(
        count * price
        for (_, action), count in calls.items()
        for pattern, price in _PRICES.items()
        if re.match(pattern, action)
    )
    peak = int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) / 1024
    times = (f"{seconds[0]:.2f}", f"{warm:.3f}")
    return [name, label, *times, f"{peak:.0f} of {memory}", calls.total(), f"{1000 * dollars:.4f}"]


def _workers_of_0_2_0(folder: Path) -> Iterator[list[str]]:
    """Run release 0.2.0's version of this benchmark, if the checkout has the history."""
    export = ["git", "-C", Path(__file__).parents[1], "archive", _RELEASE_0_2_0]
    archive = subprocess.run(export, capture_output=True)
    if archive.returncode:
        return
    subprocess.run(["tar", "x"], input=archive.stdout, cwd=folder, check=True)
    compileall.compile_dir(folder, quiet=1)
    environment = os.environ | {"PYTHONPATH": f"{folder / 'shared'}{os.pathsep}{folder}"}
    command = [sys.executable, "-m", "benchmarks", ".", "--only", "service"]
    for line in subprocess.check_output(
        command, cwd=folder, env=environment, text=True
    ).splitlines():
        if line.startswith("| Worker |"):
            yield ["Worker of 0.2.0", *line.strip("| ").split(" | ")[1:]]


def run(_: argparse.Namespace) -> None:
    with (
        tempfile.TemporaryDirectory() as scratch,
        running(Path(scratch), "bench", triggered=False) as stack,
    ):
        os.environ.update(aws_environment(stack.template.endpoint))
        demo.fill_demo_lake(stack.lake)
        rows = [_row(stack, *case) for case in _cases(stack, Path(scratch))]
    with tempfile.TemporaryDirectory() as scratch:
        rows += _workers_of_0_2_0(Path(scratch))
    header = ["Function", "Call", "Cold, s", "Warm, s", "Peak, MB", "AWS calls", "$ a thousand"]
    show("Each function in a process of its own, against moto", header, rows)
