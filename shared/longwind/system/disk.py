"""Path handling and atomic, durable writes that also work on Windows."""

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
_RETRY_SECONDS = 3.0
_FULL_BYTES = 65_536  # A disk with less free space than this counts as full.
_FORBIDDEN = re.compile(r'[\x00-\x1f<>:"/\\|?*]|[. ]$')
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *(\.|$)", re.IGNORECASE)


def paths_in(data: object) -> list[Path] | None:
    """Return a path, or a sequence of paths, as a list. Return None for anything else."""
    items = [data] if isinstance(data, str | os.PathLike) else data
    if isinstance(items, Sequence) and all(isinstance(each, str | os.PathLike) for each in items):
        return list(map(Path, items))
    return None


def retry_if_locked(action: Callable[[], T]) -> T:
    """Call `action`, and retry for a few seconds if Windows reports that a file is in use.

    Windows refuses to replace or remove a file that a reader or a virus scanner has open, and to
    open one that is being replaced. Such locks are usually brief.
    """
    deadline = time.monotonic() + _RETRY_SECONDS
    while IS_WINDOWS and time.monotonic() < deadline:
        try:
            return action()
        except PermissionError:
            time.sleep(0.02)
    return action()


def read_if_exists(path: Path) -> bytes | None:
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
    return DiskFullError(
        f"The disk that holds {place} is full. Free some space on it, and try again."
    )


def check_disk_full(error: Exception, folder: Path) -> None:
    """Raise DiskFullError if a write failed for lack of space.

    The free space is checked too, because the NetCDF library does not report the cause.
    """
    if is_disk_full(error) or (folder.is_dir() and shutil.disk_usage(folder).free < _FULL_BYTES):
        raise disk_full_error(folder) from error


def sync(path: Path) -> None:
    """Flush a file's content, or a folder's entries, to the disk."""
    if IS_WINDOWS and path.is_dir():  # Windows cannot open a folder.
        return
    # In text mode, Windows would treat a final byte 26 as Ctrl-Z and remove it.
    mode = os.O_RDONLY if path.is_dir() else os.O_RDWR | getattr(os, "O_BINARY", 0)
    handle = retry_if_locked(lambda: os.open(path, mode))
    try:
        os.fsync(handle)
    finally:
        os.close(handle)


def atomic_move(source: Path, target: Path) -> None:
    """Move a file so that readers see the whole old or new file, even after a power cut."""
    new_folders = [folder for folder in target.parents if not folder.exists()]
    target.parent.mkdir(parents=True, exist_ok=True)
    sync(source)
    retry_if_locked(lambda: source.replace(target))
    for path in (target, *new_folders):
        sync(path.parent)


def atomic_write(target: Path, data: bytes) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    temporary = target.with_name(f".{uuid.uuid4().hex}")
    try:
        temporary.write_bytes(data)
        atomic_move(temporary, target)
    finally:
        temporary.unlink(missing_ok=True)


def long_path(path: Path) -> Path:
    """Return the absolute path, in the form that Windows accepts beyond 260 characters."""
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
        return Path(os.path.abspath(path))  # noqa: PTH100  (this also removes each "..")


def real_name(path: Path) -> str:
    return real_path(path).name


def normalized_name(name: str) -> str:
    """Normalise case and accents, as Windows and macOS do when they compare file names."""
    return unicodedata.normalize("NFC", name).casefold()


def portable_name(name: str) -> str:
    """Return a file name that is valid on every system. A long name is cut at its start."""
    name = name.encode(errors="replace")[-200:].decode(errors="ignore")
    name = _FORBIDDEN.sub("_", name)
    return f"_{name}" if not name or _DEVICE.match(name) else name
