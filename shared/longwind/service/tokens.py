"""The service's bearer tokens. Only their hashes are kept.

A token is `lw_<id>_<secret>`. The secret is 256 random bits, so a plain SHA-256 cannot be searched.
"""

import datetime
import hashlib
import hmac
import re
import secrets
from dataclasses import dataclass

from longwind.errors import InputError
from longwind.messages import Message
from longwind.service.stores import TokenRows

# Format 1 has no scope and no expiry, so its tokens keep every right.
FORMAT_VERSION = 2
SCOPES = ("full", "read", "upload")
TEAM_PATTERN = "[a-z0-9][a-z0-9-]{0,39}"
_TOKEN = re.compile(r"lw_([0-9a-f]{12})_[0-9a-f]{64}")


def is_token(text: str) -> bool:
    return _TOKEN.fullmatch(text) is not None


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()


def _now(days_on: float = 0) -> str:
    moment = datetime.datetime.now(datetime.UTC) + datetime.timedelta(days=days_on)
    return moment.isoformat(timespec="seconds")


def _limits(scope: str, site: str | None, days: float | None) -> dict[str, str]:
    if scope not in SCOPES or (scope == "upload") != (site is not None):
        raise InputError(
            Message("{scope} is full, read or upload; and {site} goes with upload alone.")
        )
    if site is not None and not re.fullmatch("[0-9a-f]{16}", site):
        raise InputError(
            Message("{site:{}}: give the site's id, as the API or the page shows it.", site)
        )
    if days is not None and not 0 < days <= 36500:
        raise InputError(Message("{days:{:g}}: give a number above 0, and up to 36,500.", days))
    limits = {"scope": scope, "site": site, "expires": _now(days) if days else None}
    return {name: text for name, text in limits.items() if text}


@dataclass(frozen=True)
class Tokens:
    rows: TokenRows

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
                Message(
                    "{team:{}}: a name has up to 40 small letters, digits and dashes, as in "
                    "north-sea.",
                    team,
                )
            )
        name = secrets.token_hex(6)
        token = f"lw_{name}_{secrets.token_hex(32)}"
        texts = {"id": name, "team": team, "label": label, "created": _now()}
        texts |= _limits(scope, site, days)
        self.rows.put(texts | {"sha256": _digest(token), "format_version": str(FORMAT_VERSION)})
        return token

    def revoke(self, name: str) -> None:
        """By its id, or the token itself. The row stays, as a record of who had access."""
        whole = _TOKEN.fullmatch(name)
        name = whole[1] if whole else name
        row = self.rows.get(name or "-")
        if row is None:
            raise InputError("There is no such token. `longwind token list` shows them.")
        # To the microsecond, which tells an upload just before from one just after.
        self.rows.put({"revoked": datetime.datetime.now(datetime.UTC).isoformat()} | row)

    def listed(self) -> list[dict[str, str]]:
        fields = ("team", "id", "created", "revoked", "label", "scope", "site", "expires")
        rows = [{field: row.get(field, "") for field in fields} for row in self.rows.all()]
        return sorted(rows, key=lambda row: (row["team"], row["created"]))

    def was_valid(self, name: str, moment: datetime.datetime) -> bool:
        """Return whether the token with this id was neither revoked nor expired at that moment."""
        row = self.rows.get(name)
        if row is None:
            return False
        ends = [row[field] for field in ("revoked", "expires") if field in row]
        return all(moment < datetime.datetime.fromisoformat(end) for end in ends)

    def rights_of(self, token: str) -> dict[str, str] | None:
        """The token's id as `token`, its `team` and any narrower `scope` and `site`, unless it is
        unknown, revoked or expired.
        """
        parts = _TOKEN.fullmatch(token)
        if not parts:
            return None
        row = self.rows.get(parts[1])
        if not row or "revoked" in row or not hmac.compare_digest(row["sha256"], _digest(token)):
            return None
        if "expires" in row and row["expires"] <= _now():
            return None
        is_narrow = row.get("scope", "full") != "full"
        names = ("team", "scope", "site") if is_narrow else ("team",)
        return {name: row[name] for name in names if name in row} | {"token": row["id"]}

    def rights_in(self, authorization: str) -> dict[str, str] | None:
        """Those of the token in a request's header."""
        scheme, _, token = authorization.partition(" ")
        return self.rights_of(token.strip()) if scheme.lower() == "bearer" else None
