"""Finding the user's CDS key, wherever ECMWF's two clients keep it."""

import os
import warnings
from pathlib import Path
from typing import Any

URL = "https://cds.climate.copernicus.eu/api"
HOW_TO_GET_A_KEY = (
    "Make a free account at cds.climate.copernicus.eu, accept ERA5's licence there, and put the "
    "profile's token in CDSAPI_KEY or ~/.cdsapirc."
)


def setting(name: str) -> str | None:
    """Return the account's "key" or "url"."""
    for prefix in ("ECMWF_DATASTORES", "CDSAPI"):
        value = os.environ.get(f"{prefix}_{name.upper()}", "").strip()
        if value:
            return value
    for variable, default in (
        ("ECMWF_DATASTORES_RC_FILE", "~/.ecmwfdatastoresrc"),
        ("CDSAPI_RC", "~/.cdsapirc"),
    ):
        path = Path(os.environ.get(variable, default)).expanduser()
        lines = path.read_text("utf-8-sig", "replace").splitlines() if path.is_file() else []
        for label, _, value in (line.partition(":") for line in lines):
            if label.strip() == name and value.strip():
                return value.strip().strip("'\"")
    return None


def client(url: str | None, session: Any) -> Any:
    """Create a client that leaves retries to the session. Its own 500 tries would take 16 hours."""
    from ecmwf.datastores import Client

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return Client(
            url=url or setting("url") or URL,
            key=setting("key"),
            progress=False,
            maximum_tries=1,
            retry_after=0,
            session=session,
        )
