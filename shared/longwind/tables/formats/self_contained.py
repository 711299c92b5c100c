"""Refusing files that refer to other files.

The libraries would follow such references, so an uploaded file could expose the server's disk.
"""

import io
import re
from pathlib import Path
from typing import Any

from longwind.errors import InputError

_ADVICE = "Write it again as one self-contained file, as with `nccopy` or xarray's `to_netcdf`"


def check_hdf5(file: Path | bytes) -> None:
    """Refuse an HDF5 (NetCDF-4) file with external links, virtual datasets or external data."""
    import h5py

    with h5py.File(io.BytesIO(file) if isinstance(file, bytes) else file, "r") as opened:

        def fault(path: str, link: Any) -> str | None:
            if isinstance(link, h5py.SoftLink):
                return None
            if not isinstance(link, h5py.HardLink):
                return f"{path} is a link to another file"
            item = opened[path]
            if isinstance(item, h5py.Dataset) and (item.is_virtual or item.external):
                return f"{path} is stored in another file"
            return None

        found = opened.visititems_links(fault)
        if found:
            raise InputError(f"{found}, which longwind does not follow. {_ADVICE}.")


def check_zarr(folder: Path) -> None:
    """Refuse a Zarr store that uses the pickle codec, which would run code from its chunks."""
    for pattern in (".zarray", "zarr.json"):
        for metadata in folder.rglob(pattern):
            text = (
                metadata.read_text("utf-8", "replace").encode().decode("unicode_escape", "replace")
            )
            if re.search(r'"(id|name)"\s*:\s*"(numcodecs\.)?pickle"', text):
                raise InputError(f"{metadata.parent.name} is pickled, which longwind does not open")
