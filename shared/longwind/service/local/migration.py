"""Migration from format 1 of the folder.

That format stores S3 objects and DynamoDB items as rows of one SQLite file, which is only read.
"""

import datetime
import io
import json
import sqlite3
from contextlib import closing
from pathlib import Path

from longwind.errors import StorageError
from longwind.service.local.folder import FolderBackend
from longwind.service.local.paths import plain_path
from longwind.service.stores import StoredDocument
from longwind.system.disk import atomic_write, long_path

FORMAT_1 = "stored.sqlite"


def _lake_object(backend: FolderBackend, bucket: str, key: str, body: bytes) -> None:
    """Copy an object of the lake's bucket, which held `lake/` and the drop folders in `drop/`."""
    if key.startswith("lake/") and key.endswith("/plan.json"):
        plan = json.loads(body)
        if (plan.get("url") or "").startswith(f"s3://{bucket}/"):
            plan["url"] = (backend.folder / plan["url"].removeprefix(f"s3://{bucket}/")).as_posix()
            Path(plan["url"]).mkdir(parents=True, exist_ok=True)
            body = json.dumps(plan).encode()
    path = plain_path(key if key.startswith(("lake/", "drop/")) else f"drop/{key}")
    atomic_write(long_path(backend.folder) / path, body)


def _item(backend: FolderBackend, item: dict[str, dict[str, str]]) -> None:
    row = {name: text for name, typed in item.items() for text in typed.values()}
    if "sha256" in row:
        backend.tokens.put(row)
    elif "document" in row:  # the other items count a day's fetches
        # An unfinished job has lost its worker and its message, so it is marked overdue.
        document, due = json.loads(row["document"]), 0 if "due" in row else None
        if document.get("status") == "running":
            document["wait_until"] = 0
        expires = float(row["expires"]) if "expires" in row else None
        new = StoredDocument(json.dumps(document), row["tag"])
        backend.documents.swap((row["pk"], row["sk"]), "", new, due, expires)


def copy_format_1(backend: FolderBackend) -> None:
    """Copy everything into the new database, which is still a draft, so a kill loses nothing."""
    path = backend.folder / FORMAT_1
    try:
        with closing(sqlite3.connect(path)) as old:
            if old.execute("PRAGMA user_version").fetchone()[0] > 1:
                raise StorageError(f"{backend.folder} is from a later longwind. Run that release.")
            objects = "SELECT bucket, key, landed, body FROM objects WHERE key NOT LIKE '%/'"
            for bucket, key, landed, body in old.execute(f"{objects} ORDER BY rowid"):
                if bucket.endswith("lakebucket"):
                    _lake_object(backend, bucket, key, body)
                elif not key.startswith("parsed/"):  # that release's cache is useless now
                    moment = datetime.datetime.fromisoformat(landed).replace(tzinfo=datetime.UTC)
                    backend.files.receive(key, io.BytesIO(body), landed=moment.timestamp())
            for (item,) in old.execute("SELECT item FROM items"):
                _item(backend, json.loads(item))
    except sqlite3.DatabaseError as error:
        raise StorageError(f"Cannot read {path}: {error}. Restore it from a backup.") from None
