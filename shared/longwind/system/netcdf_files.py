"""NetCDF files at any path. On Windows, its C library opens none with a letter beyond ASCII in
it. There Python opens the file, and the library works on its bytes.
"""

import mmap
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from longwind.system import disk

# After the CF conventions, for the exports and for the lake's Zarr.
COORDINATE_ATTRIBUTES = {
    "height": {"standard_name": "height", "units": "m", "positive": "up"},
    "lat": {"standard_name": "latitude", "units": "degrees_north"},
    "lon": {"standard_name": "longitude", "units": "degrees_east"},
}


def _takes(path: Path) -> bool:
    return not disk.IS_WINDOWS or str(path.absolute()).isascii()


class _Unfiltered:
    """A variable that is not asked how it is compressed. On Windows each such question loads every
    plugin again and leaks, and some hundreds of them end the process.
    """

    def __init__(self, variable: Any) -> None:
        self._variable = variable

    def __getattr__(self, name: str) -> Any:
        return getattr(self._variable, name)

    def filters(self) -> None:
        return None


@contextmanager
def opened(path: Path, **how: Any) -> Iterator[Any]:
    """As `xarray.open_dataset`. Only what is read comes into memory."""
    import netCDF4
    import xarray as xr

    class Store(xr.backends.NetCDF4DataStore):
        def open_store_variable(self, name: str, var: Any) -> Any:
            return super().open_store_variable(name, _Unfiltered(var))

    with ExitStack() as held:
        if _takes(path):
            dataset = netCDF4.Dataset(path.absolute())
        else:
            file = held.enter_context(path.open("rb"))
            content: Any = held.enter_context(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))
            dataset = netCDF4.Dataset("memory", memory=content)
        held.enter_context(dataset)
        yield xr.open_dataset(Store(dataset), **how)  # type: ignore[no-untyped-call]


@contextmanager
def created(path: Path) -> Iterator[Any]:
    """A new `netCDF4.Dataset`."""
    import netCDF4

    if _takes(path):
        with netCDF4.Dataset(path, "w") as file:
            yield file
        return
    file = netCDF4.Dataset("memory", "w", memory=1)
    try:
        yield file
    finally:
        content = file.close()
    path.write_bytes(content)


def save(data: Any, path: Path, encoding: dict[str, Any] | None = None) -> None:
    """An `xarray.Dataset` that is in memory."""
    import xarray as xr

    with created(path) as file:
        data.dump_to_store(xr.backends.NetCDF4DataStore(file), encoding=encoding)
