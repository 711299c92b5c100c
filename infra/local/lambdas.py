"""Emulated Lambda. Each instance of a function is a process that uses the Runtime API."""

import json
import os
import queue
import subprocess
import sys
import threading
import time
import uuid
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from wsgiref.types import StartResponse, WSGIEnvironment

from werkzeug import Request, Response

from infra.local.serving import serving
from infra.local.template import ROOT

PAYLOAD_BYTES = 6 * 2**20


class InvocationError(Exception):
    """The function raised, died or ran out of time."""


class ThrottleError(InvocationError):
    """The account has no concurrency left."""


class Instance:
    def __init__(self, function: "Function", slot: int) -> None:
        # As on Lambda, /tmp belongs to the sandbox, and outlives the process.
        self.slot, self.tmp = slot, function.log.with_suffix(f".tmp{slot}").absolute()
        self.tmp.mkdir(exist_ok=True)
        self._max_bytes = 2**20 * int(function.environment["AWS_LAMBDA_FUNCTION_MEMORY_SIZE"])
        self._calls: queue.Queue[Response] = queue.Queue()
        self._responses: queue.Queue[tuple[bool, bytes]] = queue.Queue()
        self._timeout, self._stack = function.timeout, ExitStack()
        self._ready, self.is_busy = threading.Event(), False
        address = self._stack.enter_context(serving(self._runtime_api)).removeprefix("http://")
        with function.log.open("ab") as log:
            self.process = subprocess.Popen(
                [sys.executable, "-u", "-m", function.runtime, function.handler],
                env=function.environment
                | {"AWS_LAMBDA_RUNTIME_API": address, "TMPDIR": str(self.tmp)},
                cwd=ROOT,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,  # so that Ctrl-C reaches only the stack, which stops it
            )

    def _runtime_api(
        self, environ: WSGIEnvironment, start_response: StartResponse
    ) -> Iterable[bytes]:
        request = Request(environ)
        if request.method == "GET":
            self._ready.set()
            return self._calls.get()(environ, start_response)
        self._responses.put((request.path.endswith("/response"), request.get_data()))
        return Response(status=202)(environ, start_response)

    def _has_memory(self) -> bool:
        """Return whether the process is within its memory limit. Only Linux is checked."""
        try:
            pages = int(Path(f"/proc/{self.process.pid}/statm").read_text().split()[1])
        except OSError:
            return True
        return pages * os.sysconf("SC_PAGE_SIZE") <= self._max_bytes

    def invoke(self, event: Any) -> Any:
        # as on Lambda, startup does not count towards the timeout
        while not self._ready.wait(0.05):
            if self.process.poll() is not None:
                raise InvocationError("It did not start; see its log.")
        deadline = time.time() + self._timeout
        headers = {
            "Lambda-Runtime-Aws-Request-Id": str(uuid.uuid4()),
            "Lambda-Runtime-Deadline-Ms": str(int(1000 * deadline)),
            "Lambda-Runtime-Invoked-Function-Arn": "local",
        }
        self._calls.put(Response(json.dumps(event), 200, headers, "application/json"))
        while time.time() < deadline and self.process.poll() is None and self._has_memory():
            with suppress(queue.Empty):
                succeeded, body = self._responses.get(timeout=0.05)
                if not succeeded or len(body) > PAYLOAD_BYTES:
                    raise InvocationError(body[:300].decode(errors="replace"))
                return json.loads(body)
        self.process.kill()
        self.process.wait()
        raise InvocationError("It died, or ran out of time or memory.")

    def stop(self) -> None:
        self.process.kill()
        self.process.wait()
        self._calls.put(Response(status=410))
        self._stack.close()


@dataclass
class Function:
    handler: str
    environment: dict[str, str]
    timeout: float
    log: Path
    concurrency: int  # the number of processes; further calls wait
    # limits all functions' calls together; further calls are throttled
    account: threading.Semaphore
    runtime: str = "infra.local.bootstrap"
    instances: list[Instance] = field(default_factory=list)
    _changed: threading.Condition = field(default_factory=threading.Condition)
    _is_stopped: bool = False

    def _claim(self) -> Instance:
        with self._changed:
            while not self._is_stopped:
                idle = [each for each in self.instances if not each.is_busy]
                for dead in [each for each in idle if each.process.poll() is not None]:
                    dead.stop()
                    idle.remove(dead)
                    self.instances.remove(dead)
                if not idle and len(self.instances) < self.concurrency:
                    free = set(range(self.concurrency)) - {each.slot for each in self.instances}
                    idle = [Instance(self, min(free))]
                    self.instances += idle
                if idle:
                    idle[0].is_busy = True
                    return idle[0]
                self._changed.wait()
        raise InvocationError("The stack has stopped.")

    def _free(self, instance: Instance) -> None:
        with self._changed:
            instance.is_busy = False
            self._changed.notify()

    def invoke(self, event: Any) -> Any:
        """Call the function. A call that waits for a process counts as running, as on Lambda."""
        if not self.account.acquire(blocking=False):
            raise ThrottleError("Rate exceeded.")
        with ExitStack() as resources:
            resources.callback(self.account.release)
            instance = self._claim()
            resources.callback(self._free, instance)
            return instance.invoke(event)

    def stop(self) -> None:
        with self._changed:
            self._is_stopped = True
            self._changed.notify_all()
        for instance in self.instances:
            instance.stop()
