"""Opening and writing NetCDF files at any path.

On Windows, the NetCDF C library cannot open a path with non-ASCII characters. In that case Python
opens the file, and the library works on its bytes.
"""

import mmap
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from longwind.system import disk

# These follow the CF conventions. The exports and the lake's Zarr stores use them.
COORDINATE_ATTRIBUTES = {
    "height": {"standard_name": "height", "units": "m", "positive": "up"},
    "lat": {"standard_name": "latitude", "units": "degrees_north"},
    "lon": {"standard_name": "longitude", "units": "degrees_east"},
}


def _library_can_open(path: Path) -> bool:
    return not disk.IS_WINDOWS or str(path.absolute()).isascii()


class _Unfiltered:
    """A NetCDF variable that does not report its compression filters.

    On Windows, each query of the filters reloads every plugin and leaks memory. A few hundred
    queries crash the process.
    """

    def __init__(self, variable: Any) -> None:
        self._variable = variable

    def __getattr__(self, name: str) -> Any:
        return getattr(self._variable, name)

    def filters(self) -> None:
        return None


@contextmanager
def open_dataset(path: Path, **options: Any) -> Iterator[Any]:
    """Open a file lazily, with the options of `xarray.open_dataset`."""
    import netCDF4
    import xarray as xr

    class Store(xr.backends.NetCDF4DataStore):
        def open_store_variable(self, name: str, var: Any) -> Any:
            return super().open_store_variable(name, _Unfiltered(var))

    with ExitStack() as stack:
        if _library_can_open(path):
            dataset = netCDF4.Dataset(path.absolute())
        else:
            file = stack.enter_context(path.open("rb"))
            content: Any = stack.enter_context(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))
            dataset = netCDF4.Dataset("memory", memory=content)
        stack.enter_context(dataset)
        yield xr.open_dataset(Store(dataset), **options)  # type: ignore[no-untyped-call]


@contextmanager
def create_dataset(path: Path) -> Iterator[Any]:
    """Create a file, and yield it as a writable `netCDF4.Dataset`."""
    import netCDF4

    if _library_can_open(path):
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
    """Write an in-memory `xarray.Dataset` to a file."""
    import xarray as xr

    with create_dataset(path) as file:
        data.dump_to_store(xr.backends.NetCDF4DataStore(file), encoding=encoding)
