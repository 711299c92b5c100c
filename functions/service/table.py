"""Records in DynamoDB. Each is one JSON document, and changes only by compare-and-swap."""

import datetime
import json
import secrets
from collections.abc import Callable, Iterator
from typing import Any, Self, TypeVar

from pydantic import BaseModel, Field

from functions.service.aws import client, settings
from longwind.errors import StorageError

# Format 2 only adds fields and a status. Their defaults are what format 1 meant.
FORMAT_VERSION = 2
Key = tuple[str, str]


def now() -> datetime.datetime:
    return datetime.datetime.now(datetime.UTC)


class Record(BaseModel, frozen=True):
    format_version: int = FORMAT_VERSION
    tag: str = Field(default="", exclude=True)  # of the write that this was read from

    @property
    def key(self) -> Key:
        raise NotImplementedError

    def attributes(self) -> dict[str, dict[str, str]]:
        """What an index or the expiry needs outside the document."""
        return {}

    def but(self, **changes: Any) -> Self:
        return self.model_copy(update=changes)


R = TypeVar("R", bound=Record)


def _key(key: Key) -> dict[str, dict[str, str]]:
    return {"pk": {"S": key[0]}, "sk": {"S": key[1]}}


def _parsed(model: type[R], item: dict[str, Any]) -> R:
    document = json.loads(item["document"]["S"])
    if document["format_version"] > FORMAT_VERSION:
        raise StorageError("A record is from a later longwind. Deploy that release again.")
    return model.model_validate(
        document | {"tag": item["tag"]["S"], "format_version": FORMAT_VERSION}
    )


def load(model: type[R], key: Key) -> R | None:
    found = client("dynamodb").get_item(
        TableName=settings().record_table, Key=_key(key), ConsistentRead=True
    )
    return _parsed(model, found["Item"]) if "Item" in found else None


def save(record: R) -> R | None:
    """The record as written, or None if it changed or went since it was read. One that was never
    read must be new.
    """
    dynamodb, tag = client("dynamodb"), secrets.token_hex(8)
    texts = {"tag": {"S": tag}, "document": {"S": record.model_dump_json()}}
    # The new tag passes too, since a retry meets its own first try when the answer was lost.
    before = "tag = :old" if record.tag else "attribute_not_exists(pk)"
    tags = {":new": {"S": tag}} | ({":old": {"S": record.tag}} if record.tag else {})
    try:
        dynamodb.put_item(
            TableName=settings().record_table,
            Item=_key(record.key) | texts | record.attributes(),
            ConditionExpression=f"{before} OR tag = :new",
            ExpressionAttributeValues=tags,
        )
    except dynamodb.exceptions.ConditionalCheckFailedException:
        return None
    return record.but(tag=tag)


def change(model: type[R], key: Key, edit: Callable[[R], R | None]) -> R | None:
    """The record after the edit; None if there is none, or the edit gives None."""
    for _ in range(50):
        record = load(model, key)
        if (edited := record and edit(record)) is None:
            return None
        if saved := save(edited):
            return saved
    raise StorageError("The record keeps changing. Try again.")


def replace(record: Record) -> None:
    """Write it, whatever was there."""
    if not save(record):
        change(type(record), record.key, lambda old: record.but(tag=old.tag))


def delete(key: Key) -> None:
    client("dynamodb").delete_item(TableName=settings().record_table, Key=_key(key))


def _query(**how: Any) -> Iterator[dict[str, Any]]:
    pages = client("dynamodb").get_paginator("query")
    for page in pages.paginate(TableName=settings().record_table, **how):
        yield from page["Items"]


def under(
    model: type[R], prefix: Key, after: str | None = None, backwards: bool = False, page: int = 500
) -> Iterator[R]:
    """The records whose keys start so, from after the one whose key ends in `after`."""
    start = {"ExclusiveStartKey": _key((prefix[0], prefix[1] + after))} if after else {}
    items = _query(
        KeyConditionExpression="pk = :pk AND begins_with(sk, :sk)",
        ExpressionAttributeValues={":pk": {"S": prefix[0]}, ":sk": {"S": prefix[1]}},
        ScanIndexForward=not backwards,
        ConsistentRead=True,
        Limit=page,
        **start,
    )
    return (_parsed(model, item) for item in items)


def overdue(moment: float) -> Iterator[Key]:
    """The keys of the records whose `due` has passed. The index may lag a little."""
    items = _query(
        IndexName="unfinished",
        KeyConditionExpression="unfinished = :yes AND due < :now",
        ExpressionAttributeValues={":yes": {"S": "yes"}, ":now": {"N": f"{moment:.3f}"}},
    )
    return ((item["pk"]["S"], item["sk"]["S"]) for item in items)


def tally(key: Key, expires: float) -> int:
    """Add one to a counter, and give the sum."""
    updated = client("dynamodb").update_item(
        TableName=settings().record_table,
        Key=_key(key),
        UpdateExpression="ADD tally :one SET expires = :expires",
        ExpressionAttributeValues={":one": {"N": "1"}, ":expires": {"N": str(int(expires))}},
        ReturnValues="ALL_NEW",
    )
    return int(updated["Attributes"]["tally"]["N"])
