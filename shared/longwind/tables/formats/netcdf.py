"""NetCDF: variables over time, or over time and height, at one point or on a small grid."""

from collections.abc import Iterator
from functools import partial, reduce
from typing import Any

import numpy as np
import pandas as pd

from longwind.errors import InputError
from longwind.messages import Message
from longwind.tables import limits
from longwind.tables.clock.timestamps import holds_timestamps
from longwind.tables.files import SourceFile
from longwind.tables.formats.isolation import read_in_subprocess
from longwind.tables.formats.self_contained import check_hdf5
from longwind.tables.table import Column, FileTable, Station

_HEIGHTS = ("height", "heights", "z", "level", "altitude", "range")
_LATITUDES, _LONGITUDES = ("lat", "latitude", "xlat"), ("lon", "longitude", "xlon", "xlong")
# A site this close to a grid's edge may still use it. This is over half of a reanalysis's cell.
_MAX_DISTANCE_DEG = 0.4


def _columns(name: str, variable: Any, time: str) -> Iterator[Column]:
    label = str(variable.attrs.get("units", ""))
    legend = str(variable.attrs.get("standard_name") or variable.attrs.get("long_name") or "")
    others = [dim for dim in variable.dims if dim != time]
    height = next((dim for dim in variable.coords if dim.lower() in _HEIGHTS), None)
    if not others:
        at = f" {float(variable[height]):g} m" if height and variable[height].size == 1 else ""
        yield Column(name, pd.Series(variable.values), label + at, legend)
    elif others == [height]:
        for index, level in enumerate(variable[height].values):
            values = pd.Series(variable.isel({height: index}).values)
            yield Column(f"{name}_{level:g}m", values, label, legend)


def _is_time_as_text(variable: Any) -> bool:
    if variable.ndim != 1 or variable.dtype.kind not in "OSU":
        return False
    return holds_timestamps(Column("", pd.Series(variable[:50].values.astype(str))))


def _coordinate(data: Any, *names: str) -> Any:
    return next((data[name] for name in data.variables if str(name).lower() in names), None)


def _nearest_node(data: Any, source: SourceFile, position: tuple[float, float] | None) -> Any:
    lat, lon = _coordinate(data, *_LATITUDES), _coordinate(data, *_LONGITUDES)
    is_track = lat is not None and any(data[dim].dtype.kind == "M" for dim in lat.dims)
    if lat is None or lon is None or is_track or lat.size * lon.size == 1:
        return data
    if position is None:
        raise InputError(
            f"{source.name} holds a grid, not one point. "
            + Message(
                "As a {reference} it needs the site's {lat} and {lon}. Or put it in a lake with "
                "`longwind lake ingest`."
            )
        )
    east = ((lon - position[1] + 180) % 360 - 180) * np.cos(np.radians(position[0]))
    distance = np.hypot(lat - position[0], east)
    nearest = np.sort(distance.values.ravel())[:5]
    # Seen from outside a grid, the nearest nodes are all about equally far away.
    if nearest[0] > max(_MAX_DISTANCE_DEG, 2 * np.ptp(nearest)):
        raise InputError(
            f"{source.name} has latitudes {float(lat.min()):g} to {float(lat.max()):g} and "
            f"longitudes {float(lon.min()):g} to {float(lon.max()):g}, and the site at "
            f"{position[0]:g}, {position[1]:g} is outside. " + Message("Check {lat} and {lon}.")
        )
    return data.isel(distance.argmin(...))


def read(source: SourceFile, position: tuple[float, float] | None) -> FileTable:
    return read_in_subprocess(partial(_read, position), source)


def _read(position: tuple[float, float] | None, source: SourceFile) -> FileTable:
    import netCDF4
    import xarray as xr

    if source.data.startswith(b"\x89HDF"):
        try:
            check_hdf5(source.data)
        except InputError as error:
            raise InputError(Message("{}: {}", source.name, error.message)) from None

    store = xr.backends.NetCDF4DataStore(netCDF4.Dataset("memory", memory=source.data))
    with xr.open_dataset(store, decode_timedelta=False) as opened:
        data = _nearest_node(opened.squeeze(), source, position)
        # The old CDS format has a final and a preliminary `expver`. The final one sorts first.
        if "expver" in data.dims:
            versions = (data.sel(expver=each, drop=True) for each in sorted(data["expver"].values))
            data = reduce(lambda final, preliminary: final.fillna(preliminary), versions)
        times = [name for name, v in data.variables.items() if v.dtype.kind == "M" and v.ndim == 1]
        times = times or [name for name, v in data.variables.items() if _is_time_as_text(v)]
        if not times:
            raise InputError(
                f"{source.name} has no time axis. Give its time variable CF units, such as "
                "'minutes since 2016-01-01', and the standard calendar."
            )
        stamps = data["valid_time" if "valid_time" in times else times[0]]
        time = str(stamps.dims[0])
        timed = {str(name): v for name, v in data.data_vars.items() if time in v.dims}
        limits.check_bytes(source.name, 8 * sum(each.size for each in timed.values()))
        columns = [
            Column(
                "valid_time" if stamps.name == "valid_time" else "time (UTC)",
                pd.Series(stamps.values if stamps.dtype.kind == "M" else stamps.values.astype(str)),
            )
        ]
        for name, variable in timed.items():
            if variable.dtype.kind in "fiu":
                columns += _columns(name, variable, time)
        limits.check_shape(source.name, stamps.size, len(columns))
        lat, lon = _coordinate(data, *_LATITUDES), _coordinate(data, *_LONGITUDES)
        station = Station(timezone="UTC")
        if lat is not None and lon is not None and lat.size == lon.size == 1:
            station = Station(lat=float(lat), lon=float(lon), timezone="UTC")
    return FileTable(source.name, "NetCDF", tuple(columns), station=station)
