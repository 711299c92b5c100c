"""The command line: parsing and printing, and no science.

Only the command that runs is imported, so that `longwind --help` starts at once.
"""

import argparse
import atexit
import errno
import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from longwind.cli.parser import Parser
from longwind.cli.progress import printable, progress_bar, show_log
from longwind.cli.shell import expand_paths, set_encoding
from longwind.errors import DiskFullError, InputError, StorageError
from longwind.messages import as_flag
from longwind.system.disk import disk_full_error, is_disk_full
from longwind.system.workers import PROGRESS_FACTORY
from longwind.version import __version__

COMMANDS = {
    "correct": "estimate a site's long-term wind and its uncertainty",
    "serve": "start the workbench on this machine, and open it in the browser",
    "batch": "correct a portfolio, from a table of sites",
    "inspect": "show what longwind understands of a mast's files",
    "rerun": "compute a stored result again, and compare each figure",
    "validate": "score the methods by self-prediction on a long record",
    "study": "study the wind climate, or whether a reference is fit for use",
    "extract": "write a point's series from a lake",
    "lake": "fill and keep reanalysis archives",
    "schema": "print the JSON Schema of a result",
    "token": "make and revoke the service's tokens",
    "check": "take the demo mast through a deployed service, and clean up",
    "refresh": "start the service's nightly refresh now",
    "demo": "correct a real mast from a lake, with the data that comes with longwind",
    "completion": "print what makes the Tab key complete commands and flags",
}


def parser_for(argv: Sequence[str]) -> Parser:
    """With the flags of the command that `argv` names."""
    parser = Parser(prog="longwind", description="Long-term correction of wind measurements.")
    parser.add_argument("--version", action="version", version=f"longwind {__version__}")
    for name, summary in COMMANDS.items():
        command = parser.add_command(name, summary)
        if name in argv[:1]:
            import_module(f"longwind.cli.{name}").declare(command)
    return parser


def _parsed(argv: Sequence[str]) -> argparse.Namespace:
    parser = parser_for(argv)
    arguments, unknown = parser.parse_known_args(argv)
    if unknown:
        from difflib import get_close_matches

        flags = [name for each in arguments.parser.arguments for name in each.names]
        near = get_close_matches(unknown[0].partition("=")[0], flags, 1, 0.8)
        mend = f"Did you mean {near[0]}?" if near else f"See {arguments.parser.prog} --help."
        parser.exit(2, f"longwind: unrecognized arguments: {' '.join(unknown)}. {mend}\n")
    return arguments


def _set_up_process() -> None:
    """Spare a process that lives for seconds the work that only a long-lived one needs."""
    # Searching the imported libraries' objects for garbage would add a fifth to a correction.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    # Jobs hold BLAS to one thread, so it need not start others.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # To find its plugins, pydantic reads the metadata of every installed package.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")


def _complete() -> None:
    """Answer the shell's Tab key, and exit."""
    from argcomplete.finders import CompletionFinder

    words = os.environ.get("COMP_LINE", "").split()
    CompletionFinder()(parser_for(words[1:]), always_complete_options=False)


def _printed(line: str) -> bool:
    """Not if the reader has gone, as `head` does. Windows calls that an invalid argument."""
    try:
        print(printable(line), flush=True)
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EINVAL):
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return False
    return True


def main(argv: Sequence[str] | None = None) -> int:
    """0 with a result, 2 for bad input, and 1 where a lake, a provider or the service fails."""
    if argv is None:
        argv = sys.argv[1:]
        _set_up_process()
        if "_ARGCOMPLETE" in os.environ:
            _complete()
    set_encoding()
    arguments = _parsed(argv or ["--help"])
    PROGRESS_FACTORY.set(progress_bar)
    show_log()
    try:
        expand_paths(arguments)
        for line in arguments.run(arguments):
            if not _printed(line):
                break
    except (InputError, StorageError, OSError) as error:
        if is_disk_full(error) and not isinstance(error, DiskFullError):
            error = disk_full_error("the temporary files or the output")
        if isinstance(error, OSError):
            raise
        print(f"longwind: {printable(error.message.render(as_flag))}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        return 130
    return 0
