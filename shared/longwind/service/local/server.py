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
from longwind.service.local import chores
from longwind.service.local.folder import FolderHome
from longwind.service.local.opening import opened, owners_token
from longwind.service.local.relocation import relocate_runs
from longwind.service.local.runners import Runner
from longwind.service.local.web import Application
from longwind.service.telemetry import logger

_FORM_BYTES = 1_000_000  # around a file
# Windows can wait on 512 sockets at once. A connection that stays idle is closed.
_MOST_CONNECTIONS, _IDLE_SECONDS = 500, 20


@dataclass(frozen=True)
class Server:
    home: FolderHome
    url: str
    token: str
    sign_in_url: str  # which works once
    run: Callable[[], None]  # until Ctrl-C


def _free_port(ports: tuple[int, ...]) -> int:
    """Tried first, since waitress's options let it share a port that is in use on Windows."""
    for port in ports:
        with suppress(OSError, OverflowError), socket.create_server(("127.0.0.1", port)) as probe:
            return probe.getsockname()[1]
    raise InputError(
        Message("Cannot listen on port {}. Give another {port}, or 0 for any.", ports[0])
    )


def _repeat(chore: Callable[[], float], stopped: threading.Event) -> None:
    pause = 0.0
    while not stopped.wait(pause):
        try:
            pause = chore()
        except Exception:
            logger.exception("A chore failed")
            pause = 5


@contextmanager
def _working(home: FolderHome) -> Iterator[None]:
    stopped, count = threading.Event(), home.settings.workers
    runners = [Runner(home, ("jobs",), is_spare=number > 0) for number in range(count)]
    if runners:
        # A job that waits for a provider does not count among the `workers`.
        for number in range(home.settings.most_fetches):
            runners.append(Runner(home, ("jobs",), is_spare=True, needs_fetches=number + 1))
        # The night has a worker of its own, so that no job waits for it.
        runners.append(Runner(home, ("refresh", "places"), is_spare=True))
    work = [partial(runner.step, stopped) for runner in runners]
    if runners:
        own = (chores.watch_folders, chores.take_in, chores.keep_schedule)
        work += [partial(chore, home) for chore in own]
    with ExitStack() as parts:
        for runner in runners:
            parts.callback(runner.stop)
        for runner in runners[:1]:
            runner.start()  # it loads while the user finds her files
        for chore in work:
            thread = threading.Thread(target=_repeat, args=(chore, stopped), daemon=True)
            thread.start()
            parts.callback(thread.join)
        parts.callback(stopped.set)
        yield


@contextmanager
def serving(folder: Path, ports: tuple[int, ...]) -> Iterator[Server]:
    """On the first of the ports that is free."""
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    with opened(folder) as home:
        home.enter()
        relocate_runs(home)
        application = Application(home, token := owners_token(home))
        web = waitress.create_server(
            application,
            host="127.0.0.1",
            port=_free_port(ports),
            threads=32,
            connection_limit=_MOST_CONNECTIONS,
            channel_timeout=_IDLE_SECONDS,
            cleanup_interval=_IDLE_SECONDS // 4,
            asyncore_use_poll=True,
            ident="longwind",
            max_request_body_size=limits.FILE_BYTES + _FORM_BYTES,
        )
        url = f"http://127.0.0.1:{web.effective_port}"
        with _working(home):
            yield Server(home, url, token, url + application.sign_in_path, web.run)
