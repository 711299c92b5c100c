"""The folder's SQLite file. Each use opens a connection, so any thread or process can use it."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from longwind.errors import StorageError
from longwind.service.local import disk_space
from longwind.system.disk import check_disk_full, disk_full_error

# This is the version of the whole folder. `migration` reads format 1.
FORMAT_VERSION = 2
_SCHEMA = f"""
CREATE TABLE documents (
    pk TEXT, sk TEXT, tag TEXT, document TEXT, due REAL, expires REAL, PRIMARY KEY (pk, sk)
);
CREATE INDEX unfinished ON documents (due) WHERE due IS NOT NULL;
CREATE TABLE tallies (pk TEXT, sk TEXT, tally INTEGER, expires REAL, PRIMARY KEY (pk, sk));
CREATE TABLE tokens (id TEXT PRIMARY KEY, row TEXT);
CREATE TABLE files (
    key TEXT PRIMARY KEY, path BLOB UNIQUE, bytes INTEGER, changed INTEGER, etag TEXT, landed REAL
);
CREATE TABLE messages (
    id INTEGER PRIMARY KEY AUTOINCREMENT, queue TEXT, body TEXT, due REAL,
    is_taken INTEGER DEFAULT 0, deliveries INTEGER DEFAULT 0
);
CREATE TABLE notes (name TEXT PRIMARY KEY, value);
INSERT INTO notes VALUES ('signing key', hex(randomblob(32)));
PRAGMA user_version = {FORMAT_VERSION};
"""
# This is the greatest character, so keys with a prefix lie between it and prefix + LAST.
LAST = "\U0010ffff"


@dataclass(frozen=True)
class Database:
    path: Path
    reserve: Path  # see `disk_space`

    @contextmanager
    def _connected(self) -> Iterator[sqlite3.Connection]:
        try:
            with closing(sqlite3.connect(self.path, timeout=30, isolation_level=None)) as opened:
                yield opened
        except sqlite3.DatabaseError as error:
            if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_FULL:
                # for the next attempt, since free space does not reflect a quota
                disk_space.release_step(self.reserve)
                raise disk_full_error(self.path.parent) from error
            check_disk_full(error, self.path.parent)
            raise StorageError(
                f"Cannot use {self.path}: {error}. Check the disk's free space, or restore a "
                "backup."
            ) from error

    def create(self) -> None:
        self.path.touch(0o600)
        with self._connected() as connection:
            connection.executescript(_SCHEMA)

    def rows(self, query: str, *values: object) -> list[Any]:
        with self._connected() as connection:
            return connection.execute(query, values).fetchall()

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """Open an exclusive transaction, which is either written to disk whole or not at all.

        There is no write-ahead log, because it would keep copies of deleted data.
        """
        disk_space.release_step_if_full(self.reserve)
        with self._connected() as connection:
            connection.execute("PRAGMA synchronous = EXTRA")
            connection.execute("PRAGMA secure_delete = ON")
            connection.execute("BEGIN IMMEDIATE")
            yield connection
            connection.execute("COMMIT")

    def write(self, statement: str, *values: object) -> int:
        """Run one statement, and return the number of rows that it changed."""
        with self.writing() as connection:
            return connection.execute(statement, values).rowcount

    def get_value(self, name: str) -> Any:
        found = self.rows("SELECT value FROM notes WHERE name = ?", name)
        return found[0][0] if found else None

    def set_value(self, name: str, value: str | float) -> None:
        self.write("REPLACE INTO notes VALUES (?, ?)", name, value)
