"""Migrate format 1 of the folder, which holds S3's objects and DynamoDB's items as rows of one
SQLite file. That file is only read.
"""

import datetime
import io
import json
import sqlite3
from contextlib import closing
from pathlib import Path

from longwind.errors import StorageError
from longwind.service.local.folder import FolderHome
from longwind.service.local.paths import plain_path
from longwind.service.stores import Document
from longwind.system.disk import atomic_write, long_path

FORMAT_1 = "stored.sqlite"


def _lake_object(home: FolderHome, bucket: str, key: str, body: bytes) -> None:
    """The bucket held `lake/`, and `drop/` for the datasets that take their files from there."""
    if key.startswith("lake/") and key.endswith("/plan.json"):
        plan = json.loads(body)
        if (plan.get("url") or "").startswith(f"s3://{bucket}/"):
            plan["url"] = (home.folder / plan["url"].removeprefix(f"s3://{bucket}/")).as_posix()
            Path(plan["url"]).mkdir(parents=True, exist_ok=True)
            body = json.dumps(plan).encode()
    path = plain_path(key if key.startswith(("lake/", "drop/")) else f"drop/{key}")
    atomic_write(long_path(home.folder) / path, body)


def _item(home: FolderHome, item: dict[str, dict[str, str]]) -> None:
    row = {name: text for name, typed in item.items() for text in typed.values()}
    if "sha256" in row:
        home.tokens.put(row)
    elif "document" in row:  # the others count a day's fetches
        # An unfinished job's worker and its message are gone, so it is overdue.
        document, due = json.loads(row["document"]), 0 if "due" in row else None
        if document.get("status") == "running":
            document["wait_until"] = 0
        expires = float(row["expires"]) if "expires" in row else None
        new = Document(json.dumps(document), row["tag"])
        home.documents.swap((row["pk"], row["sk"]), "", new, due, expires)


def copy_format_1(home: FolderHome) -> None:
    """Into a database that is still a draft, so that after a kill it all starts again."""
    path = home.folder / FORMAT_1
    try:
        with closing(sqlite3.connect(path)) as old:
            if old.execute("PRAGMA user_version").fetchone()[0] > 1:
                raise StorageError(f"{home.folder} is from a later longwind. Run that release.")
            objects = "SELECT bucket, key, landed, body FROM objects WHERE key NOT LIKE '%/'"
            for bucket, key, landed, body in old.execute(f"{objects} ORDER BY rowid"):
                if bucket.endswith("lakebucket"):
                    _lake_object(home, bucket, key, body)
                elif not key.startswith("parsed/"):  # a cache, of that release's readers
                    moment = datetime.datetime.fromisoformat(landed).replace(tzinfo=datetime.UTC)
                    home.files.receive(key, io.BytesIO(body), landed=moment.timestamp())
            for (item,) in old.execute("SELECT item FROM items"):
                _item(home, json.loads(item))
    except sqlite3.DatabaseError as error:
        raise StorageError(f"Cannot read {path}: {error}. Restore it from a backup.") from None
