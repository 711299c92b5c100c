"""Stored records. Each is one JSON document, which changes only by compare-and-swap."""

import datetime
import json
import secrets
from collections.abc import Callable, Iterator
from typing import Any, Self, TypeVar

from pydantic import BaseModel, Field

from longwind.errors import StorageError
from longwind.service.backend import backend
from longwind.service.stores import Key, StoredDocument

# Format 2 only adds fields and a status. Their defaults give the meaning of format 1.
FORMAT_VERSION = 2


def now() -> datetime.datetime:
    return datetime.datetime.now(datetime.UTC)


class StoredRecord(BaseModel, frozen=True):
    format_version: int = FORMAT_VERSION
    tag: str = Field(default="", exclude=True)  # identifies the write that this was read from

    @property
    def key(self) -> Key:
        raise NotImplementedError

    @property
    def overdue_at(self) -> float | None:
        """The Unix time by which the record should have changed, if it is unfinished."""
        return None

    @property
    def expires(self) -> float | None:
        return None

    @classmethod
    def upgraded(cls, stored: dict[str, Any]) -> dict[str, Any]:
        """Add the fields that an earlier release did not store and that have no default."""
        return stored

    def replace(self, **changes: Any) -> Self:
        return self.model_copy(update=changes)


R = TypeVar("R", bound=StoredRecord)


def _parsed(model: type[R], stored: StoredDocument) -> R:
    document = json.loads(stored.text)
    if document["format_version"] > FORMAT_VERSION:
        raise StorageError(
            "A record was written by a later release of longwind. Run that release again."
        )
    document = model.upgraded(document)
    return model.model_validate(document | {"tag": stored.tag, "format_version": FORMAT_VERSION})


def load(model: type[R], key: Key) -> R | None:
    stored = backend().documents.get(key)
    return _parsed(model, stored) if stored else None


def save(record: R) -> R | None:
    """Write a record and return it, or return None if it has changed since it was read.

    A record that was never read is written only if its key is new.
    """
    new = StoredDocument(record.model_dump_json(), secrets.token_hex(8))
    if backend().documents.swap(record.key, record.tag, new, record.overdue_at, record.expires):
        return record.replace(tag=new.tag)
    return None


def update(model: type[R], key: Key, edit: Callable[[R], R | None]) -> R | None:
    """Edit a record, retrying on conflicts. Return None if it is absent or `edit` returns None."""
    for _ in range(50):
        record = load(model, key)
        edited = record and edit(record)
        if edited is None:
            return None
        saved = save(edited)
        if saved:
            return saved
    raise StorageError("The record keeps changing. Try again.")


def overwrite(record: StoredRecord) -> None:
    """Write a record, replacing any that has its key."""
    if not save(record):
        update(type(record), record.key, lambda old: record.replace(tag=old.tag))


def delete(key: Key) -> None:
    backend().documents.delete(key)


def with_prefix(
    model: type[R], prefix: Key, after: str | None = None, backwards: bool = False, page: int = 500
) -> Iterator[R]:
    """Yield the records with this key prefix, starting after the key that ends in `after`."""
    return (
        _parsed(model, each) for each in backend().documents.under(prefix, after, backwards, page)
    )
