"""A series as CSV, Parquet or CF NetCDF. Each says that its times are UTC."""

import json
import threading
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from longwind.errors import InputError
from longwind.messages import Message
from longwind.system import netcdf_files
from longwind.version import __version__
from longwind.wind.arrays import Times
from longwind.wind.steps import TimeStep

FORMAT_VERSION = 1
# With no date, so that the same result gives the same bytes.
HISTORY = f"Written by longwind {__version__}"
# By the first word of a column's name: its CF standard name, its unit, and its decimals in a CSV.
_QUANTITIES = {
    "speed": ("wind_speed", "m s-1", 3),
    "direction": ("wind_from_direction", "degree", 2),
    "temperature": ("air_temperature", "degC", 2),
    "pressure": ("surface_air_pressure", "hPa", 2),
    "air": ("air_density", "kg m-3", 4),
    "turbulence": ("", "1", 4),
}
# The coordinate that each figure of a point gives.
_COORDINATES = {"lat": "lat", "lon": "lon", "height_m": "height"}
# The NetCDF library crashes if two threads use it at once.
netcdf_turn = threading.Lock()


def _quantity(column: str) -> tuple[str, str, int]:
    return _QUANTITIES[column.split("_")[0]]


def time_bounds(frame: pd.DataFrame, step: TimeStep) -> Times:
    """Return the start and the end of each record's averaging period."""
    start = frame.index.to_numpy("datetime64[s]")
    return np.stack([start, start + step.lengths(start).astype("timedelta64[s]")], axis=1)


def cf_attributes(column: str, frame: pd.DataFrame, step: TimeStep | None) -> dict[str, str]:
    """`step` is the length of each mean, and None for instantaneous values."""
    name, unit, _ = _quantity(column)
    if column == "pressure" and "air_density" in frame:  # a result's is at its own height
        name = "air_pressure"
    method = "time: mean" if step else "time: point"
    if step and name == "wind_from_direction":
        method += " (as vectors)"
    attributes = {"long_name": column.replace("_", " "), "units": unit, "cell_methods": method}
    return ({"standard_name": name} if name else {}) | attributes


def _write_csv(frame: pd.DataFrame, path: Path, _: Mapping[str, Any]) -> None:
    import pyarrow as pa
    import pyarrow.compute as pc
    import pyarrow.csv

    stamps = pa.array(frame.index.to_numpy("datetime64[s]")).cast(pa.string())
    columns = {
        "time": pc.binary_replace_slice(pc.binary_replace_slice(stamps, 10, 11, "T"), 19, 19, "Z")
    }
    for name in frame:
        values = frame[name].to_numpy().round(_quantity(name)[2])
        columns[name] = pa.array(
            values % 360 if name.startswith("dir") else values, from_pandas=True
        )
    with pa.output_stream(str(path)) as file:  # which compresses a .gz
        file.write((",".join(columns) + "\n").encode())
        options = pyarrow.csv.WriteOptions(include_header=False, quoting_style="none")
        pyarrow.csv.write_csv(pa.table(columns), file, options)


def _write_parquet(frame: pd.DataFrame, path: Path, about: Mapping[str, Any]) -> None:
    frame = frame.tz_localize("UTC")
    frame.attrs = {"format_version": FORMAT_VERSION, **about}
    frame.to_parquet(path, use_dictionary=False)


def _write_netcdf(frame: pd.DataFrame, path: Path, about: Mapping[str, Any]) -> None:
    with netcdf_turn, netcdf_files.create_dataset(path) as file:
        file.setncatts(
            {
                "Conventions": "CF-1.10",
                "title": about["title"],
                "source": f"longwind {__version__}",
                "history": HISTORY,
                "acknowledgement": " ".join(about["provenance"].get("credits", ())),
                "format_version": FORMAT_VERSION,
                "provenance": json.dumps(about["provenance"]),
            }
        )
        file.createDimension("time", len(frame))
        time = file.createVariable("time", "i8", ("time",), zlib=True, complevel=1)
        time.setncatts({"standard_name": "time", "calendar": "standard", "axis": "T"})
        time.units = "seconds since 1970-01-01 00:00:00 +00:00"
        time[:] = frame.index.to_numpy("datetime64[s]").view(np.int64)
        seconds = about.get("averaging_seconds")
        step = TimeStep(seconds) if seconds else None
        if step:
            time.bounds = "time_bounds"
            file.createDimension("bounds", 2)
            bounds = file.createVariable(
                "time_bounds", "i8", ("time", "bounds"), zlib=True, complevel=1
            )
            bounds[:] = time_bounds(frame, step).view(np.int64)
        known = {
            key: netcdf_files.COORDINATE_ATTRIBUTES[name]
            for key, name in _COORDINATES.items()
            if about.get(key) is not None
        }
        for key, attributes in known.items():
            scalar = file.createVariable(attributes["standard_name"], "f8")
            scalar.setncatts(attributes)
            scalar[...] = about[key]
        for column in frame:
            variable = file.createVariable(
                column, "f4", ("time",), zlib=True, complevel=1, fill_value=np.nan
            )
            variable.setncatts(cf_attributes(column, frame, step))
            if known:
                variable.coordinates = " ".join(each["standard_name"] for each in known.values())
            variable[:] = frame[column].to_numpy()


_WRITERS = {
    ".csv": _write_csv,
    ".csv.gz": _write_csv,
    ".parquet": _write_parquet,
    ".nc": _write_netcdf,
}


def write_series(frame: pd.DataFrame, path: Path, about: Mapping[str, Any]) -> None:
    """In the format that the name ends in. `about` has a title and provenance, and may have a
    position and `averaging_seconds`.
    """
    write = next((w for end, w in _WRITERS.items() if path.name.lower().endswith(end)), None)
    if write is None:
        raise InputError(Message("{out:{}}: end the name in one of {}.", path, ", ".join(_WRITERS)))
    write(frame if frame.index.tz is None else frame.tz_convert(None), path, about)


def write_extracted(frame: pd.DataFrame, path: Path) -> str:
    """What `extract` gave, with where it came from. Returns the title that it gets."""
    about = frame.attrs
    title = f"{about['dataset']}@{about['version']} at {about['lat']:g}, {about['lon']:g}"
    write_series(frame, path, about | {"title": title, "provenance": about})
    return title
