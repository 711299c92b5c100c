"""Opening a provider's file of any format, as the fields that a description names."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from longwind.errors import InputError
from longwind.lake.descriptions import DatasetDescription
from longwind.lake.ingest.formats.field import FileField, Key
from longwind.lake.ingest.formats.grib import grib_fields
from longwind.lake.ingest.formats.gridded import gridded_fields
from longwind.lake.ingest.formats.wrf import wrf_fields
from longwind.messages import Message
from longwind.system import netcdf_files
from longwind.tables.formats.self_contained import check_hdf5, check_zarr

_LAYOUTS = {"grid": gridded_fields, "wrf": wrf_fields}
# Neither HDF5 nor ecCodes is thread-safe.
_LIBRARY_LOCK = threading.RLock()


def is_zarr(path: Path) -> bool:
    return any((path / name).is_file() for name in ("zarr.json", ".zgroup"))


def _dataset(path: Path) -> Any:
    """Return a context manager for the file's xarray Dataset, or None for GRIB."""
    import xarray as xr

    plain: dict[str, Any] = {"decode_times": False, "decode_timedelta": False, "cache": False}
    if is_zarr(path):
        check_zarr(path)
        return xr.open_dataset(path, engine="zarr", consolidated=False, **plain)
    with path.open("rb") as file:
        start = file.read(1024)
    if start.startswith(b"\x89HDF"):
        check_hdf5(path)
    if start.startswith((b"CDF", b"\x89HDF")):
        return netcdf_files.open_dataset(path, **plain)
    if b"GRIB" not in start:
        raise InputError(
            Message(
                "it is not NetCDF, GRIB or Zarr. If it is one point's table, add {lat} and {lon}"
            )
        )
    return None


@contextmanager
def open_fields(
    path: Path, description: DatasetDescription
) -> Iterator[list[tuple[Key, FileField]]]:
    """Yield the file's fields, which can be loaded until the block ends."""
    with _LIBRARY_LOCK, ExitStack() as stack, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # The libraries warn of quirks that are checked here.
        try:
            unopened = _dataset(path)
            if unopened is None:
                fields, names = grib_fields(path, description)
            else:
                read, data = _LAYOUTS[description.layout], stack.enter_context(unopened)
                fields, names = list(read(data, description)), data.data_vars
            if not fields:
                present = ", ".join(map(str, names))
                raise InputError(
                    f"it has none of the variables of {description.title}, but {present[:200]}. "
                    + Message("Check {dataset}, or write a {description}")
                )
            yield fields
        except InputError as error:
            raise InputError(Message("{}: {}.", path.name, error.message)) from None
        except Exception as error:  # netCDF4, ecCodes and zarr each raise their own errors.
            raise InputError(
                f"{path.name} cannot be read ({type(error).__name__}: {str(error)[:200]}). "
                "Check the path, or download it again."
            ) from error
