"""What a POSIX shell and its terminal do for a program, and those of Windows leave to it."""

import argparse
import io
import os
import sys
from pathlib import Path

from longwind.errors import InputError
from longwind.system import disk
from longwind.system.wildcards import expand_wildcards

_WRITTEN = ("out", "data")


def set_encoding() -> None:
    """Windows gives a file or a pipe its old code page, which has no σ."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            is_chosen = stream.isatty() or "PYTHONIOENCODING" in os.environ
            encoding = "utf-8" if disk.IS_WINDOWS and not is_chosen else None
            stream.reconfigure(encoding=encoding, errors="replace")


def _at_home(path: Path) -> Path:
    return path.expanduser() if path.parts[:1] == ("~",) else path


def expand_paths(arguments: argparse.Namespace) -> None:
    """Expand a command's own paths after parsing, so that no other * is touched."""
    for name, value in vars(arguments).items():
        if isinstance(value, list) and all(isinstance(each, Path) for each in value):
            setattr(
                arguments, name, [p for each in value for p in expand_wildcards(_at_home(each))]
            )
        elif isinstance(value, Path):
            first, *others = (
                [_at_home(value)] if name in _WRITTEN else expand_wildcards(_at_home(value))
            )
            if others:
                raise InputError(f"{value} matches {len(others) + 1} files. Name the one to use.")
            setattr(arguments, name, first)
