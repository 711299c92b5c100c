"""The whole service on one machine."""

import logging
import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import waitress

from longwind.errors import InputError
from longwind.messages import Message
from longwind.service import limits
from longwind.service.local import scheduled_tasks
from longwind.service.local.folder import FolderBackend
from longwind.service.local.opening import opened, owners_token
from longwind.service.local.relocation import relocate_runs
from longwind.service.local.runners import Runner
from longwind.service.local.web import Application
from longwind.service.telemetry import logger

_FORM_BYTES = 1_000_000  # the form's overhead around a file
# Windows can wait on at most 512 sockets. An idle connection is closed.
_MAX_CONNECTIONS, _IDLE_SECONDS = 500, 20


@dataclass(frozen=True)
class Server:
    backend: FolderBackend
    url: str
    token: str
    sign_in_url: str  # works only once
    run: Callable[[], None]  # runs until Ctrl-C


def _free_port(ports: tuple[int, ...]) -> int:
    """Return the first free port. On Windows, waitress itself would share a port that is in use."""
    for port in ports:
        with suppress(OSError, OverflowError), socket.create_server(("127.0.0.1", port)) as probe:
            return probe.getsockname()[1]
    raise InputError(
        Message("Cannot listen on port {}. Give another {port}, or 0 for any.", ports[0])
    )


def _repeat(task: Callable[[], float], stopped: threading.Event) -> None:
    pause = 0.0
    while not stopped.wait(pause):
        try:
            pause = task()
        except Exception:
            logger.exception("A scheduled task failed")
            pause = 5


@contextmanager
def _background_work(backend: FolderBackend) -> Iterator[None]:
    stopped, count = threading.Event(), backend.settings.workers
    runners = [Runner(backend, ("jobs",), is_spare=number > 0) for number in range(count)]
    if runners:
        # A job that waits for a provider does not count among the `workers`.
        for number in range(backend.settings.most_fetches):
            runners.append(Runner(backend, ("jobs",), is_spare=True, needs_fetches=number + 1))
        # The nightly refresh has its own worker, so that no job waits for it.
        runners.append(Runner(backend, ("refresh", "places"), is_spare=True))
    work = [partial(runner.step, stopped) for runner in runners]
    if runners:
        periodic = (
            scheduled_tasks.watch_folders,
            scheduled_tasks.process_intake,
            scheduled_tasks.run_schedule,
        )
        work += [partial(task, backend) for task in periodic]
    with ExitStack() as parts:
        for runner in runners:
            parts.callback(runner.stop)
        for runner in runners[:1]:
            runner.start()  # so that its imports are done before the first job
        for task in work:
            thread = threading.Thread(target=_repeat, args=(task, stopped), daemon=True)
            thread.start()
            parts.callback(thread.join)
        parts.callback(stopped.set)
        yield


@contextmanager
def serving(folder: Path, ports: tuple[int, ...]) -> Iterator[Server]:
    """Run the service on the first of the ports that is free."""
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    with opened(folder) as backend:
        backend.activate()
        relocate_runs(backend)
        token = owners_token(backend)
        application = Application(backend, token)
        web = waitress.create_server(
            application,
            host="127.0.0.1",
            port=_free_port(ports),
            threads=32,
            connection_limit=_MAX_CONNECTIONS,
            channel_timeout=_IDLE_SECONDS,
            cleanup_interval=_IDLE_SECONDS // 4,
            asyncore_use_poll=True,
            ident="longwind",
            max_request_body_size=limits.FILE_BYTES + _FORM_BYTES,
        )
        url = f"http://127.0.0.1:{web.effective_port}"
        with _background_work(backend):
            yield Server(
                backend=backend,
                url=url,
                token=token,
                sign_in_url=url + application.sign_in_path,
                run=web.run,
            )
