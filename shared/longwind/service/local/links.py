"""Signed URLs. Each allows one method on one file for a limited time."""

from contextvars import ContextVar
from hashlib import sha256
from typing import Any

from itsdangerous import BadData, URLSafeTimedSerializer

from longwind.service import limits

PATH = "/files/"
# The server as the current request names it, so that a page's links keep its origin.
ORIGIN: ContextVar[str] = ContextVar("origin")


class Links:
    def __init__(self, signing_key: str) -> None:
        self._signer = URLSafeTimedSerializer(signing_key, signer_kwargs={"digest_method": sha256})

    def url(self, method: str, **grant: str | None) -> str:
        return f"{ORIGIN.get()}{PATH}{self._signer.dumps(grant, salt=method)}"

    def grant_in(self, method: str, path: str) -> dict[str, Any] | None:
        try:
            return self._signer.loads(path.removeprefix(PATH), limits.LINK_SECONDS, salt=method)
        except BadData:
            return None
