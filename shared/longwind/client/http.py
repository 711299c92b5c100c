"""Requests to the service, with patience for throttling and errors that name the mend."""

import json
import time
from collections.abc import Callable, Iterable
from typing import Any
from urllib.parse import urlencode, urlsplit

import urllib3

from longwind.errors import InputError, StorageError

# A function that has been idle for weeks can take a minute or two to wake.
_TRIES, _LONGEST_PAUSE = 11, 20
_PASSING = (429, 502, 503, 504)
_LOOPBACK = ("127.0.0.1", "localhost", "::1")


def _is_ours(answer: urllib3.BaseHTTPResponse) -> bool:
    """longwind's errors are problem documents. The gateway's are not."""
    return "problem+json" in answer.headers.get("Content-Type", "")


def _may_pass(answer: urllib3.BaseHTTPResponse) -> bool:
    """A throttled or inactive function is a 500 from the gateway. longwind's own 500 is a fault."""
    return answer.status in _PASSING or (answer.status == 500 and not _is_ours(answer))


def _pool(url: str) -> urllib3.PoolManager:
    from urllib.request import getproxies, proxy_bypass

    parts = urlsplit(url)
    proxy = None if proxy_bypass(parts.netloc) else getproxies().get(parts.scheme)
    use_proxy = proxy and parts.hostname not in _LOOPBACK
    return urllib3.ProxyManager(str(proxy)) if use_proxy else urllib3.PoolManager()


class Connection:
    def __init__(self, url: str, token: str) -> None:
        try:
            parts = urlsplit(url)
        except ValueError:
            parts = urlsplit("")
        if parts.scheme != "https" and not (parts.scheme == "http" and parts.hostname in _LOOPBACK):
            raise InputError(f"--api {url}: give an https:// URL, so that the token stays secret.")
        if not (token.isascii() and token.isprintable()):
            raise InputError("The token has characters that none has. Copy it again.")
        self.url, self._token, self._pool = url.rstrip("/").removesuffix("/v1"), token, _pool(url)

    def send(
        self, method: str, url: str, stream: Callable[[], Iterable[bytes]] | None = None, **how: Any
    ) -> urllib3.BaseHTTPResponse:
        """Any request, tried again while the answer says that it may pass. `stream` gives each
        try its body in pieces, since the timeout holds for each piece that is sent.
        """
        host, timeout = urlsplit(url).netloc, urllib3.Timeout(connect=30, read=120)
        for attempt in range(_TRIES):
            how |= {"body": stream()} if stream else {}
            try:
                answer = self._pool.request(method, url, retries=False, timeout=timeout, **how)
            except urllib3.exceptions.HTTPError as error:
                if attempt >= 2:
                    raise StorageError(
                        f"Cannot reach {host} ({type(error).__name__}). Check the URL and the "
                        "connection."
                    ) from None
                asked = ""
            else:
                if not _may_pass(answer):
                    return answer
                asked = answer.headers.get("Retry-After", "")
            time.sleep(
                min(int(asked), 60) if asked.isdigit() else min(0.25 * 2**attempt, _LONGEST_PAUSE)
            )
        raise StorageError(f"{host} stays busy. Try later.")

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
            body=None if body is None else json.dumps(body, default=_plain),
        )
        if answer.status == 303:
            answer = self.send("GET", answer.headers["Location"])
        if answer.status in (401, 403) and not _is_ours(answer):
            raise InputError("The service refused the token. Check LONGWIND_TOKEN, and its expiry.")
        try:
            document = json.loads(answer.data or "null")
        except ValueError:
            raise StorageError(f"{self.url} does not answer as longwind. Check the URL.") from None
        if answer.status < 300:
            return document
        detail = isinstance(document, dict) and document.get("detail")
        kind = InputError if answer.status < 500 else StorageError
        raise kind(detail or f"{self.url} answered {answer.status}. Check the URL, or try later.")


def _plain(value: Any) -> Any:
    """NumPy's numbers, as they come out of a table of sites."""
    if hasattr(value, "item"):
        return value.item()
    raise InputError(f"The service takes numbers, text and paths, and not {type(value).__name__}.")
