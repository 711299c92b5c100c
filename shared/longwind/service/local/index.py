"""An index of the folder's files. It adds each file's key, ETag and time of arrival.

The folder determines which files exist, and the index follows it.
"""

import hashlib
import os
import sqlite3
import time
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from longwind.service import limits
from longwind.service.local import queues
from longwind.service.local.database import LAST, Database
from longwind.service.local.paths import is_temporary_file, plain_path, walk

_UNREAD = -1  # replaces a file's modification time, so that it is read again


class IndexedFile(NamedTuple):
    key: str
    path: str  # from the root, with slashes
    bytes: int
    changed: int  # the modification time, in nanoseconds
    etag: str
    landed: float

    def matches(self, status: os.stat_result) -> bool:
        return (self.bytes, self.changed) == (status.st_size, status.st_mtime_ns)


def new_digest() -> "hashlib._Hash":
    """Return an MD5 digest, which S3 also uses for ETags."""
    return hashlib.md5(usedforsecurity=False)


def _encoded(path: str) -> bytes:
    """Encode a path. A file name need not be valid Unicode."""
    return path.encode(errors="surrogatepass")


def _notify_intake(connection: sqlite3.Connection, key: str, size: int | None, etag: str) -> None:
    if key.startswith("mast/"):
        queues.add(connection, "intake", {"key": key, "size": size, "etag": etag})


def add_entry(connection: sqlite3.Connection, entry: IndexedFile, notify: bool) -> None:
    row = (entry.key, _encoded(entry.path), *entry[2:])
    connection.execute("REPLACE INTO files VALUES (?, ?, ?, ?, ?, ?)", row)
    if notify:
        _notify_intake(connection, entry.key, entry.bytes, entry.etag)


def remove_entry(connection: sqlite3.Connection, entry: IndexedFile) -> None:
    connection.execute("DELETE FROM files WHERE key = ?", (entry.key,))
    _notify_intake(connection, entry.key, None, entry.etag)


@dataclass(frozen=True)
class FileIndex:
    root: Path
    database: Database

    def _where(self, condition: str, *values: object) -> list[IndexedFile]:
        rows = self.database.rows(f"SELECT * FROM files WHERE {condition} ORDER BY key", *values)
        return [
            IndexedFile(key, path.decode(errors="surrogatepass"), *rest)
            for key, path, *rest in rows
        ]

    def get(self, key: str) -> IndexedFile | None:
        return next(iter(self._where("key = ?", key)), None)

    def has_path(self, path: str) -> bool:
        return bool(self._where("path = ?", _encoded(path)))

    def under(self, prefix: str) -> list[IndexedFile]:
        return self._where("key BETWEEN ? AND ?", prefix, prefix + LAST)

    def _read(self, key: str, path: str, status: os.stat_result) -> IndexedFile:
        """Hash a file. A file that is too large or is locked is still listed."""
        changed, etag = status.st_mtime_ns, "unread"
        if status.st_size <= limits.FILE_BYTES:
            try:
                with (self.root / path).open("rb") as file:
                    etag = hashlib.file_digest(file, new_digest).hexdigest()
            except OSError:
                changed = _UNREAD
        return IndexedFile(
            key=key, path=path, bytes=status.st_size, changed=changed, etag=etag, landed=time.time()
        )

    def _changes(
        self, prefix: str, read: dict[str, IndexedFile], reread: bool
    ) -> list[tuple[IndexedFile | None, IndexedFile | None]]:
        """Return the old and the new entry for each change on disk. `read` caches the hashes."""
        known, changes = {each.path: each for each in self.under(prefix)}, []
        folder = f"{plain_path(prefix.removesuffix('/'))}/"
        for path, status in walk(self.root, folder):
            old, name = known.pop(path, None), path.removeprefix(folder)
            if (old and old.matches(status) and not reread) or (
                old is None and is_temporary_file(name)
            ):
                continue
            if not (path in read and read[path].matches(status)):
                key = old.key if old else prefix + name.encode(errors="backslashreplace").decode()
                read[path] = self._read(key, path, status)
            new = read[path]
            if old and (old.bytes, old.etag) == (new.bytes, new.etag):  # as after a restore
                new = new._replace(landed=old.landed)
            if new != old:
                changes.append((old, new))
        return [*((old, None) for old in known.values()), *changes]

    def sync(self, prefix: str, reread: bool = False) -> None:
        """Update the index with other programs' changes under a prefix that ends in a slash."""
        read: dict[str, IndexedFile] = {}
        if not self._changes(prefix, read, reread):
            return
        # the lock stops the service from moving files meanwhile
        with self.database.writing() as connection:
            for old, new in self._changes(prefix, read, reread):
                if new:
                    add_entry(connection, new, notify=old is None or old.landed != new.landed)
                elif old:
                    remove_entry(connection, old)
