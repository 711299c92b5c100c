"""An archive as a lazy xarray Dataset."""

import os
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from longwind.lake.storage.block_reader import read_block
from longwind.lake.storage.block_writer import block_side
from longwind.lake.storage.catalog import Archive
from longwind.lake.storage.chunks import MONTHLY, VARIABLES
from longwind.lake.storage.monthly_means import archive_months, read_monthly
from longwind.lake.storage.places import open_catalog
from longwind.lake.storage.store import LakeStore
from longwind.lake.storage.zarr_metadata import (
    archive_attributes,
    attributes_of,
    spatial_coordinates,
)
from longwind.wind.arrays import Floats
from longwind.wind.steps import month_starts

if TYPE_CHECKING:
    import xarray as xr


def _block(archive: Archive, name: str, block_info: Any) -> Floats:
    rows, columns = (np.arange(*ends) for ends in block_info[None]["array-location"][-2:])
    if name in MONTHLY:
        packed = read_monthly(archive, rows, columns)[name]
    else:
        packed = read_block(
            archive, variables=[name], rows=rows, columns=columns, times=archive.slots
        )[name]
    values = VARIABLES[name].unpack(packed).transpose(3, 2, 0, 1)
    return values if VARIABLES[name].by_height else values[:, 0]


def dataset_of(archive: Archive) -> "xr.Dataset":
    import dask.array as da
    import xarray as xr

    space, coordinates = spatial_coordinates(archive)
    times = {
        "time": archive.step.start(archive.slots),
        "month": month_starts(archive_months(archive)[0]),
    }
    # Floats are four times as large as the packed values.
    side, variables = block_side(archive, 4 * len(times["time"])), {}
    for name in (name for name in VARIABLES if name in archive.variables or name in MONTHLY):
        along = "month" if name in MONTHLY else "time"
        leading = {along: len(times[along]), "height": len(archive.catalog.heights_m)}
        if not VARIABLES[name].by_height:
            del leading["height"]
        width = archive.monthly_tile if name in MONTHLY else side
        shape = (*leading.values(), *archive.grid.shape)
        values = da.map_blocks(
            partial(_block, archive, name),
            name=f"{archive.name}-{archive.catalog.version}-{name}",
            chunks=da.core.normalize_chunks((*leading.values(), width, width), shape),
            meta=np.empty((0,) * len(shape)),
            dtype=float,
        )
        variables[name] = ((*leading, *space), values, attributes_of(name))
    identity = {"dataset": archive.catalog.dataset, "version": archive.catalog.version}
    data = xr.Dataset(variables, coordinates | times, archive_attributes(archive) | identity)
    if "direction" in data:
        angle = data["direction"] * (np.pi / 180)
        for name, wave, toward in (("u", np.sin, "eastward"), ("v", np.cos, "northward")):
            data[name] = -data["speed"] * wave(angle)
            data[name].attrs = {"standard_name": f"{toward}_wind", "units": "m s-1"}
    return data


def open_archive(lake: str | os.PathLike[str], dataset: str) -> "xr.Dataset":
    """Open a lake's archive as a lazy xarray Dataset, which reads only what is selected.

    Parameters
    ----------
    lake
        The lake's folder, or its `s3://` URL.
    dataset
        The dataset's name. `name@version` opens an earlier version. If a dataset has several
        places, `name/place` selects one, as `longwind lake list` shows them.

    Returns
    -------
    A Dataset with `speed`, `u` and `v` in m/s and `direction` in degrees by time and height, and
    `monthly_speed` and `monthly_coverage` by month. It has `temperature` in K, `pressure` in Pa and
    `displacement` in m if they were ingested. It stays at the version that was opened.

    Raises
    ------
    InputError
        If the lake has no such dataset or version.
    StorageError
        If the lake is damaged or cannot be reached.

    Examples
    --------
    >>> import longwind
    >>> archive = longwind.open_archive("lake", "merra2")
    >>> archive["speed"].dims
    ('time', 'height', 'lat', 'lon')
    """
    return dataset_of(open_catalog(LakeStore.at(lake), dataset))
