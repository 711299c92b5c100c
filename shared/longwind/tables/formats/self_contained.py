"""Refusing files that point at other files. The libraries would follow, and so an upload could make
its reader read the disk that it runs on.
"""

import io
import re
from pathlib import Path
from typing import Any

from longwind.errors import InputError

_MEND = "Write it again as one self-contained file, as with `nccopy` or xarray's `to_netcdf`"


def check_hdf5(file: Path | bytes) -> None:
    """NetCDF-4 is HDF5, which has three ways out of a file. None is followed here."""
    import h5py

    with h5py.File(io.BytesIO(file) if isinstance(file, bytes) else file, "r") as opened:

        def fault(path: str, link: Any) -> str | None:
            if isinstance(link, h5py.SoftLink):
                return None
            if not isinstance(link, h5py.HardLink):
                return f"{path} is a link to another file"
            held = opened[path]
            if isinstance(held, h5py.Dataset) and (held.is_virtual or held.external):
                return f"{path} is stored in another file"
            return None

        found = opened.visititems_links(fault)
        if found:
            raise InputError(f"{found}, which longwind does not follow. {_MEND}.")


def check_zarr(folder: Path) -> None:
    """A Zarr array names its codecs, and one of them runs whatever code its chunks hold."""
    for pattern in (".zarray", "zarr.json"):
        for metadata in folder.rglob(pattern):
            text = (
                metadata.read_text("utf-8", "replace").encode().decode("unicode_escape", "replace")
            )
            if re.search(r'"(id|name)"\s*:\s*"(numcodecs\.)?pickle"', text):
                raise InputError(f"{metadata.parent.name} is pickled, which longwind does not open")
