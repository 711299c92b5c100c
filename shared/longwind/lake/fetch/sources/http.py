"""Downloads that outlast a provider's passing failures."""

import logging
import ssl
import time
from functools import cached_property
from pathlib import Path
from typing import Any

import requests
import truststore
import urllib3

from longwind.errors import StorageError

TRIES = 5
FIRST_WAIT_SECONDS = 4.0
# Four such waits still leave a worker most of its 15 minutes.
LONGEST_WAIT_SECONDS = 60
_PASSING = (408, 429, 500, 502, 503, 504)
_CONNECT_SECONDS, _SILENT_SECONDS = 15, 300

_log = logging.getLogger(__name__)


class _Retry(urllib3.Retry):
    def sleep_for_retry(self, response: urllib3.BaseHTTPResponse) -> bool:
        try:
            seconds = self.get_retry_after(response) or 0
        except urllib3.exceptions.InvalidHeader:
            return False
        if seconds > LONGEST_WAIT_SECONDS:
            raise StorageError(
                f"The provider answers {response.status}, and asks for a pause of "
                f"{seconds / 60:.0f} minutes. Try again after that."
            )
        if seconds:
            _log.warning("The provider asks for a pause of %.0f s. Waiting.", seconds)
            time.sleep(seconds)
        return seconds > 0


class _Adapter(requests.adapters.HTTPAdapter):
    """Trusts the system's certificates too, among which a company puts its proxy's."""

    def build_connection_pool_key_attributes(self, *arguments: Any, **more: Any) -> Any:
        host, pool = super().build_connection_pool_key_attributes(*arguments, **more)
        return host, {**pool, "ssl_context": self._context}

    def __init__(self, retry: urllib3.Retry, haste: float) -> None:
        super().__init__(max_retries=retry)
        self._timeout = _CONNECT_SECONDS, _SILENT_SECONDS / haste

    @cached_property
    def _context(self) -> ssl.SSLContext:
        return truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)

    def send(self, request: Any, **how: Any) -> Any:  # type: ignore[override]
        how["timeout"] = how.get("timeout") or self._timeout
        return super().send(request, **how)


def patient(session: Any = None, haste: float = 1, tries: int = TRIES) -> Any:
    """A session that retries, after a short Retry-After or with a wait that doubles."""
    retry = _Retry(
        tries - 1,
        backoff_factor=FIRST_WAIT_SECONDS / 2 / haste,
        status_forcelist=_PASSING,
        raise_on_status=False,
    )
    session = session or requests.Session()
    for scheme in ("http://", "https://"):
        session.mount(scheme, _Adapter(retry, haste))
    return session


def mend_of(error: Exception, otherwise: str) -> str:
    """What to do about a request that got no answer."""
    if "certificate" in str(error).lower():
        return (
            "Its TLS certificate is not trusted, as when a company's proxy opens the traffic. Add "
            "the proxy's root certificate to the system's, or name its file in REQUESTS_CA_BUNDLE."
        )
    if isinstance(error, requests.exceptions.ProxyError):
        return "The proxy refuses, or is out of reach. Check HTTPS_PROXY and its password."
    return otherwise


def download(session: Any, url: str, target: Path, refused: str = "") -> bool:
    """Fetch a NetCDF file; False if the provider has none there. `refused` mends a 401."""
    shown = url.partition("?")[0]
    for attempt in range(1, TRIES + 1):
        try:
            with session.get(url, stream=True) as response:
                if response.status_code == 404:
                    return False
                if not response.ok:
                    mend = refused if response.status_code in (401, 403) else ""
                    raise StorageError(
                        f"{shown} answers {response.status_code}. {mend or 'Try later.'}"
                    )
                with target.open("wb") as file:
                    for piece in response.iter_content(1 << 20):
                        file.write(piece)
            break
        except requests.RequestException as error:
            is_cut = isinstance(error, requests.exceptions.ChunkedEncodingError)
            if attempt == TRIES or not is_cut:
                mend = mend_of(error, "Try later.")
                raise StorageError(f"Cannot fetch {shown} ({error}). {mend}") from None
            time.sleep(FIRST_WAIT_SECONDS)
    with target.open("rb") as file:
        if not file.read(4).startswith((b"CDF", b"\x89HDF")):  # a login page comes as a 200
            raise StorageError(f"{shown} sent a page and not NetCDF. {refused or 'Try later.'}")
    return True
