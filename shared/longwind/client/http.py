"""Requests to the service, with patience for throttling and errors that name the mend."""

import json
from typing import Any
from urllib.parse import urlencode, urlsplit

import requests

from longwind.documents.notices import message_from_json
from longwind.errors import InputError, StorageError
from longwind.messages import Message
from longwind.network import sessions

# A function that has been idle for weeks can take a minute or two to wake.
_PATIENCE = sessions.RetryPolicy(tries=11, first_wait_seconds=0.25, timeout_seconds=120)
_LOOPBACK = ("127.0.0.1", "localhost", "::1")


class Connection:
    def __init__(self, url: str, token: str) -> None:
        try:
            parts = urlsplit(url)
        except ValueError:
            parts = urlsplit("")
        if parts.scheme != "https" and not (parts.scheme == "http" and parts.hostname in _LOOPBACK):
            raise InputError(
                Message("{api:{}}: give an https:// URL, so that the token stays secret.", url)
            )
        if not (token.isascii() and token.isprintable()):
            raise InputError("The token has characters that none has. Copy it again.")
        self.url, self._token = url.rstrip("/").removesuffix("/v1"), token
        self._session = sessions.retrying_session(_PATIENCE)
        self._session.auth = lambda request: request  # or a .netrc would replace the token

    def send(self, method: str, url: str, **how: Any) -> requests.Response:
        """Send any request. `how` are the keywords of `requests`."""
        host = urlsplit(url).netloc
        proxies = {"no_proxy": ",".join(_LOOPBACK)} if urlsplit(url).hostname in _LOOPBACK else None
        try:
            answer = self._session.request(
                method, url, allow_redirects=False, proxies=proxies, **how
            )
        except OSError as error:
            advice = sessions.advice_for(error, "Check the URL and the connection.")
            raise StorageError(f"Cannot reach {host} ({type(error).__name__}). {advice}") from None
        if sessions.is_transient(answer):
            raise StorageError(f"{host} stays busy. Try later.")
        return answer

    def call(
        self,
        method: str,
        path: str,
        body: Any = None,
        key: str | None = None,
        etag: str | None = None,
        **query: Any,
    ) -> Any:
        """A route's JSON."""
        headers = {"Authorization": f"Bearer {self._token}", "Content-Type": "application/json"}
        headers |= {"If-Match": '"' + etag.strip('"') + '"'} if etag else {}
        asked = urlencode({name: value for name, value in query.items() if value is not None})
        answer = self.send(
            method,
            f"{self.url}/v1{path}{'?' * bool(asked)}{asked}",
            headers=headers | ({"Idempotency-Key": key} if key else {}),
            data=None if body is None else json.dumps(body, default=_plain),
        )
        if answer.status_code == 303:
            answer = self.send("GET", answer.headers["Location"])
        if answer.status_code in (401, 403) and not sessions.is_problem_document(answer):
            raise InputError("The service refused the token. Check LONGWIND_TOKEN, and its expiry.")
        try:
            document = json.loads(answer.content or "null")
        except ValueError:
            raise StorageError(f"{self.url} does not answer as longwind. Check the URL.") from None
        if answer.status_code < 300:
            return document
        kind = InputError if answer.status_code < 500 else StorageError
        if isinstance(document, dict) and document.get("detail"):
            raise kind(message_in(document))
        raise kind(f"{self.url} answered {answer.status_code}. Check the URL, or try later.")


def message_in(problem: dict[str, Any]) -> Message:
    """Return the message of a refusal or of a failed job."""
    parts = problem.get("parts") or [str(problem["detail"])]
    return message_from_json(parts)


def _plain(value: Any) -> Any:
    """NumPy's numbers, as they come out of a table of sites."""
    if hasattr(value, "item"):
        return value.item()
    raise InputError(f"The service takes numbers, text and paths, and not {type(value).__name__}.")
