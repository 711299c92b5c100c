"""`longwind check`."""

import argparse
import math
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from longwind.cli.parser import Parser
from longwind.client import Client
from longwind.documents.base import Json
from longwind.errors import StorageError


def declare(parser: Parser) -> None:
    parser.add_argument(
        "--api", required=True, metavar="URL", help="the service, with the token in LONGWIND_TOKEN"
    )
    parser.add_argument(
        "--timeout", type=float, default=600, metavar="SECONDS", help="for each step (default 600)"
    )
    parser.set_defaults(run=run)


def _started_by_upload(client: Client, site: Json, timeout: float) -> Json:
    deadline = time.monotonic() + timeout
    while True:
        jobs = client.history(site)
        if jobs:
            return jobs[0]
        if time.monotonic() > deadline:
            raise StorageError("The upload started no correction. Read the intake function's log.")
        time.sleep(1)


def run(arguments: argparse.Namespace) -> Iterator[str]:
    from longwind import demo
    from longwind.jobs.correct import correct

    client = Client(arguments.api)
    datasets = [each["dataset"] for each in client.datasets()]
    yield f"The token works. The shared lake has: {', '.join(datasets) or 'nothing yet'}."
    # The reference is a file, so that the check does not depend on a provider.
    options = {"reference": [demo.NODES.name]}
    site = client.create_site(name="longwind check", lat=demo.LAT, lon=demo.LON, options=options)
    try:
        client.upload(site, demo.NODES, "attachment")
        client.upload(site, demo.MAST)
        yield "Uploaded the demo mast. Its correction starts when the files have settled."
        job = client.wait(_started_by_upload(client, site, arguments.timeout), arguments.timeout)
        remote = client.result(job)["long_term"]["mean_speed"]
        local = correct(demo.MAST, demo.NODES, lat=demo.LAT, lon=demo.LON).mean_speed
        if not math.isclose(remote, local, rel_tol=1e-3):
            raise StorageError(
                f"The service gives {remote:.3f} m/s, and this machine {local:.3f}. Check that "
                "both run the same release."
            )
        yield f"The service gives {remote:.3f} m/s, as this machine does."
        with tempfile.TemporaryDirectory() as folder:
            count = len(list(Path(client.download(job, folder)).iterdir()))
        yield f"Downloaded its {count} files."
    finally:
        client.delete_site(site)
    yield "Deleted the site. The service works."
