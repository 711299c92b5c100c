"""Mapping keys to paths. A key can be any text, but a file name cannot."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from longwind.system.disk import normalized_name, portable_name

# These match the files that systems, editors and unfinished downloads leave behind.
_STARTS = (".", "~$", "__macosx", "thumbs.db", "desktop.ini")
_ENDS = (".part", ".partial", ".filepart", ".crdownload", ".tmp", "~")


def is_temporary_file(path: str) -> bool:
    parts = path.lower().split("/")
    return any(part.startswith(_STARTS) or part.endswith(_ENDS) for part in parts)


def plain_path(key: str) -> str:
    return "/".join(map(portable_name, key.split("/")))


def is_free(root: Path, path: str) -> bool:
    """Return whether a file can have this exact path, even on a case-insensitive file system."""
    folder = root
    for part in path.split("/"):
        if not folder.exists():
            return True
        if not folder.is_dir() or folder.is_symlink():
            return False
        names = os.listdir(folder)  # noqa: PTH208  (a path for each of 10,000 would be slow)
        if part not in names and normalized_name(part) in map(normalized_name, names):
            return False
        folder /= part
    return not folder.is_dir()


def alternative_path(key: str) -> str:
    """Return a path in the site's folder for a key whose plain path is taken."""
    *folders, name = plain_path(key).split("/")
    mark = hashlib.sha256(key.encode()).hexdigest()[:12]
    return "/".join([*folders[:3], f"{mark}-{name}"])


def walk(root: Path, folder: str) -> Iterator[tuple[str, os.stat_result]]:
    """Yield each file under a folder, by its path from the root. Linked folders are skipped."""
    try:
        with os.scandir(root / folder) as opened:
            entries = list(opened)
    except (FileNotFoundError, NotADirectoryError):
        return
    for entry in entries:
        if entry.is_dir(follow_symlinks=False):
            yield from walk(root, f"{folder}{entry.name}/")
        elif entry.is_file():
            # On Windows, `entry.stat()` lags behind a file that is being written.
            with suppress(FileNotFoundError):
                yield folder + entry.name, os.stat(entry.path)  # noqa: PTH116
