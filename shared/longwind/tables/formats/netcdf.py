"""NetCDF of one point: variables over time, or over time and height."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from longwind.errors import InputError
from longwind.tables import limits
from longwind.tables.files import Source
from longwind.tables.formats.isolation import read_apart
from longwind.tables.table import Column, Station, Table

_HEIGHTS = ("height", "heights", "z", "level", "altitude", "range")


def _columns(name: str, variable: Any, time: str, source: Source) -> Iterator[Column]:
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
    elif any(dim.lower().startswith(("lat", "lon", "x", "y", "south", "west")) for dim in others):
        raise InputError(
            f"{source.name} holds a grid, not one point. Put it in a lake with "
            "`longwind lake ingest`, and correct with --lake."
        )


def _scalar(data: Any, *names: str) -> float | None:
    return next((float(data[n]) for n in names if n in data.variables and data[n].size == 1), None)


def read(source: Source) -> Table:
    return read_apart(_read, source)


def _read(source: Source) -> Table:
    import netCDF4
    import xarray as xr

    store = xr.backends.NetCDF4DataStore(netCDF4.Dataset("memory", memory=source.data))
    with xr.open_dataset(store, decode_timedelta=False) as opened:
        data = opened.squeeze()
        times = [name for name, v in data.variables.items() if v.dtype.kind == "M" and v.ndim == 1]
        if not times:
            raise InputError(
                f"{source.name} has no time axis. Give its time variable CF units, such as "
                "'minutes since 2016-01-01', and the standard calendar."
            )
        stamps = data["valid_time" if "valid_time" in times else times[0]]
        time = str(stamps.dims[0])
        timed = {str(name): v for name, v in data.data_vars.items() if time in v.dims}
        limits.check_bytes(source.name, 8 * sum(each.size for each in timed.values()))
        columns = [Column("time (UTC)", pd.Series(stamps.values))]
        for name, variable in timed.items():
            if variable.dtype.kind in "fiu":
                columns += _columns(name, variable, time, source)
        limits.check_shape(source.name, stamps.size, len(columns))
        position = Station(
            lat=_scalar(data, "lat", "latitude"), lon=_scalar(data, "lon", "longitude")
        )
    return Table(source.name, "NetCDF", tuple(columns), station=position)
