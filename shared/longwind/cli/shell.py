"""What a POSIX shell and its terminal do for a program, and those of Windows leave to it."""

import argparse
import glob
import io
import os
import sys
from pathlib import Path

from longwind import disk
from longwind.errors import InputError

_WRITTEN = ("out", "data")


def set_encoding() -> None:
    """Windows gives a file or a pipe its old code page, which has no σ."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            is_chosen = stream.isatty() or "PYTHONIOENCODING" in os.environ
            encoding = "utf-8" if disk.IS_WINDOWS and not is_chosen else None
            stream.reconfigure(encoding=encoding, errors="replace")


def _matches(path: Path) -> list[Path]:
    """Only * and ? are wild, as on Windows, where no name can hold them."""
    text = str(path).removeprefix("\\\\?\\")
    if not ("*" in text or "?" in text) or os.path.lexists(path):
        return [path]
    found = sorted(glob.glob(text.replace("[", "[[]")))  # noqa: PTH207  (it may be absolute)
    if not found:
        raise InputError(f"{path} matches no file. Check the path.")
    return list(map(Path, found))


def _at_home(path: Path) -> Path:
    return path.expanduser() if path.parts[:1] == ("~",) else path


def expand_paths(arguments: argparse.Namespace) -> None:
    """After parsing, so that a * in a column's name or a condition is left alone."""
    for name, value in vars(arguments).items():
        if isinstance(value, list) and all(isinstance(each, Path) for each in value):
            setattr(arguments, name, [p for each in value for p in _matches(_at_home(each))])
        elif isinstance(value, Path):
            first, *others = [_at_home(value)] if name in _WRITTEN else _matches(_at_home(value))
            if others:
                raise InputError(f"{value} matches {len(others) + 1} files. Name the one to use.")
            setattr(arguments, name, first)
