"""Reading an input in four steps: parse its tables, merge them, clean, and select a series."""

from dataclasses import replace
from typing import Unpack

import numpy as np
import pandas as pd

from longwind.checks.sensor_changes import check_sensor_changes
from longwind.checks.series import check_series
from longwind.documents.provenance import Origin
from longwind.jobs.commands import INSPECT, job_for
from longwind.jobs.signatures import document_keywords
from longwind.jobs.typed_keywords import ReadKeywords
from longwind.measurements import dataframes
from longwind.measurements.cleaning.clean_record import CleanRecord, clean
from longwind.measurements.cleaning.faults import CALM_M_S
from longwind.measurements.description import describe
from longwind.measurements.history import history_of
from longwind.measurements.measurement import Mast
from longwind.measurements.merging import merge_files
from longwind.measurements.parsing import Position, parse_files
from longwind.measurements.record.points import SAME_HEIGHT_M
from longwind.measurements.selection import SelectedSeries, select_series
from longwind.measurements.sensor_changes import changes_of
from longwind.measurements.series.sensor_choice import choose_level
from longwind.spec.job import Input
from longwind.spec.options import Fault, ReadOptions
from longwind.system.disk import Paths, real_name
from longwind.tables.files import describe_files
from longwind.wind.series import WindSeries

# Models do not ice up or spike, and a station's operator has already screened its data.
NOT_FOR_REFERENCES: tuple[Fault, ...] = ("icing", "spike", "shadow")


def without_checks(data: Input, *checks: Fault) -> Input:
    return Input(data.data, **data.given | {"keep": (*checks, *data.options.keep)})


def read_input(
    name: str,
    data: Input,
    near_m: float | None = None,
    position: Position | None = None,
    is_site: bool = True,
) -> Mast:
    """Read one input, at the height nearest to `near_m` and the grid node nearest `position`."""
    options = data.options
    if not isinstance(data.data, list):
        return _read_frame(name, data.data, options, near_m)
    parsed = parse_files(data.data, options, position, keep_extractions=not is_site)
    record = merge_files(describe_files([real_name(path) for path in data.data]), parsed, options)
    return mast_of(clean(record, options), options, near_m)


def mast_of(cleaned: CleanRecord, options: ReadOptions, near_m: float | None = None) -> Mast:
    """Select the series from a cleaned record, check it, and describe how it was read."""
    selected = select_series(cleaned, options, near_m)
    changes = changes_of(cleaned.checked, cleaned.record, selected.direction.values)
    notices = (
        *cleaned.notices,
        *selected.notices,
        *check_series(selected, options),
        *check_sensor_changes(changes, cleaned, selected.sensors_in_use, options.keep),
    )
    origin = Origin(
        files=[*cleaned.record.files, *(each.file for each in cleaned.adjustments)],
        exclusions=[each.file for each in cleaned.exclusions],
        series_sha256=selected.records.digest(),
    )
    return Mast(
        records=selected.records,
        reading=describe(selected, history_of(changes, cleaned)),
        origin=origin,
        notices=notices,
        options=options,
        redundant=_redundant_series(selected),
        unextrapolated=_without_hub_height(selected, options, near_m),
        unexcluded=_unexcluded(selected),
    )


def _read_frame(name: str, frame: pd.DataFrame, options: ReadOptions, near_m: float | None) -> Mast:
    dataframes.check_frame(name, frame)
    # Turning checks off changes nothing in a frame that `read_measurements` has cleaned.
    if options.model_dump(exclude_defaults=True).keys() <= {"keep"}:
        known = dataframes.measurement_of_frame(frame)
        if known:
            return replace(known, options=options)
    record = dataframes.record_of_frame(name, frame, options)
    return dataframes.with_lower_speed(mast_of(clean(record, options), options, near_m), frame)


def _without_hub_height(
    selected: SelectedSeries, options: ReadOptions, near_m: float | None
) -> WindSeries | None:
    if options.hub_height is None:
        return None
    level, _ = choose_level(
        selected.checked,
        selected.levels,
        direction=selected.direction.values,
        record=selected.record,
        options=options,
        near_m=near_m,
    )
    return selected.as_series(level.speed)


def _unexcluded(selected: SelectedSeries) -> WindSeries | None:
    speed, before = selected.level.speed, selected.anemometer.unexcluded
    if before is None or not (before < CALM_M_S).any():
        return None
    return selected.as_series(np.where(np.isnan(speed), before, speed))


def _redundant_series(selected: SelectedSeries) -> WindSeries | None:
    others = (each for each in selected.checked if each.name in selected.level.names[1:])
    height_m = selected.level.height_m or 0
    redundant = next(
        (each for each in others if abs((each.height_m or 0) - height_m) <= SAME_HEIGHT_M), None
    )
    if redundant is None or selected.is_extrapolated:
        return None
    return selected.as_series(redundant.values)


@document_keywords
def read_measurements(path: Paths, **options: Unpack[ReadKeywords]) -> pd.DataFrame:
    """Read and clean a logger's files as one mast.

    Parameters
    ----------
    path
        A file, a list of files, a folder or a zip.
    **options
        The options of `longwind inspect`, with `_` for `-`.

    Returns
    -------
    A frame of the valid records, indexed by their start times in UTC. It has `speed` in m/s and, if
    the files have them, `direction` in degrees, `temperature` in °C, `pressure` in hPa, `humidity`
    in percent, and `lower_speed` and `speed_std` in m/s.
    `attrs["longwind"]` describes how the files were read. `attrs["notices"]` lists what to check,
    and `attrs["warnings"]` has their messages alone.

    Raises
    ------
    InputError
        If a file cannot be read or is ambiguous. The message names the option that settles it.

    Examples
    --------
    >>> import longwind
    >>> mast = longwind.read_measurements("mast.csv", height=80)
    >>> mast.attrs["longwind"]["height_m"]
    80.0
    """
    job = job_for(INSPECT, {"mast": dataframes.as_paths(path), **options})
    return dataframes.frame_of_measurement(read_input("the site", job.site))
