"""`longwind serve` for tests, with a small lake, and the data that its sites use."""

import gc
import json
import re
import subprocess
import sys
import time
import uuid
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import urllib3

from longwind import Client, Input
from longwind.jobs.ingest import ingest_series
from longwind.lake.storage.store import LakeStore
from longwind.service.local import scheduled_tasks
from longwind.service.local.folder import FolderBackend
from longwind.service.local.worker import handle
from longwind.service.tokens import Tokens
from tests import planted

PLACE = {"lat": 10.0, "lon": 20.0}
REFERENCE = planted.wind("2005", "2017", "1D").round(2)
SITE = planted.site_of(REFERENCE).loc["2016"].round(2)


def fill_lake(lake, scratch):
    """Ingest `REFERENCE` as the dataset `daily`."""
    path = scratch / "daily.csv"
    REFERENCE.to_csv(path)
    ingest_series(LakeStore.at(lake), "daily", Input([path], height=80), *PLACE.values())


class Served:
    """`longwind serve`, running in its own process."""

    def __init__(self, folder, port=0, flags=("--no-browser",), python=sys.executable, **options):
        command = [python, "-m", "longwind", "serve", "--data", folder, "--port", str(port), *flags]
        self.process = subprocess.Popen(
            command, stdout=subprocess.PIPE, encoding="utf-8", **options
        )
        self.output = ""
        while "Ctrl-C" not in self.output:
            line = self.process.stdout.readline()
            assert line, self.output
            self.output += line
        self.url, self.token = (re.search(f"{n}: +(.+)", self.output)[1] for n in ("URL", "Token"))
        self.folder, self.backend = Path(folder), FolderBackend(Path(folder))
        self.tokens, self.lake = Tokens(self.backend.tokens), self.backend.settings.lake_url

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()

    def workers(self):
        started = {line["pid"] for line in self.log() if "pid" in line}
        family = psutil.Process(self.process.pid).children(recursive=True)
        return [each for each in family if each.pid in started]

    def kill(self):
        """Kill only the server, and check that its workers exit by themselves."""
        if self.process.poll() is None:
            workers = self.workers()
            self.process.kill()
            self.process.wait()
            eventually(lambda: not any(map(is_alive, workers)))
        self.process.stdout.close()

    def log(self):
        texts = (each.read_text("utf-8") for each in sorted(self.backend.logs.iterdir()))
        return [json.loads(line) for text in texts for line in text.split("\n")[:-1]]

    def counts(self, name):
        return [value for line in self.log() for value in line.get(name, ())]

    def events(self):
        return [line for line in self.log() if line["message"].startswith("Correction ")]

    def files(self, prefix=""):
        """List every version of every file on the disk."""
        tops = (self.folder / "files", self.folder / "earlier")
        found = (p.relative_to(top) for top in tops for p in top.rglob("*") if p.is_file())
        return [path.as_posix() for path in found if path.as_posix().startswith(prefix)]

    def drain(self):
        """Do all due work in this process, for a service without workers. Return the jobs' ids."""
        self.backend.activate()
        gc.freeze()  # as a worker does, or each job's collection would scan the tests' objects
        scheduled_tasks.watch_folders(self.backend)
        while scheduled_tasks.process_intake(self.backend) == 0:
            pass
        jobs = []
        while True:
            message = self.backend.queues.take(("jobs", "places", "refresh"))
            if message is None:
                return jobs
            assert handle(self.backend, message), self.log()[-1]
            self.backend.queues.done(message)
            jobs += [each.removeprefix("job#") for each in message.body.get("job", ())[1:]]


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


@contextmanager
def served_with_lake(scratch, **settings):
    """Serve a folder whose name has a space and non-ASCII letters."""
    folder = scratch / "Søren Łuk"
    folder.mkdir()
    lines = (f"{name} = {value}\n" for name, value in ({"settle_seconds": 1} | settings).items())
    (folder / "settings.toml").write_text("".join(lines))
    fill_lake(folder / "lake", scratch)
    with Served(folder) as service:
        yield service


class Team:
    """A new team with a client, on `longwind serve` or on a stack on moto."""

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
        """Put a file in the site's folder as a logger does, without calling the API."""
        data, place = data.encode() if isinstance(data, str) else data, site["mast_prefix"]
        if place.startswith("s3://"):
            bucket, _, prefix = place.removeprefix("s3://").partition("/")
            self.stack.client("s3").put_object(Bucket=bucket, Key=prefix + name, Body=data)
        else:
            Path(place, name).parent.mkdir(exist_ok=True)
            Path(place, name).write_bytes(data)

    def site_with_data(self, **fields):
        site = self.client.create_site(**PLACE | {"automatic": False} | fields)
        self.drop(site, "mast.csv", SITE.to_csv())
        return site


def send(form, data):
    """Upload a file with its signed form."""
    form = form if isinstance(form, dict) else vars(form)
    content = {"fields": form["fields"] | {"file": ("file", data)}}
    content = {"body": data} if form["method"] == "PUT" else content
    options = {"headers": form["headers"], "retries": False, "timeout": 120}
    return urllib3.request(form["method"], form["url"], **content, **options)


def eventually(find, seconds=300):
    """Poll until `find` returns a true value. The time limit only stops a test from hanging."""
    deadline = time.monotonic() + seconds
    while True:
        found = find()
        if found:
            return found
        assert time.monotonic() < deadline, "The condition was not met in time."
        time.sleep(0.1)
