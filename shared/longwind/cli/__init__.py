"""The command line, which only parses arguments and prints.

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
    "inspect": "show how longwind reads and cleans a mast's files",
    "rerun": "recompute a stored result, and compare each figure",
    "validate": "score the methods by self-prediction on a long record",
    "study": "study the wind climate, or whether a reference is fit for use",
    "extract": "write the reanalysis series at a position from a lake",
    "lake": "create and maintain reanalysis archives",
    "schema": "print the JSON Schema of a result",
    "token": "create and revoke the service's tokens",
    "check": "test a deployed service with the demo mast, and clean up",
    "refresh": "start the service's nightly refresh now",
    "demo": "correct a real mast from a lake, with the data that comes with longwind",
    "completion": "print a shell script that completes commands and flags with the Tab key",
}


def parser_for(argv: Sequence[str]) -> Parser:
    """Build the parser, with the flags of only the command that `argv` names."""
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
        advice = f"Did you mean {near[0]}?" if near else f"See {arguments.parser.prog} --help."
        parser.exit(2, f"longwind: unrecognized arguments: {' '.join(unknown)}. {advice}\n")
    return arguments


def _set_up_process() -> None:
    """Turn off work that only a long-running process needs."""
    # Garbage collection of the imported libraries' objects would slow a correction by 20%.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    # Jobs limit BLAS to one thread, so it need not start others.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # To find its plugins, pydantic reads the metadata of every installed package.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")


def _complete() -> None:
    """Answer the shell's Tab key, and exit."""
    from argcomplete.finders import CompletionFinder

    words = os.environ.get("COMP_LINE", "").split()
    CompletionFinder()(parser_for(words[1:]), always_complete_options=False)


def _try_print(line: str) -> bool:
    """Print a line. Return False if the pipe has closed, which Windows reports as EINVAL."""
    try:
        print(printable(line), flush=True)
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EINVAL):
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return False
    return True


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. Return 0 on success, 2 for bad input, or 1 if storage or a service fails."""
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
            if not _try_print(line):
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
