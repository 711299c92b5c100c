"""moto forgets everything, so each write to a bucket or a table also goes to SQLite before it is
answered. A kill then loses nothing that was acknowledged. Only an object's newest version is kept.
"""

import datetime
import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout
from moto.dynamodb.models import dynamodb_backends
from moto.s3.models import s3_backends

from infra.local.iam import Call
from infra.local.template import ACCOUNT, REGION
from longwind.errors import StorageError

FORMAT_VERSION = 1
_SCHEMA = f"""
PRAGMA auto_vacuum = FULL;
PRAGMA secure_delete = ON;
CREATE TABLE IF NOT EXISTS objects (bucket, key, landed, body, PRIMARY KEY (bucket, key));
CREATE TABLE IF NOT EXISTS items (name, key, item, PRIMARY KEY (name, key));
PRAGMA user_version = {FORMAT_VERSION};
"""
_WRITES = ("dynamodb:PutItem", "dynamodb:UpdateItem", "dynamodb:DeleteItem")
_KEY_NAMES = ("pk", "sk", "id")


class Keeper:
    """Its caller takes turns."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        self._s3: Any = s3_backends[ACCOUNT]["aws"]
        self._dynamodb: Any = dynamodb_backends[ACCOUNT][REGION]

    def restore(self) -> None:
        for bucket, key, landed, body in self._database.execute("SELECT * FROM objects"):
            stored = self._s3.put_object(bucket, key, body)
            stored.last_modified = datetime.datetime.fromisoformat(landed)
        for name, item in self._database.execute("SELECT name, item FROM items"):
            self._dynamodb.put_item(name, json.loads(item))

    def _keep_object(self, bucket: str, key: str) -> None:
        if found := self._s3.get_object(bucket, key):
            row = bucket, key, found.last_modified.isoformat(), found.value
            self._database.execute("REPLACE INTO objects VALUES (?, ?, ?, ?)", row)
        else:
            self._database.execute(
                "DELETE FROM objects WHERE (bucket, key) = (?, ?)", (bucket, key)
            )

    def _keep_item(self, asked: dict[str, Any]) -> None:
        given, name = asked.get("Key") or asked["Item"], asked["TableName"]
        key = {part: given[part] for part in _KEY_NAMES if part in given}
        row = name, json.dumps(key)
        if found := self._dynamodb.get_item(name, key):
            item = json.dumps(found.to_json()["Attributes"])
            self._database.execute("REPLACE INTO items VALUES (?, ?, ?)", (*row, item))
        else:
            self._database.execute("DELETE FROM items WHERE (name, key) = (?, ?)", row)

    def keep(self, calls: list[Call], body: bytes) -> None:
        """After a request that succeeded."""
        with self._database:
            for call in calls:
                if call.action.startswith(("s3:Put", "s3:Delete")):
                    bucket, _, key = call.resource.removeprefix("arn:aws:s3:::").partition("/")
                    self._keep_object(bucket, key)
                # A minute's count of requests is not worth a write to the disk.
                elif call.action in _WRITES and not (call.leading_key or "").startswith(
                    "requests#"
                ):
                    self._keep_item(json.loads(body))


@contextmanager
def keeping(folder: Path) -> Iterator[Keeper]:
    folder.mkdir(parents=True, exist_ok=True)
    try:
        lock = FileLock(folder / "lock", timeout=0).acquire()
    except Timeout:
        raise StorageError(f"Another service runs on {folder}. Stop it, or give another.") from None
    path = folder / "stored.sqlite"
    with lock, closing(sqlite3.connect(path, check_same_thread=False)) as database:
        if database.execute("PRAGMA user_version").fetchone()[0] > FORMAT_VERSION:
            raise StorageError(f"{folder} is from a later longwind. Run that release.")
        database.executescript(_SCHEMA)
        yield Keeper(database)
