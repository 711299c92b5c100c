"""Downloads that outlast a provider's passing failures."""

import time
from pathlib import Path
from typing import Any

import requests

from longwind.errors import StorageError
from longwind.network.sessions import RetryPolicy, advice_for, retrying_session

TRIES = 5
FIRST_WAIT_SECONDS = 4.0
# OPeNDAP may take minutes to cut a region out of a file.
NIGHT_ANSWER_SECONDS = 120.0
ANSWER_SECONDS = 20.0
# Retries come this much sooner than a night's when someone is waiting.
HASTE = 8
# The CDS may send a zip when NetCDF was asked for.
_SIGNATURES = (b"CDF", b"\x89HDF", b"PK\x03\x04")


def patient(session: Any = None) -> Any:
    """Return a session for a refresh of a region, for which nobody waits."""
    return retrying_session(RetryPolicy(TRIES, FIRST_WAIT_SECONDS, NIGHT_ANSWER_SECONDS), session)


def prompt(tries: int = TRIES) -> Any:
    """Return a session for a job's own fetch."""
    return retrying_session(RetryPolicy(tries, FIRST_WAIT_SECONDS / HASTE, ANSWER_SECONDS))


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
                mend = advice_for(error, "Try later.")
                raise StorageError(f"Cannot fetch {shown} ({error}). {mend}") from None
            time.sleep(FIRST_WAIT_SECONDS)
    with target.open("rb") as file:
        if not file.read(4).startswith(_SIGNATURES):  # a login page comes as a 200
            raise StorageError(f"{shown} sent a page and not NetCDF. {refused or 'Try later.'}")
    return True
