"""pandas frames, the library's edge: to a measurement and back."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from longwind.disk import Paths, paths_in
from longwind.documents.provenance import Origin
from longwind.documents.readings import Inspection, MastReading
from longwind.documents.stored import load
from longwind.errors import InputError
from longwind.measurements.mast import clean, read_files
from longwind.measurements.measurement import Mast
from longwind.measurements.record.timeline import build_record
from longwind.options import ReadOptions
from longwind.tables.table import Column, Sensor, Station, Table
from longwind.wind.arrays import Floats, Times
from longwind.wind.series import EXTRAS, WindSeries
from longwind.wind.steps import Step


def as_paths(paths: Paths) -> list[Path]:
    if (found := paths_in(paths)) is None:
        raise InputError(
            f"Expected a pandas DataFrame or paths, not {type(paths).__name__}. "
            "Give a frame with a DatetimeIndex and a `speed` column."
        )
    return found


def frame_of(time: Times, columns: dict[str, Floats]) -> pd.DataFrame:
    """A frame indexed by time in UTC. It copies only the columns that are views or read-only."""
    own = {name: np.require(each, None, ["OWNDATA", "WRITEABLE"]) for name, each in columns.items()}
    return pd.DataFrame(own, pd.DatetimeIndex(time, name="time").tz_localize("UTC"), copy=False)


def wind_frame(series: WindSeries) -> pd.DataFrame:
    """The same with `speed`, and with `direction` only if there is any."""
    directions = {"direction": series.direction} if np.isfinite(series.direction).any() else {}
    return frame_of(series.time, {"speed": series.speed} | directions | dict(series.extras))


def frame_of_measurement(measurement: Mast) -> pd.DataFrame:
    frame = wind_frame(measurement.records)
    about = measurement.inspection().to_dict()
    frame.attrs = {name: about.pop(name) for name in ("warnings", "notices")} | {"longwind": about}
    return frame


def read_measurements(path: Paths, **options: Any) -> pd.DataFrame:
    """Read and clean a logger's file, or several files, a folder or a zip as one mast.

    The frame has the valid records, indexed by the start of their periods in UTC, with `speed` in
    m/s and, where the files have them, `direction`, `temperature`, `pressure`, `humidity`,
    `lower_speed` and `speed_std`.
    `frame.attrs["longwind"]` says how they were read, and `"warnings"` and `"notices"` what to
    check.

    The options are those of `longwind inspect`, with `_` for `-`.
    """
    return frame_of_measurement(read_files(as_paths(path), ReadOptions.checked(**options)))


def _as_read(frame: pd.DataFrame) -> Mast | None:
    """The measurement that made this frame, if it is unchanged: cleaning twice could differ."""
    try:
        told = {name: frame.attrs.get(name, []) for name in ("warnings", "notices")}
        read = load(Inspection, frame.attrs["longwind"] | told)
    except (KeyError, TypeError, ValueError):
        return None
    if len(frame) != read.records:
        return None
    if frame.index.tz is None or "speed" not in frame or frame.select_dtypes(exclude=float).size:
        return None
    time = frame.index.tz_convert(None).to_numpy("datetime64[s]")
    if not (frame.index.is_monotonic_increasing and frame.index.is_unique):
        return None
    direction = frame.get("direction", frame["speed"] * np.nan).to_numpy()
    extras = {name: frame[name].to_numpy() for name in EXTRAS if name in frame}
    step = Step(read.step_seconds, read.step_phase_seconds)
    series = WindSeries(time, frame["speed"].to_numpy(), direction, step, extras)
    if series.digest() != read.series_sha256:
        return None
    origin = Origin(files=read.files, exclusions=read.exclusions, series_sha256=read.series_sha256)
    return Mast(series, MastReading(**dict(read)), origin, tuple(read.notices))


def measurement_of(
    name: str, frame: pd.DataFrame, options: ReadOptions, near_m: float | None = None
) -> Mast:
    """A user's frame, put through the same checks as a file."""
    if not isinstance(frame.index, pd.DatetimeIndex):
        raise InputError(
            f"{name} needs a DatetimeIndex. Set one with frame.set_index(pd.to_datetime(...))."
        )
    if frame.empty:
        raise InputError(f"{name} is empty. Give a frame with records and a `speed` column.")
    if options.model_dump(exclude_defaults=True).keys() <= {"keep", "position"} and (
        known := _as_read(frame)
    ):
        return known
    time = Column("index", pd.Series(frame.index))
    columns = [
        Column(str(label), values.reset_index(drop=True))
        for label, values in frame.items()
        if label != "lower_speed" and not pd.api.types.is_datetime64_any_dtype(values)
    ]
    station = Station(sensors={"speed": Sensor("speed", unit="m/s")})
    record = build_record(name, [Table(name, "frame", (time, *columns))], station, options)
    measurement = clean(record, options, near_m)
    if "lower_speed" not in frame or frame.index.has_duplicates:
        return measurement
    index = frame.index if frame.index.tz is None else frame.index.tz_convert(None)
    lower = frame["lower_speed"].set_axis(index).reindex(measurement.records.time).to_numpy(float)
    extras = measurement.records.extras | {"lower_speed": np.where(lower >= 0, lower, np.nan)}
    return replace(measurement, records=replace(measurement.records, extras=extras))
