"""HTTP requests to the service, with retries and with errors that name the fix."""

import json
from typing import Any
from urllib.parse import urlencode, urlsplit

import requests

from longwind.documents.notices import message_from_json
from longwind.errors import InputError, StorageError
from longwind.messages import Message
from longwind.network import sessions

# A function that has been idle for weeks can take a minute or two to wake.
_RETRIES = sessions.RetryPolicy(tries=11, first_wait_seconds=0.25, timeout_seconds=120)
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
            raise InputError("The token contains invalid characters. Copy it again.")
        self.url, self._token = url.rstrip("/").removesuffix("/v1"), token
        self._session = sessions.retrying_session(_RETRIES)
        self._session.auth = lambda request: request  # or a .netrc would replace the token

    def send(self, method: str, url: str, **options: Any) -> requests.Response:
        """Send a request. `options` are the keyword arguments of `requests`."""
        host = urlsplit(url).netloc
        proxies = {"no_proxy": ",".join(_LOOPBACK)} if urlsplit(url).hostname in _LOOPBACK else None
        try:
            response = self._session.request(
                method, url, allow_redirects=False, proxies=proxies, **options
            )
        except OSError as error:
            advice = sessions.advice_for(error, "Check the URL and the connection.")
            raise StorageError(f"Cannot reach {host} ({type(error).__name__}). {advice}") from None
        if sessions.is_transient(response):
            raise StorageError(f"{host} is still busy after several attempts. Try later.")
        return response

    def call(
        self,
        method: str,
        path: str,
        body: Any = None,
        key: str | None = None,
        etag: str | None = None,
        **query: Any,
    ) -> Any:
        """Call one of the API's routes, and return its JSON."""
        headers = {"Authorization": f"Bearer {self._token}", "Content-Type": "application/json"}
        headers |= {"If-Match": '"' + etag.strip('"') + '"'} if etag else {}
        query_text = urlencode({name: value for name, value in query.items() if value is not None})
        response = self.send(
            method,
            f"{self.url}/v1{path}{'?' * bool(query_text)}{query_text}",
            headers=headers | ({"Idempotency-Key": key} if key else {}),
            data=None if body is None else json.dumps(body, default=_plain),
        )
        if response.status_code == 303:
            response = self.send("GET", response.headers["Location"])
        if response.status_code in (401, 403) and not sessions.is_problem_document(response):
            raise InputError("The service refused the token. Check LONGWIND_TOKEN, and its expiry.")
        try:
            document = json.loads(response.content or "null")
        except ValueError:
            raise StorageError(f"{self.url} is not a longwind service. Check the URL.") from None
        if response.status_code < 300:
            return document
        error_class = InputError if response.status_code < 500 else StorageError
        if isinstance(document, dict) and document.get("detail"):
            raise error_class(message_in(document))
        raise error_class(
            f"{self.url} answered {response.status_code}. Check the URL, or try later."
        )


def message_in(problem: dict[str, Any]) -> Message:
    """Return the message of an error response or of a failed job."""
    parts = problem.get("parts") or [str(problem["detail"])]
    return message_from_json(parts)


def _plain(value: Any) -> Any:
    """Convert NumPy's numbers, which a table of sites gives, for JSON."""
    if hasattr(value, "item"):
        return value.item()
    raise InputError(f"The service takes numbers, text and paths, and not {type(value).__name__}.")
