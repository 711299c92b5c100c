"""Where a key's file lies. A key may hold any text, and a disk takes much less."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from longwind.system.disk import normalized_name, portable_name

# What systems, editors and unfinished downloads leave beside a file.
_STARTS = (".", "~$", "__macosx", "thumbs.db", "desktop.ini")
_ENDS = (".part", ".partial", ".filepart", ".crdownload", ".tmp", "~")


def is_litter(path: str) -> bool:
    parts = path.lower().split("/")
    return any(part.startswith(_STARTS) or part.endswith(_ENDS) for part in parts)


def plain_path(key: str) -> str:
    return "/".join(map(portable_name, key.split("/")))


def is_free(root: Path, path: str) -> bool:
    """Whether a file may have this very path, on any system that the folder is copied to."""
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


def spare_path(key: str) -> str:
    """For a key whose plain path another has. It lies directly in the site's folder."""
    *folders, name = plain_path(key).split("/")
    mark = hashlib.sha256(key.encode()).hexdigest()[:12]
    return "/".join([*folders[:3], f"{mark}-{name}"])


def walk(root: Path, folder: str) -> Iterator[tuple[str, os.stat_result]]:
    """Every file under a folder, by its path from the root. A linked folder is not followed."""
    try:
        with os.scandir(root / folder) as opened:
            entries = list(opened)
    except (FileNotFoundError, NotADirectoryError):
        return
    for entry in entries:
        if entry.is_dir(follow_symlinks=False):
            yield from walk(root, f"{folder}{entry.name}/")
        elif entry.is_file():
            # Not the entry's own, which on Windows lags behind a file that is being written.
            with suppress(FileNotFoundError):
                yield folder + entry.name, os.stat(entry.path)  # noqa: PTH116
