"""Downloads that outlast a provider's passing failures."""

import time
from pathlib import Path
from typing import Any

import requests
import urllib3

from longwind.errors import StorageError

TRIES = 5
FIRST_WAIT_SECONDS = 4.0
_PASSING = (408, 429, 500, 502, 503, 504)
_TIMEOUT_SECONDS = (15, 300)


def patient(session: Any = None, haste: float = 1) -> Any:
    """A session that retries, as long as Retry-After says or with a wait that doubles."""

    class Adapter(requests.adapters.HTTPAdapter):
        def send(self, request: Any, **how: Any) -> Any:  # type: ignore[override]
            how["timeout"] = how.get("timeout") or _TIMEOUT_SECONDS
            return super().send(request, **how)

    retry = urllib3.Retry(
        TRIES - 1,
        backoff_factor=FIRST_WAIT_SECONDS / 2 / haste,
        status_forcelist=_PASSING,
        raise_on_status=False,
    )
    session = session or requests.Session()
    for scheme in ("http://", "https://"):
        session.mount(scheme, Adapter(max_retries=retry))
    return session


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
                raise StorageError(f"Cannot fetch {shown} ({error}). Try later.") from None
            time.sleep(FIRST_WAIT_SECONDS)
    with target.open("rb") as file:
        if not file.read(4).startswith((b"CDF", b"\x89HDF")):  # a login page comes as a 200
            raise StorageError(f"{shown} sent a page and not NetCDF. {refused or 'Try later.'}")
    return True
