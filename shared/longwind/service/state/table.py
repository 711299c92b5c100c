"""Records. Each is one JSON document, and changes only by compare-and-swap."""

import datetime
import json
import secrets
from collections.abc import Callable, Iterator
from typing import Any, Self, TypeVar

from pydantic import BaseModel, Field

from longwind.errors import StorageError
from longwind.service.home import home
from longwind.service.stores import Document, Key

# Format 2 only adds fields and a status. Their defaults are what format 1 meant.
FORMAT_VERSION = 2


def now() -> datetime.datetime:
    return datetime.datetime.now(datetime.UTC)


class Record(BaseModel, frozen=True):
    format_version: int = FORMAT_VERSION
    tag: str = Field(default="", exclude=True)  # of the write that this was read from

    @property
    def key(self) -> Key:
        raise NotImplementedError

    @property
    def overdue_at(self) -> float | None:
        """When it should have moved on, if it is to. In Unix time, as is `expires`."""
        return None

    @property
    def expires(self) -> float | None:
        return None

    @classmethod
    def upgraded(cls, stored: dict[str, Any]) -> dict[str, Any]:
        """Add what an earlier release did not store, and no default can give."""
        return stored

    def but(self, **changes: Any) -> Self:
        return self.model_copy(update=changes)


R = TypeVar("R", bound=Record)


def _parsed(model: type[R], stored: Document) -> R:
    document = json.loads(stored.text)
    if document["format_version"] > FORMAT_VERSION:
        raise StorageError("A record is from a later longwind. Run that release again.")
    document = model.upgraded(document)
    return model.model_validate(document | {"tag": stored.tag, "format_version": FORMAT_VERSION})


def load(model: type[R], key: Key) -> R | None:
    stored = home().documents.get(key)
    return _parsed(model, stored) if stored else None


def save(record: R) -> R | None:
    """The record as written, or None if it changed or went since it was read. One that was never
    read must be new.
    """
    new = Document(record.model_dump_json(), secrets.token_hex(8))
    if home().documents.swap(record.key, record.tag, new, record.overdue_at, record.expires):
        return record.but(tag=new.tag)
    return None


def change(model: type[R], key: Key, edit: Callable[[R], R | None]) -> R | None:
    """The record after the edit; None if there is none, or the edit gives None."""
    for _ in range(50):
        record = load(model, key)
        edited = record and edit(record)
        if edited is None:
            return None
        saved = save(edited)
        if saved:
            return saved
    raise StorageError("The record keeps changing. Try again.")


def replace(record: Record) -> None:
    """Write it, whatever was there."""
    if not save(record):
        change(type(record), record.key, lambda old: record.but(tag=old.tag))


def delete(key: Key) -> None:
    home().documents.delete(key)


def under(
    model: type[R], prefix: Key, after: str | None = None, backwards: bool = False, page: int = 500
) -> Iterator[R]:
    """The records whose keys start so, from after the one whose key ends in `after`."""
    return (_parsed(model, each) for each in home().documents.under(prefix, after, backwards, page))
