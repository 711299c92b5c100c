"""Paths, and writing files so that they last, on Windows too."""

import errno
import hashlib
import os
import re
import shutil
import sys
import time
import unicodedata
import uuid
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

from longwind.errors import DiskFullError, with_causes

T = TypeVar("T")
Paths = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]

IS_WINDOWS = sys.platform == "win32"
_PATIENCE_SECONDS = 3.0
_FULL_BYTES = 65_536  # a disk with less room is full
_FORBIDDEN = re.compile(r'[\x00-\x1f<>:"/\\|?*]|[. ]$')
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *(\.|$)", re.IGNORECASE)


def paths_in(data: object) -> list[Path] | None:
    """None for what is no path and no list of them, such as a frame."""
    many = [data] if isinstance(data, str | os.PathLike) else data
    if isinstance(many, Sequence) and all(isinstance(each, str | os.PathLike) for each in many):
        return list(map(Path, many))
    return None


def patiently(act: Callable[[], T]) -> T:
    """Windows refuses to replace or remove a file while a reader or a virus scanner has it open,
    and to open one that is being replaced. That is mostly over in a moment.
    """
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while IS_WINDOWS and time.monotonic() < deadline:
        try:
            return act()
        except PermissionError:
            time.sleep(0.02)
    return act()


def read_if_there(path: Path) -> bytes | None:
    try:
        return path.read_bytes() if path.is_file() else None
    except OSError:
        return None


def sha256_of(path: Path) -> str | None:
    """Return the file's SHA-256, or None if it cannot be read."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def is_disk_full(error: BaseException) -> bool:
    """Return whether a full disk caused this error, or one that led to it."""
    return any(
        isinstance(each, DiskFullError)
        or (isinstance(each, OSError) and each.errno in (errno.ENOSPC, errno.EDQUOT))
        for each in with_causes(error)
    )


def disk_full_error(place: str | Path) -> DiskFullError:
    return DiskFullError(f"The disk that holds {place} is full. Make room on it, and try again.")


def check_disk_full(error: Exception, folder: Path) -> None:
    """Raise DiskFullError if that is why a write failed. The NetCDF library does not say why."""
    if is_disk_full(error) or (folder.is_dir() and shutil.disk_usage(folder).free < _FULL_BYTES):
        raise disk_full_error(folder) from error


def sync(path: Path) -> None:
    """Put a file's content, or a folder's names, on the disk."""
    if IS_WINDOWS and path.is_dir():  # which it cannot open
        return
    # In text mode, Windows would cut a last byte 26 off the file, taking it for Ctrl-Z.
    mode = os.O_RDONLY if path.is_dir() else os.O_RDWR | getattr(os, "O_BINARY", 0)
    handle = patiently(lambda: os.open(path, mode))
    try:
        os.fsync(handle)
    finally:
        os.close(handle)


def move(draft: Path, target: Path) -> None:
    """A reader then sees all of the old file or all of the new, after a power cut too."""
    made = [folder for folder in target.parents if not folder.exists()]
    target.parent.mkdir(parents=True, exist_ok=True)
    sync(draft)
    patiently(lambda: draft.replace(target))
    for path in (target, *made):
        sync(path.parent)


def write_whole(target: Path, data: bytes) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{uuid.uuid4().hex}")
    try:
        draft.write_bytes(data)
        move(draft, target)
    finally:
        draft.unlink(missing_ok=True)


def long_path(path: Path) -> Path:
    """The absolute path, in the form that Windows lets pass 260 characters."""
    if not IS_WINDOWS:
        return path.absolute()
    text = os.path.abspath(path)  # noqa: PTH100  (a link keeps its name)
    if text.startswith("\\\\?\\"):
        return Path(text)
    return Path(f"\\\\?\\UNC{text[1:]}" if text.startswith("\\\\") else f"\\\\?\\{text}")


def real_path(path: Path) -> Path:
    """Return the absolute path after resolving links, as far as the system can."""
    try:
        return Path(os.path.realpath(path))
    except OSError:  # a long path, or some kinds of drive, on Windows
        return Path(os.path.abspath(path))  # noqa: PTH100  (which also takes out each ..)


def real_name(path: Path) -> str:
    return real_path(path).name


def alike(name: str) -> str:
    """Windows and macOS take two names for one if this is the same."""
    return unicodedata.normalize("NFC", name).casefold()


def portable_name(name: str) -> str:
    """A name that every system takes for one plain file. A long one keeps its end."""
    name = name.encode(errors="replace")[-200:].decode(errors="ignore")
    name = _FORBIDDEN.sub("_", name)
    return f"_{name}" if not name or _DEVICE.match(name) else name
