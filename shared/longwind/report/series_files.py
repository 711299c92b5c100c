"""Writing a series as CSV, Parquet or CF NetCDF. Each format states that times are UTC."""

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
# There is no date in this, so that the same result always gives the same bytes.
HISTORY = f"Written by longwind {__version__}"
# The CF standard name, the unit and the CSV decimals, by the first word of a column's name.
_QUANTITIES = {
    "speed": ("wind_speed", "m s-1", 3),
    "direction": ("wind_from_direction", "degree", 2),
    "temperature": ("air_temperature", "degC", 2),
    "pressure": ("surface_air_pressure", "hPa", 2),
    "air": ("air_density", "kg m-3", 4),
    "turbulence": ("", "1", 4),
}
# The NetCDF coordinate for each key of a point's position.
_COORDINATES = {"lat": "lat", "lon": "lon", "height_m": "height"}
# The NetCDF library crashes if two threads use it at once.
netcdf_lock = threading.Lock()


def _quantity(column: str) -> tuple[str, str, int]:
    return _QUANTITIES[column.split("_")[0]]


def time_bounds(frame: pd.DataFrame, step: TimeStep) -> Times:
    """Return the start and the end of each record's averaging period."""
    start = frame.index.to_numpy("datetime64[s]")
    return np.stack([start, start + step.lengths(start).astype("timedelta64[s]")], axis=1)


def cf_attributes(column: str, frame: pd.DataFrame, step: TimeStep | None) -> dict[str, str]:
    """Return a column's CF attributes. `step` is its averaging period, or None if instantaneous."""
    name, unit, _ = _quantity(column)
    if column == "pressure" and "air_density" in frame:  # a result gives it at the site's height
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

    timestamps = pa.array(frame.index.to_numpy("datetime64[s]")).cast(pa.string())
    columns = {
        "time": pc.binary_replace_slice(
            pc.binary_replace_slice(timestamps, 10, 11, "T"), 19, 19, "Z"
        )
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


def _write_parquet(frame: pd.DataFrame, path: Path, metadata: Mapping[str, Any]) -> None:
    frame = frame.tz_localize("UTC")
    frame.attrs = {"format_version": FORMAT_VERSION, **metadata}
    frame.to_parquet(path, use_dictionary=False)


def _write_netcdf(frame: pd.DataFrame, path: Path, metadata: Mapping[str, Any]) -> None:
    with netcdf_lock, netcdf_files.create_dataset(path) as file:
        file.setncatts(
            {
                "Conventions": "CF-1.10",
                "title": metadata["title"],
                "source": f"longwind {__version__}",
                "history": HISTORY,
                "acknowledgement": " ".join(metadata["provenance"].get("credits", ())),
                "format_version": FORMAT_VERSION,
                "provenance": json.dumps(metadata["provenance"]),
            }
        )
        file.createDimension("time", len(frame))
        time = file.createVariable("time", "i8", ("time",), zlib=True, complevel=1)
        time.setncatts({"standard_name": "time", "calendar": "standard", "axis": "T"})
        time.units = "seconds since 1970-01-01 00:00:00 +00:00"
        time[:] = frame.index.to_numpy("datetime64[s]").view(np.int64)
        seconds = metadata.get("averaging_seconds")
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
            if metadata.get(key) is not None
        }
        for key, attributes in known.items():
            scalar = file.createVariable(attributes["standard_name"], "f8")
            scalar.setncatts(attributes)
            scalar[...] = metadata[key]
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


def write_series(frame: pd.DataFrame, path: Path, metadata: Mapping[str, Any]) -> None:
    """Write a series in the format that the file's extension names.

    `metadata` has `title` and `provenance`, and may have a position and `averaging_seconds`.
    """
    write = next((w for end, w in _WRITERS.items() if path.name.lower().endswith(end)), None)
    if write is None:
        raise InputError(Message("{out:{}}: end the name in one of {}.", path, ", ".join(_WRITERS)))
    write(frame if frame.index.tz is None else frame.tz_convert(None), path, metadata)


def write_extracted(frame: pd.DataFrame, path: Path) -> str:
    """Write a frame from `extract` with its provenance, and return its title."""
    metadata = frame.attrs
    title = (
        f"{metadata['dataset']}@{metadata['version']} at {metadata['lat']:g}, {metadata['lon']:g}"
    )
    write_series(frame, path, metadata | {"title": title, "provenance": metadata})
    return title
