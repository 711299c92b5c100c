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

_PASSING_STATUSES = (408, 429, 500, 502, 503, 504)
_CONNECT_SECONDS = 15
_LONGEST_BACKOFF_SECONDS = 20
# Four such pauses still leave a worker most of its 15 minutes.
_LONGEST_PAUSE_SECONDS = 60
# A server that does not answer is tried less often than one that says it is busy.
_TRIES_AFTER_TIMEOUT, _TRIES_WITHOUT_CONNECTION = 2, 3

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Patience:
    tries: int
    first_wait_seconds: float  # each later wait is twice the one before
    answer_seconds: float  # see `deadlines`


def is_problem_document(response: requests.Response) -> bool:
    """longwind's own errors are problem documents, and those of a gateway are not."""
    return "problem+json" in response.headers.get("Content-Type", "")


def may_pass(response: requests.Response) -> bool:
    """A throttled or waking function is a 500 from the gateway. longwind's own 500 is a fault."""
    is_fault = response.status_code == 500 and is_problem_document(response)
    return response.status_code in _PASSING_STATUSES and not is_fault


def _timed_out(error: BaseException) -> bool:
    return any(isinstance(each, TimeoutError) for each in with_causes(error))


def _requested_pause(response: requests.Response) -> float:
    try:
        seconds = urllib3.Retry().parse_retry_after(response.headers.get("Retry-After", "0"))
    except urllib3.exceptions.InvalidHeader:
        return 0
    host = urllib3.util.parse_url(response.url).host
    if seconds > _LONGEST_PAUSE_SECONDS:
        raise StorageError(
            f"{host} answers {response.status_code}, and asks for a pause of "
            f"{seconds / 60:.0f} minutes. Try again after that."
        )
    if seconds > 1:
        _log.warning("%s asks for a pause of %.0f s. Waiting.", host, seconds)
    return seconds


class _Adapter(requests.adapters.HTTPAdapter):
    def __init__(self, patience: Patience) -> None:
        super().__init__()
        self._patience = patience

    @cached_property
    def _context(self) -> ssl.SSLContext:
        """The system's certificates, among which a company puts its proxy's."""
        return truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)

    def build_connection_pool_key_attributes(self, *arguments: Any, **more: Any) -> Any:
        host, pool = super().build_connection_pool_key_attributes(*arguments, **more)
        return host, {**pool, "ssl_context": self._context}

    def get_connection_with_tls_context(self, *arguments: Any, **more: Any) -> Any:
        pool: Any = super().get_connection_with_tls_context(*arguments, **more)
        paced = {
            urllib3.HTTPConnectionPool: PacedConnection,
            urllib3.HTTPSConnectionPool: PacedSecureConnection,
        }
        pool.ConnectionCls = paced.get(type(pool), pool.ConnectionCls)  # SOCKS has its own
        return pool

    def _tries_after(self, error: requests.RequestException) -> int:
        if _timed_out(error):
            return min(self._patience.tries, _TRIES_AFTER_TIMEOUT)
        if isinstance(error, requests.ConnectionError):
            return min(self._patience.tries, _TRIES_WITHOUT_CONNECTION)
        return self._patience.tries  # a body that was cut short

    def send(self, request: Any, **how: Any) -> Any:  # type: ignore[override]
        how["timeout"] = _CONNECT_SECONDS, self._patience.answer_seconds
        attempt = 0
        while True:
            attempt += 1
            backoff = self._patience.first_wait_seconds * 2 ** (attempt - 1)
            wait = min(backoff, _LONGEST_BACKOFF_SECONDS)
            try:
                response = super().send(request, **how)
                if not how.get("stream"):
                    response.content  # noqa: B018  (read here, so that a failure is retried)
            except requests.RequestException as error:
                if attempt >= self._tries_after(error):
                    raise
            else:
                if not may_pass(response) or attempt >= self._patience.tries:
                    return response
                response.close()
                wait = _requested_pause(response) or wait
            time.sleep(wait)


def patient_session(patience: Patience, session: Any = None) -> Any:
    """Give a new session the policy, or one that another library has made. A request's body must
    be bytes, or something that can be iterated more than once.
    """
    session = session or requests.Session()
    for scheme in ("http://", "https://"):
        session.mount(scheme, _Adapter(patience))
    return session


def advice_for(error: Exception, otherwise: str) -> str:
    """Say what to do about a request that got no answer."""
    if "certificate" in str(error).lower():
        return (
            "Its TLS certificate is not trusted, as when a company's proxy opens the traffic. Add "
            "the proxy's root certificate to the system's, or name its file in REQUESTS_CA_BUNDLE."
        )
    if isinstance(error, requests.exceptions.ProxyError):
        return "The proxy refuses, or is out of reach. Check HTTPS_PROXY and its password."
    if _timed_out(error):
        return "It does not answer, or too slowly. Check the connection, or try later."
    return otherwise
