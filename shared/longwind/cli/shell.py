"""Wildcards, `~` and output encoding, which Windows leaves to each program."""

import argparse
import io
import os
import sys
from pathlib import Path

from longwind.errors import InputError
from longwind.system import disk
from longwind.system.wildcards import expand_wildcards

_OUTPUT_ARGUMENTS = ("out", "data")


def set_encoding() -> None:
    """Write UTF-8 to files and pipes on Windows, whose default code page has no σ."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            is_chosen = stream.isatty() or "PYTHONIOENCODING" in os.environ
            encoding = "utf-8" if disk.IS_WINDOWS and not is_chosen else None
            stream.reconfigure(encoding=encoding, errors="replace")


def _expand_user(path: Path) -> Path:
    return path.expanduser() if path.parts[:1] == ("~",) else path


def expand_paths(arguments: argparse.Namespace) -> None:
    """Expand `~` and wildcards in the path arguments only, after parsing."""
    for name, value in vars(arguments).items():
        if isinstance(value, list) and all(isinstance(each, Path) for each in value):
            setattr(
                arguments, name, [p for each in value for p in expand_wildcards(_expand_user(each))]
            )
        elif isinstance(value, Path):
            first, *others = (
                [_expand_user(value)]
                if name in _OUTPUT_ARGUMENTS
                else expand_wildcards(_expand_user(value))
            )
            if others:
                raise InputError(f"{value} matches {len(others) + 1} files. Name the one to use.")
            setattr(arguments, name, first)
