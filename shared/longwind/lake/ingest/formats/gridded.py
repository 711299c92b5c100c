"""Variables over time, latitude and longitude, in NetCDF or Zarr."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from longwind.errors import InputError
from longwind.lake.descriptions import DatasetDescription
from longwind.lake.ingest.formats.field import (
    FileField,
    Key,
    conversion,
    seconds_in,
    wanted_by,
)
from longwind.messages import Message
from longwind.wind.arrays import Bools, Floats

_LONG_MEAN = re.compile(
    r"(tavg|inst)[MU]_|M2[TI][MU]N|monthly (mean|average)|daily (mean|average)", re.I
)
_ALONG_GRID = re.compile(r"\b([xy]_wind|grid_(east|north)ward_wind)")
_PRELIMINARY_EXPVER = 5


def _coordinate(data: Any, variable: Any, names: Sequence[str], unit: str) -> Any:
    candidates = {
        str(name): each
        for name, each in data.variables.items()
        if set(each.dims) <= set(variable.dims) and each.ndim <= 2
    }
    found = [name for wanted in names for name in candidates if name.lower() == wanted]
    found += [
        name for name, each in candidates.items() if re.search(unit, str(each.attrs.get("units")))
    ]
    if not found:
        raise InputError(f"{variable.name} has no {names[0]} coordinate")
    return data[found[0]]


def _expver(data: Any, variable: Any, times: int) -> Bools:
    """Return which times are preliminary (ERA5T), from the new CDS's label or from GRIB's."""
    if "expver" in data.variables and "expver" not in variable.dims:
        labels, rows = np.unique(np.ravel(data["expver"].values), return_inverse=True)
        # CERRA's label is the word "prod".
        is_early = np.char.lstrip(labels.astype(str), "0") == str(_PRELIMINARY_EXPVER)
        return np.broadcast_to(is_early[rows], times)
    label = variable.attrs.get("GRIB_experimentVersionNumber")
    return np.full(times, label == f"{_PRELIMINARY_EXPVER:04}")


def _field(data: Any, variable: Any, quantity: str, description: DatasetDescription) -> FileField:
    factor, offset = conversion(variable, quantity, description)
    offset += 180 * (variable.attrs.get("standard_name") == "wind_to_direction")
    lat = _coordinate(data, variable, ("latitude", "lat", "xlat"), r"^degrees?_?(north|N)$")
    lon = _coordinate(data, variable, ("longitude", "lon", "xlon"), r"^degrees?_?(east|E)$")
    # In cfgrib, `time` is when a forecast began, and `valid_time` is the time that it is for.
    time = _coordinate(data, variable, ("valid_time", "time"), r" since ")
    if lat.ndim == 1 and lat.dims == lon.dims:
        raise InputError("its nodes are a list, as on a reduced Gaussian grid. Get a regular grid")
    space = lat.dims if lat.ndim == 2 else (*lat.dims, *lon.dims)
    others = [dim for dim in variable.dims if dim not in (*time.dims, *space, "expver")]
    wide = [dim for dim in others if variable.sizes[dim] > 1]
    if wide:
        raise InputError(
            f"{variable.name} has {variable.sizes[wide[0]]} values of {wide[0]}. "
            + Message("Choose one with `select` in a {description}")
        )
    variable = variable.isel(dict.fromkeys(others, 0))
    seconds = seconds_in(time)
    lats, lons = (np.atleast_1d(each.values).astype(float) for each in (lat, lon))
    if not (np.isfinite(lons).all() and (np.abs(lats) <= 90.01).all()):
        raise InputError("its latitudes or longitudes are not degrees")

    def read(source: Any, times: slice, rows: slice, columns: slice) -> Floats:
        index = {dim: part for each, part in ((lat, rows), (lon, columns)) for dim in each.dims}
        if lat.ndim == 2:
            index = dict(zip(space, (rows, columns), strict=True))
        if time.ndim == 2:  # forecasts by their start and their step
            steps = time.shape[1]
            index[time.dims[0]] = slice(times.start // steps, -(-times.stop // steps))
            times = slice(times.start % steps, times.start % steps + times.stop - times.start)
        elif time.ndim == 1:
            index[time.dims[0]], times = times, slice(None)
        values = source.isel(index).load().transpose(*time.dims, *space).values
        shape = (-1, len(lats[rows]), lons[..., columns].shape[-1])
        return values.reshape(shape)[times].astype(float) * factor + offset

    preliminary, sources = _expver(data, variable, len(seconds)), [variable]
    # In the old CDS format, each time has its value in one `expver` and NaN in the other.
    if "expver" in variable.dims:
        labels = [int(label) for label in data["expver"].values]
        sources = [variable.isel(expver=index) for index in np.argsort(labels)]
        corner = read(sources[0], slice(0, len(seconds)), slice(0, 1), slice(0, 1))[:, 0, 0]
        preliminary = np.isnan(corner) | (min(labels) == _PRELIMINARY_EXPVER)

    def load(times: slice, rows: slice, columns: slice) -> Floats:
        values = read(sources[0], times, rows, columns)
        for source in sources[1:]:
            values = np.where(np.isnan(values), read(source, times, rows, columns), values)
        return values % 360 if quantity == "direction" else values

    titles = [str(data.attrs.get(key, "")) for key in ("Filename", "ShortName", "title")]
    titles.append(str(variable.attrs.get("long_name", "")))
    is_grib_mean = variable.attrs.get("GRIB_stepType") in ("avgua", "avgad")
    is_mean = bool(_LONG_MEAN.search(" ".join(titles))) or is_grib_mean
    names = f"{variable.name} {variable.attrs.get('standard_name', '')}"
    x_axis = None
    if lat.ndim == 2 and (_ALONG_GRID.search(names) or variable.attrs.get("GRIB_uvRelativeToGrid")):
        x_axis = 0 if re.match(r"x|rlon|west", str(space[0])) else 1
    return FileField(
        seconds=seconds,
        preliminary=preliminary,
        lat=lats,
        lon=lons,
        load=load,
        is_long_mean=is_mean,
        x_axis=x_axis,
    )


def _selected(variable: Any, select: dict[str, float]) -> Any:
    """Select a level. A file with one level has it as a scalar, which must be expanded first."""
    scalars = [name for name in select if name in variable.coords and not variable[name].ndim]
    return variable.expand_dims(scalars).sel(select)


def gridded_fields(data: Any, description: DatasetDescription) -> Iterator[tuple[Key, FileField]]:
    """Yield the described variables that the dataset has, at the levels that it has."""
    found, missed = set(), {}
    for key, names, select in wanted_by(description):
        name = next((name for name in names if name in data.data_vars), None)
        if name:
            try:
                variable = _selected(data[name], select)
            except (KeyError, ValueError):
                missed[name] = select
                continue
            found.add(name)
            yield key, _field(data, variable, key[0], description)
    for name in missed.keys() - found:
        raise InputError(f"{name} has no {missed[name]}. Correct `select` in the description")
