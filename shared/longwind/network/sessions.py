"""Sessions of `requests` that retry, keep deadlines and trust the system's certificates.

`requests` itself takes a proxy, with its password, from the usual environment variables.
"""

import logging
import ssl
import time
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import requests
import truststore
import urllib3

from longwind.errors import StorageError, with_causes
from longwind.network.deadlines import PacedConnection, PacedSecureConnection

_TRANSIENT_STATUSES = (408, 429, 500, 502, 503, 504)
_CONNECT_SECONDS = 15
_MAX_BACKOFF_SECONDS = 20
# Four such pauses still leave a worker most of its 15 minutes.
_MAX_PAUSE_SECONDS = 60
# A server that does not answer is tried less often than one that says it is busy.
_TRIES_AFTER_TIMEOUT, _TRIES_WITHOUT_CONNECTION = 2, 3

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class RetryPolicy:
    tries: int
    first_wait_seconds: float  # each later wait is twice the one before
    timeout_seconds: float  # the time allowed for a response; see `deadlines`


def is_problem_document(response: requests.Response) -> bool:
    """Return whether the response is longwind's own error (RFC 9457), and not a gateway's."""
    return "problem+json" in response.headers.get("Content-Type", "")


def is_transient(response: requests.Response) -> bool:
    """Return whether a retry may succeed.

    The gateway returns 500 for a Lambda function that is throttled or starting. A 500 from longwind
    itself is a bug, and would happen again.
    """
    is_fault = response.status_code == 500 and is_problem_document(response)
    return response.status_code in _TRANSIENT_STATUSES and not is_fault


def _timed_out(error: BaseException) -> bool:
    return any(isinstance(each, TimeoutError) for each in with_causes(error))


def _requested_pause(response: requests.Response) -> float:
    try:
        seconds = urllib3.Retry().parse_retry_after(response.headers.get("Retry-After", "0"))
    except urllib3.exceptions.InvalidHeader:
        return 0
    host = urllib3.util.parse_url(response.url).host
    if seconds > _MAX_PAUSE_SECONDS:
        raise StorageError(
            f"{host} answers {response.status_code}, and asks for a pause of "
            f"{seconds / 60:.0f} minutes. Try again after that."
        )
    if seconds > 1:
        _log.warning("%s asks for a pause of %.0f s. Waiting.", host, seconds)
    return seconds


class _Adapter(requests.adapters.HTTPAdapter):
    def __init__(self, policy: RetryPolicy) -> None:
        super().__init__()
        self._policy = policy

    @cached_property
    def _context(self) -> ssl.SSLContext:
        """Return a context that trusts the system's certificates, including a company proxy's."""
        return truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)

    def build_connection_pool_key_attributes(self, *arguments: Any, **keywords: Any) -> Any:
        host, pool = super().build_connection_pool_key_attributes(*arguments, **keywords)
        return host, {**pool, "ssl_context": self._context}

    def get_connection_with_tls_context(self, *arguments: Any, **keywords: Any) -> Any:
        pool: Any = super().get_connection_with_tls_context(*arguments, **keywords)
        paced = {
            urllib3.HTTPConnectionPool: PacedConnection,
            urllib3.HTTPSConnectionPool: PacedSecureConnection,
        }
        pool.ConnectionCls = paced.get(type(pool), pool.ConnectionCls)  # SOCKS has its own
        return pool

    def _tries_after(self, error: requests.RequestException) -> int:
        if _timed_out(error):
            return min(self._policy.tries, _TRIES_AFTER_TIMEOUT)
        if isinstance(error, requests.ConnectionError):
            return min(self._policy.tries, _TRIES_WITHOUT_CONNECTION)
        return self._policy.tries  # The body was truncated.

    def send(self, request: Any, **options: Any) -> Any:  # type: ignore[override]
        options["timeout"] = _CONNECT_SECONDS, self._policy.timeout_seconds
        attempt = 0
        while True:
            attempt += 1
            backoff = self._policy.first_wait_seconds * 2 ** (attempt - 1)
            wait = min(backoff, _MAX_BACKOFF_SECONDS)
            try:
                response = super().send(request, **options)
                if not options.get("stream"):
                    response.content  # noqa: B018  (read here, so that a failure is retried)
            except requests.RequestException as error:
                if attempt >= self._tries_after(error):
                    raise
            else:
                if not is_transient(response) or attempt >= self._policy.tries:
                    return response
                response.close()
                wait = _requested_pause(response) or wait
            time.sleep(wait)


def retrying_session(policy: RetryPolicy, session: Any = None) -> Any:
    """Apply a retry policy to a new session, or to one that another library created.

    A request's body must be bytes, or something that can be iterated more than once.
    """
    session = session or requests.Session()
    for scheme in ("http://", "https://"):
        session.mount(scheme, _Adapter(policy))
    return session


def advice_for(error: Exception, otherwise: str) -> str:
    """Return advice for a request that got no response."""
    if "certificate" in str(error).lower():
        return (
            "Its TLS certificate is not trusted, which happens when a company proxy inspects the "
            "traffic. Add the proxy's root certificate to the system's certificates, or name its "
            "file in REQUESTS_CA_BUNDLE."
        )
    if isinstance(error, requests.exceptions.ProxyError):
        return (
            "The proxy refused the request or cannot be reached. Check HTTPS_PROXY and its "
            "password."
        )
    if _timed_out(error):
        return "It does not respond, or responds too slowly. Check the connection, or try later."
    return otherwise
