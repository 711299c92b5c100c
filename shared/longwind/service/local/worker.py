"""What a worker's process does: one message after another, for as long as its server lives."""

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

from longwind.service.local.folder import FolderHome
from longwind.service.local.queues import Message
from longwind.service.scratch import scratch_folder
from longwind.service.telemetry import logger


def handle(home: FolderHome, message: Message) -> bool:
    """Whether it is done."""
    from longwind.service.refresh import runs
    from longwind.service.worker import lifecycle

    rules = runs if message.queue == "refresh" else lifecycle
    try:
        if message.deliveries > 1:  # whoever had it before has failed or died
            rules.release(message.body)
        with scratch_folder(home.scratch):
            rules.take(message.body, time.time() + home.settings.job_seconds)
    except Exception:
        logger.exception("A message failed", queue=message.queue)
        return False
    finally:
        logger.remove_keys(["team", "job", "dataset"])
    return True


def _add_demo_nodes(home: FolderHome) -> None:
    """So that the demo mast works with no network. They are too few years to spare a fetch."""
    from longwind.demo import fill_demo_lake
    from longwind.lake.storage.places import datasets_in
    from longwind.lake.storage.store import LakeStore
    from longwind.service.state.lakes import own_lake

    lake = own_lake(home.database.note("team"))
    with FileLock(home.scratch / "demo.lock"):
        if "merra2" not in datasets_in(LakeStore.at(lake)):
            fill_demo_lake(lake)


def _end_after(wait: Callable[[], object]) -> None:
    wait()
    os._exit(1)


def work(folder: Path, pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server, which ends this
    server = multiprocessing.parent_process()
    if server:
        threading.Thread(target=_end_after, args=(server.join,), daemon=True).start()
    if "fork" in multiprocessing.get_all_start_methods():
        # It starts no process. But Blosc's lock would get a name, which a kill leaves behind.
        multiprocessing.set_start_method("fork", force=True)
    home = FolderHome(folder)
    home.enter()
    try:
        _add_demo_nodes(home)
    except Exception:
        logger.exception("The demo's nodes were not added")
    while True:
        try:
            pipe.send(handle(home, pipe.recv()))
        except (EOFError, BrokenPipeError):
            return
        gc.collect()  # so that an idle worker holds no job's arrays
