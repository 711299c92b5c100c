"""`longwind serve`."""

import argparse
import gc
import signal
import threading
import webbrowser
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from longwind.cli.parser import Parser
from longwind.system.extras import require_workbench

_DEFAULT_PORT = 8765


def declare(parser: Parser) -> None:
    parser.add_argument(
        "--port",
        type=int,
        metavar="N",
        help=f"on 127.0.0.1 (default {_DEFAULT_PORT}, or else any that is free)",
    )
    parser.add_argument(
        "--data",
        type=Path,
        default="~/longwind-data",
        metavar="DIR",
        help="the folder that keeps the work (default ~/longwind-data)",
    )
    parser.add_argument("--no-browser", action="store_true", help="only print the link")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> Iterator[str]:
    require_workbench()
    from longwind.service.local.migration import FORMAT_1
    from longwind.service.local.server import serving

    gc.set_threshold(10_000)  # unlike the other commands, this one may run for weeks
    for name in ("SIGTERM", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.default_int_handler)
    ports = (_DEFAULT_PORT, 0) if arguments.port is None else (arguments.port,)
    with suppress(KeyboardInterrupt), serving(arguments.data, ports) as server:
        yield f"The workbench, signed in: {server.url}/#token={server.token}\n"
        yield f"URL:   {server.url}\nToken: {server.token}\n"
        if (server.backend.folder / FORMAT_1).exists():
            yield (
                f"An earlier release's work was copied out of {FORMAT_1} at the first start here. "
                "That file is no longer used."
            )
        yield f"Your work is kept in {server.backend.folder}. Ctrl-C stops it."
        if not arguments.no_browser:
            threading.Thread(
                target=webbrowser.open, args=(server.sign_in_url,), daemon=True
            ).start()
        server.run()
