"""Documents and tokens in DynamoDB."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from longwind.service.aws.clients import storage_errors
from longwind.service.stores import Key, StoredDocument

Item = dict[str, dict[str, str]]


def _key(key: Key) -> Item:
    return {"pk": {"S": key[0]}, "sk": {"S": key[1]}}


def _document(item: Item) -> StoredDocument:
    return StoredDocument(item["document"]["S"], item["tag"]["S"])


@dataclass(frozen=True)
class _DynamoTable:
    dynamodb: Any  # a boto3 client
    name: str

    def _item(self, key: Item) -> Item | None:
        with storage_errors(f"the table {self.name}"):
            found = self.dynamodb.get_item(TableName=self.name, Key=key, ConsistentRead=True)
        return found.get("Item")

    def _items(self, operation: str, **options: Any) -> Iterator[Item]:
        with storage_errors(f"the table {self.name}"):
            for page in self.dynamodb.get_paginator(operation).paginate(
                TableName=self.name, **options
            ):
                yield from page["Items"]


class DynamoRecordTable(_DynamoTable):
    def get(self, key: Key) -> StoredDocument | None:
        item = self._item(_key(key))
        return _document(item) if item else None

    def swap(
        self, key: Key, old_tag: str, new: StoredDocument, due: float | None, expires: float | None
    ) -> bool:
        item = _key(key) | {"tag": {"S": new.tag}, "document": {"S": new.text}}
        if due is not None:
            item |= {"unfinished": {"S": "yes"}, "due": {"N": f"{due:.3f}"}}
        if expires is not None:
            item["expires"] = {"N": f"{expires:.0f}"}
        # The new tag is accepted too, because a retry finds its own write if a response was lost.
        before = "tag = :old" if old_tag else "attribute_not_exists(pk)"
        tags = {":new": {"S": new.tag}} | ({":old": {"S": old_tag}} if old_tag else {})
        with storage_errors(f"the table {self.name}"):
            try:
                self.dynamodb.put_item(
                    TableName=self.name,
                    Item=item,
                    ConditionExpression=f"{before} OR tag = :new",
                    ExpressionAttributeValues=tags,
                )
            except self.dynamodb.exceptions.ConditionalCheckFailedException:
                return False
        return True

    def delete(self, key: Key) -> None:
        with storage_errors(f"the table {self.name}"):
            self.dynamodb.delete_item(TableName=self.name, Key=_key(key))

    def under(
        self, prefix: Key, after: str | None, backwards: bool, page: int
    ) -> Iterator[StoredDocument]:
        start = {"ExclusiveStartKey": _key((prefix[0], prefix[1] + after))} if after else {}
        items = self._items(
            "query",
            KeyConditionExpression="pk = :pk AND begins_with(sk, :sk)",
            ExpressionAttributeValues={":pk": {"S": prefix[0]}, ":sk": {"S": prefix[1]}},
            ScanIndexForward=not backwards,
            ConsistentRead=True,
            Limit=page,
            **start,
        )
        return map(_document, items)

    def overdue(self, moment: float) -> Iterator[Key]:
        items = self._items(
            "query",
            IndexName="unfinished",
            KeyConditionExpression="unfinished = :yes AND due < :now",
            ExpressionAttributeValues={":yes": {"S": "yes"}, ":now": {"N": f"{moment:.3f}"}},
        )
        return ((item["pk"]["S"], item["sk"]["S"]) for item in items)

    def tally(self, key: Key, expires: float) -> int:
        with storage_errors(f"the table {self.name}"):
            updated = self.dynamodb.update_item(
                TableName=self.name,
                Key=_key(key),
                UpdateExpression="ADD tally :one SET expires = :expires",
                ExpressionAttributeValues={":one": {"N": "1"}, ":expires": {"N": f"{expires:.0f}"}},
                ReturnValues="ALL_NEW",
            )
        return int(updated["Attributes"]["tally"]["N"])


def _row_of(item: Item) -> dict[str, str]:
    return {name: text for name, typed in item.items() for text in typed.values()}


class DynamoTokenTable(_DynamoTable):
    def get(self, name: str) -> dict[str, str] | None:
        item = self._item({"id": {"S": name}})
        return _row_of(item) if item else None

    def put(self, row: dict[str, str]) -> None:
        item = {name: {"N" if name == "format_version" else "S": row[name]} for name in row}
        with storage_errors(f"the table {self.name}"):
            self.dynamodb.put_item(TableName=self.name, Item=item)

    def all(self) -> Iterator[dict[str, str]]:
        return map(_row_of, self._items("scan"))
