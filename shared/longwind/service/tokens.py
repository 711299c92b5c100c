"""The service's bearer tokens. Only their hashes are stored.

A token is `lw_<id>_<secret>`. The secret has 256 random bits, so an unsalted SHA-256 is safe
against brute force.
"""

import datetime
import hashlib
import hmac
import re
import secrets
from dataclasses import dataclass

from longwind.errors import InputError
from longwind.messages import Message
from longwind.service.stores import TokenStore

# Format 1 has no scope and no expiry, so its tokens have full access.
FORMAT_VERSION = 2
SCOPES = ("full", "read", "upload")
TEAM_PATTERN = "[a-z0-9][a-z0-9-]{0,39}"
_TOKEN = re.compile(r"lw_([0-9a-f]{12})_[0-9a-f]{64}")


def is_token(text: str) -> bool:
    return _TOKEN.fullmatch(text) is not None


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()


def _now(days_ahead: float = 0) -> str:
    moment = datetime.datetime.now(datetime.UTC) + datetime.timedelta(days=days_ahead)
    return moment.isoformat(timespec="seconds")


def _limits(scope: str, site: str | None, days: float | None) -> dict[str, str]:
    if scope not in SCOPES or (scope == "upload") != (site is not None):
        raise InputError(
            Message(
                "{scope} must be full, read or upload. Give {site} with upload, and only with it."
            )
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
    rows: TokenStore

    def create(
        self,
        team: str,
        label: str = "",
        scope: str = "full",
        site: str | None = None,
        days: float | None = None,
    ) -> str:
        """Create a token and return it. It cannot be shown again."""
        if not re.fullmatch(TEAM_PATTERN, team):
            raise InputError(
                Message(
                    "{team:{}}: a name has up to 40 lowercase letters, digits and dashes, as in "
                    "north-sea.",
                    team,
                )
            )
        name = secrets.token_hex(6)
        token = f"lw_{name}_{secrets.token_hex(32)}"
        row = {"id": name, "team": team, "label": label, "created": _now()}
        row |= _limits(scope, site, days)
        self.rows.put(row | {"sha256": _digest(token), "format_version": str(FORMAT_VERSION)})
        return token

    def revoke(self, name: str) -> None:
        """Revoke a token, given it or its id. The row is kept as a record of who had access."""
        match = _TOKEN.fullmatch(name)
        name = match[1] if match else name
        row = self.rows.get(name or "-")
        if row is None:
            raise InputError("There is no such token. `longwind token list` shows them.")
        # Microseconds distinguish an upload just before the revocation from one just after it.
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
        """Return a token's rights, or None if it is unknown, revoked or expired.

        The rights are its id as `token`, its `team` and, if it is restricted, its `scope` and
        `site`.
        """
        parts = _TOKEN.fullmatch(token)
        if not parts:
            return None
        row = self.rows.get(parts[1])
        if not row or "revoked" in row or not hmac.compare_digest(row["sha256"], _digest(token)):
            return None
        if "expires" in row and row["expires"] <= _now():
            return None
        is_restricted = row.get("scope", "full") != "full"
        names = ("team", "scope", "site") if is_restricted else ("team",)
        return {name: row[name] for name in names if name in row} | {"token": row["id"]}

    def rights_in(self, authorization: str) -> dict[str, str] | None:
        """Return the rights of the token in a request's Authorization header."""
        scheme, _, token = authorization.partition(" ")
        return self.rights_of(token.strip()) if scheme.lower() == "bearer" else None
