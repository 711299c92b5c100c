"""The service's bearer tokens. The table holds only their hashes.

A token is `lw_<id>_<secret>`. The secret is 256 random bits, so a plain SHA-256 cannot be searched.
"""

import datetime
import hashlib
import hmac
import re
import secrets
from dataclasses import dataclass
from typing import Any

from longwind.errors import InputError

FORMAT_VERSION = 1
TEAM_PATTERN = "[a-z0-9][a-z0-9-]{0,39}"
_TOKEN = re.compile(r"lw_([0-9a-f]{12})_[0-9a-f]{64}")


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()


def _now() -> str:
    return datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")


@dataclass(frozen=True)
class Tokens:
    dynamodb: Any  # a boto3 client
    table: str

    def create(self, team: str, label: str = "") -> str:
        """A new token, which cannot be shown again."""
        if not re.fullmatch(TEAM_PATTERN, team):
            raise InputError(
                f"--team {team}: a name has up to 40 small letters, digits and dashes, "
                "as in north-sea."
            )
        name = secrets.token_hex(6)
        token = f"lw_{name}_{secrets.token_hex(32)}"
        texts = {"id": name, "team": team, "label": label, "created": _now()}
        self.dynamodb.put_item(
            TableName=self.table,
            Item={key: {"S": text} for key, text in (texts | {"sha256": _digest(token)}).items()}
            | {"format_version": {"N": str(FORMAT_VERSION)}},
        )
        return token

    def revoke(self, name: str) -> None:
        """By its id, or the token itself. The row stays, as a record of who had access."""
        name = whole[1] if (whole := _TOKEN.fullmatch(name)) else name
        try:
            self.dynamodb.update_item(
                TableName=self.table,
                Key={"id": {"S": name or "-"}},
                UpdateExpression="SET revoked = if_not_exists(revoked, :now)",
                ConditionExpression="attribute_exists(id)",
                ExpressionAttributeValues={":now": {"S": _now()}},
            )
        except self.dynamodb.exceptions.ConditionalCheckFailedException:
            raise InputError("There is no such token. `longwind token list` shows them.") from None

    def listed(self) -> list[dict[str, str]]:
        pages = self.dynamodb.get_paginator("scan").paginate(TableName=self.table)
        fields = ("team", "id", "created", "revoked", "label")
        rows = [
            {field: item.get(field, {}).get("S", "") for field in fields}
            for page in pages
            for item in page["Items"]
        ]
        return sorted(rows, key=lambda row: (row["team"], row["created"]))

    def team_of(self, token: str) -> str | None:
        """The token's team, unless it is unknown or revoked."""
        if not (parts := _TOKEN.fullmatch(token)):
            return None
        item = self.dynamodb.get_item(
            TableName=self.table, Key={"id": {"S": parts[1]}}, ConsistentRead=True
        ).get("Item")
        if item and "revoked" not in item:
            is_right = hmac.compare_digest(item["sha256"]["S"], _digest(token))
            return item["team"]["S"] if is_right else None
        return None
