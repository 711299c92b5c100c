"""HTTP sessions and downloads that retry after a provider's transient failures."""

import time
from pathlib import Path
from typing import Any

import requests

from longwind.errors import StorageError
from longwind.network.sessions import RetryPolicy, advice_for, retrying_session

TRIES = 5
FIRST_WAIT_SECONDS = 4.0
# OPeNDAP may take minutes to subset a file.
BACKGROUND_TIMEOUT_SECONDS = 120.0
INTERACTIVE_TIMEOUT_SECONDS = 20.0
# When a user is waiting, retries come this many times sooner.
INTERACTIVE_SPEEDUP = 8
# The CDS may send a zip when NetCDF was asked for.
_SIGNATURES = (b"CDF", b"\x89HDF", b"PK\x03\x04")


def background_session(session: Any = None) -> Any:
    """Return a session for the refresh of a region, which no user waits for."""
    return retrying_session(
        RetryPolicy(TRIES, FIRST_WAIT_SECONDS, BACKGROUND_TIMEOUT_SECONDS), session
    )


def interactive_session(tries: int = TRIES) -> Any:
    """Return a session for a job's own fetch, which a user waits for."""
    return retrying_session(
        RetryPolicy(tries, FIRST_WAIT_SECONDS / INTERACTIVE_SPEEDUP, INTERACTIVE_TIMEOUT_SECONDS)
    )


def download(session: Any, url: str, target: Path, auth_advice: str = "") -> bool:
    """Download a NetCDF file, or return False for a 404.

    `auth_advice` is shown for a 401 or 403.
    """
    shown = url.partition("?")[0]
    for attempt in range(1, TRIES + 1):
        try:
            with session.get(url, stream=True) as response:
                if response.status_code == 404:
                    return False
                if not response.ok:
                    advice = auth_advice if response.status_code in (401, 403) else ""
                    raise StorageError(
                        f"{shown} answers {response.status_code}. {advice or 'Try later.'}"
                    )
                with target.open("wb") as file:
                    for block in response.iter_content(1 << 20):
                        file.write(block)
            break
        except requests.RequestException as error:
            is_truncated = isinstance(error, requests.exceptions.ChunkedEncodingError)
            if attempt == TRIES or not is_truncated:
                advice = advice_for(error, "Try later.")
                raise StorageError(f"Cannot fetch {shown} ({error}). {advice}") from None
            time.sleep(FIRST_WAIT_SECONDS)
    with target.open("rb") as file:
        if not file.read(4).startswith(_SIGNATURES):  # A login page comes with status 200.
            raise StorageError(
                f"{shown} sent a web page and not NetCDF. {auth_advice or 'Try later.'}"
            )
    return True
