"""Documents and tokens in SQLite."""

import json
from collections.abc import Iterator
from dataclasses import dataclass

from longwind.service.local.database import LAST, Database
from longwind.service.stores import Key, StoredDocument


@dataclass(frozen=True)
class SqliteRecordTable:
    database: Database

    def get(self, key: Key) -> StoredDocument | None:
        query = "SELECT document, tag FROM documents WHERE pk = ? AND sk = ?"
        return next((StoredDocument(*row) for row in self.database.rows(query, *key)), None)

    def swap(
        self, key: Key, old_tag: str, new: StoredDocument, due: float | None, expires: float | None
    ) -> bool:
        with self.database.writing() as connection:
            found = connection.execute("SELECT tag FROM documents WHERE pk = ? AND sk = ?", key)
            (tag,) = found.fetchone() or ("",)
            if tag == old_tag:
                row = (*key, new.tag, new.text, due, expires)
                connection.execute("REPLACE INTO documents VALUES (?, ?, ?, ?, ?, ?)", row)
        return tag in (old_tag, new.tag)

    def delete(self, key: Key) -> None:
        self.database.write("DELETE FROM documents WHERE pk = ? AND sk = ?", *key)

    def under(
        self, prefix: Key, after: str | None, backwards: bool, page: int
    ) -> Iterator[StoredDocument]:
        partition, start = prefix
        beyond, order = ("<", "DESC") if backwards else (">", "ASC")
        query = (
            "SELECT document, tag, sk FROM documents WHERE pk = ? AND sk BETWEEN ? AND ? "
            f"AND sk {beyond} ? ORDER BY sk {order} LIMIT ?"
        )
        last = LAST if backwards else ""
        if after:
            last = start + after
        while True:
            rows = self.database.rows(query, partition, start, start + LAST, last, page)
            if not rows:
                return
            yield from (StoredDocument(text, tag) for text, tag, _ in rows)
            last = rows[-1][2]

    def overdue(self, moment: float) -> Iterator[Key]:
        return iter(self.database.rows("SELECT pk, sk FROM documents WHERE due < ?", moment))

    def tally(self, key: Key, expires: float) -> int:
        with self.database.writing() as connection:
            connection.execute("INSERT OR IGNORE INTO tallies VALUES (?, ?, 0, ?)", (*key, expires))
            connection.execute("UPDATE tallies SET tally = tally + 1 WHERE pk = ? AND sk = ?", key)
            found = connection.execute("SELECT tally FROM tallies WHERE pk = ? AND sk = ?", key)
            return found.fetchone()[0]

    def expire(self, moment: float) -> None:
        for name in ("documents", "tallies"):
            self.database.write(f"DELETE FROM {name} WHERE expires < ?", moment)


@dataclass(frozen=True)
class SqliteTokenTable:
    database: Database

    def get(self, name: str) -> dict[str, str] | None:
        found = self.database.rows("SELECT row FROM tokens WHERE id = ?", name)
        return json.loads(found[0][0]) if found else None

    def put(self, row: dict[str, str]) -> None:
        self.database.write("REPLACE INTO tokens VALUES (?, ?)", row["id"], json.dumps(row))

    def all(self) -> Iterator[dict[str, str]]:
        return (json.loads(row) for (row,) in self.database.rows("SELECT row FROM tokens"))
