"""The folder is the truth of which files there are. This table follows it, and adds what a disk
does not tell: each file's key, its ETag, and when it landed.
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
from longwind.service.local.paths import is_litter, plain_path, walk

_UNREAD = -1  # in place of a file's time of change, so that it is tried again


class Entry(NamedTuple):
    key: str
    path: str  # from the root, with slashes
    bytes: int
    changed: int  # as the disk has it, in nanoseconds
    etag: str
    landed: float

    def matches(self, status: os.stat_result) -> bool:
        return (self.bytes, self.changed) == (status.st_size, status.st_mtime_ns)


def new_digest() -> "hashlib._Hash":
    """As S3's ETag."""
    return hashlib.md5(usedforsecurity=False)


def _stored(path: str) -> bytes:
    """A name on a disk need not be valid text."""
    return path.encode(errors="surrogatepass")


def _tell_intake(connection: sqlite3.Connection, key: str, size: int | None, etag: str) -> None:
    if key.startswith("mast/"):
        queues.add(connection, "intake", {"key": key, "size": size, "etag": etag})


def enter(connection: sqlite3.Connection, entry: Entry, is_news: bool) -> None:
    row = (entry.key, _stored(entry.path), *entry[2:])
    connection.execute("REPLACE INTO files VALUES (?, ?, ?, ?, ?, ?)", row)
    if is_news:
        _tell_intake(connection, entry.key, entry.bytes, entry.etag)


def strike(connection: sqlite3.Connection, entry: Entry) -> None:
    connection.execute("DELETE FROM files WHERE key = ?", (entry.key,))
    _tell_intake(connection, entry.key, None, entry.etag)


@dataclass(frozen=True)
class Index:
    root: Path
    database: Database

    def _where(self, condition: str, *values: object) -> list[Entry]:
        rows = self.database.rows(f"SELECT * FROM files WHERE {condition} ORDER BY key", *values)
        return [Entry(key, path.decode(errors="surrogatepass"), *rest) for key, path, *rest in rows]

    def of(self, key: str) -> Entry | None:
        return next(iter(self._where("key = ?", key)), None)

    def has_path(self, path: str) -> bool:
        return bool(self._where("path = ?", _stored(path)))

    def under(self, prefix: str) -> list[Entry]:
        return self._where("key BETWEEN ? AND ?", prefix, prefix + LAST)

    def _read(self, key: str, path: str, status: os.stat_result) -> Entry:
        """One that is too large to use, or that a program holds locked, is still listed."""
        changed, etag = status.st_mtime_ns, "unread"
        if status.st_size <= limits.FILE_BYTES:
            try:
                with (self.root / path).open("rb") as file:
                    etag = hashlib.file_digest(file, new_digest).hexdigest()
            except OSError:
                changed = _UNREAD
        return Entry(key, path, status.st_size, changed, etag, time.time())

    def _changes(
        self, prefix: str, read: dict[str, Entry], reread: bool
    ) -> list[tuple[Entry | None, Entry | None]]:
        """Each entry that the disk contradicts, and what it should be. `read` spares a reading."""
        known, changes = {each.path: each for each in self.under(prefix)}, []
        folder = f"{plain_path(prefix.removesuffix('/'))}/"
        for path, status in walk(self.root, folder):
            old, name = known.pop(path, None), path.removeprefix(folder)
            if (old and old.matches(status) and not reread) or (old is None and is_litter(name)):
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

    def follow(self, prefix: str, reread: bool = False) -> None:
        """Take in what other programs have done under a prefix that ends in a slash."""
        read: dict[str, Entry] = {}
        if not self._changes(prefix, read, reread):
            return
        with self.database.writing() as connection:  # the service moves no file meanwhile
            for old, new in self._changes(prefix, read, reread):
                if new:
                    enter(connection, new, old is None or old.landed != new.landed)
                elif old:
                    strike(connection, old)
