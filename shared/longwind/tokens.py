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

# Format 1 has no scope and no expiry, so its tokens keep every right.
FORMAT_VERSION = 2
SCOPES = ("full", "read", "upload")
TEAM_PATTERN = "[a-z0-9][a-z0-9-]{0,39}"
_TOKEN = re.compile(r"lw_([0-9a-f]{12})_[0-9a-f]{64}")


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()


def _now(days_on: float = 0) -> str:
    moment = datetime.datetime.now(datetime.UTC) + datetime.timedelta(days=days_on)
    return moment.isoformat(timespec="seconds")


def _limits(scope: str, site: str | None, days: float | None) -> dict[str, str]:
    if scope not in SCOPES or (scope == "upload") != (site is not None):
        raise InputError("--scope is full, read or upload; and --site goes with upload alone.")
    if site is not None and not re.fullmatch("[0-9a-f]{16}", site):
        raise InputError(f"--site {site}: give the site's id, as the API or the page shows it.")
    if days is not None and not 0 < days <= 36500:
        raise InputError(f"--days {days:g}: give a number above 0, and up to 36,500.")
    limits = {"scope": scope, "site": site, "expires": _now(days) if days else None}
    return {name: text for name, text in limits.items() if text}


@dataclass(frozen=True)
class Tokens:
    dynamodb: Any  # a boto3 client
    table: str

    def create(
        self,
        team: str,
        label: str = "",
        scope: str = "full",
        site: str | None = None,
        days: float | None = None,
    ) -> str:
        """A new token, which cannot be shown again."""
        if not re.fullmatch(TEAM_PATTERN, team):
            raise InputError(
                f"--team {team}: a name has up to 40 small letters, digits and dashes, "
                "as in north-sea."
            )
        name = secrets.token_hex(6)
        token = f"lw_{name}_{secrets.token_hex(32)}"
        texts = {"id": name, "team": team, "label": label, "created": _now()}
        texts |= _limits(scope, site, days)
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
        fields = ("team", "id", "created", "revoked", "label", "scope", "site", "expires")
        rows = [
            {field: item.get(field, {}).get("S", "") for field in fields}
            for page in pages
            for item in page["Items"]
        ]
        return sorted(rows, key=lambda row: (row["team"], row["created"]))

    def rights_of(self, token: str) -> dict[str, str] | None:
        """The token's `team` and any narrower `scope` and `site`, unless it is unknown, revoked or
        expired.
        """
        if not (parts := _TOKEN.fullmatch(token)):
            return None
        item = self.dynamodb.get_item(
            TableName=self.table, Key={"id": {"S": parts[1]}}, ConsistentRead=True
        ).get("Item")
        if (
            not item
            or "revoked" in item
            or not hmac.compare_digest(item["sha256"]["S"], _digest(token))
        ):
            return None
        if "expires" in item and item["expires"]["S"] <= _now():
            return None
        is_narrow = item.get("scope", {}).get("S", "full") != "full"
        names = ("team", "scope", "site") if is_narrow else ("team",)
        return {name: item[name]["S"] for name in names if name in item}
