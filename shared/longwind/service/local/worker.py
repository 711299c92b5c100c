"""A worker process, which handles one message after another while its server lives."""

import gc
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable
from multiprocessing.connection import Connection
from pathlib import Path

from filelock import FileLock

from longwind.service.local.folder import FolderBackend
from longwind.service.local.queues import QueueMessage
from longwind.service.scratch import scratch_folder
from longwind.service.telemetry import logger


def handle(backend: FolderBackend, message: QueueMessage) -> bool:
    """Handle one message, and return whether that succeeded."""
    from longwind.service.refresh import runs
    from longwind.service.worker import lifecycle

    handlers = runs if message.queue == "refresh" else lifecycle
    try:
        if message.deliveries > 1:  # the worker that had it before has failed or died
            handlers.release(message.body)
        with scratch_folder(backend.scratch):
            handlers.handle_message(message.body, time.time() + backend.settings.job_seconds)
    except Exception:
        logger.exception("A message failed", queue=message.queue)
        return False
    finally:
        logger.remove_keys(["team", "job", "dataset"])
    return True


def _add_demo_nodes(backend: FolderBackend) -> None:
    """Add the demo's reanalysis, so that the demo mast works without a network.

    It has too few years to stop a real site from fetching.
    """
    from longwind.demo import fill_demo_lake
    from longwind.lake.storage.places import datasets_in
    from longwind.lake.storage.store import LakeStore
    from longwind.service.state.lakes import team_lake

    lake = team_lake(backend.database.get_value("team"))
    with FileLock(backend.scratch / "demo.lock"):
        if "merra2" not in datasets_in(LakeStore.at(lake)):
            fill_demo_lake(lake)


def _end_after(wait: Callable[[], object]) -> None:
    wait()
    os._exit(1)


def work(folder: Path, pipe: Connection) -> None:
    # the server handles Ctrl-C, and stops this process
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    server = multiprocessing.parent_process()
    if server:
        threading.Thread(target=_end_after, args=(server.join,), daemon=True).start()
    if "fork" in multiprocessing.get_all_start_methods():
        # No process is started here. But under "spawn", Blosc's lock gets a name that a kill would
        # leak.
        multiprocessing.set_start_method("fork", force=True)
    backend = FolderBackend(folder)
    backend.activate()
    try:
        _add_demo_nodes(backend)
    except Exception:
        logger.exception("The demo's nodes were not added")
    while True:
        try:
            pipe.send(handle(backend, pipe.recv()))
        except (EOFError, BrokenPipeError):
            return
        gc.collect()  # so that an idle worker holds no job's arrays
