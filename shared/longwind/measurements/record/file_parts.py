"""Turning each file's table into times, channels and a description of the station."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from longwind.documents.notices import Notice, notice
from longwind.errors import InputError
from longwind.measurements.record import table_selection
from longwind.measurements.record.channels import SensorChannel, channels_of, move_unit_to_label
from longwind.measurements.record.declared_columns import check_declared_columns, declared_columns
from longwind.measurements.record.model_data import is_measured
from longwind.measurements.record.points import FilePart
from longwind.measurements.record.positions import elevation_in, positions_in
from longwind.measurements.record.recognition import recognise_columns
from longwind.messages import Message, Option
from longwind.spec.options import ReadOptions
from longwind.tables.clock.dates import check_one_date_order
from longwind.tables.clock.time_columns import find_time_axis
from longwind.tables.clock.timestamps import TimeAxis, resolve_dates, sample
from longwind.tables.formats import typical_year
from longwind.tables.table import Column, FileTable, Sensor, Station
from longwind.tables.text.preamble import stamps_named, zone_in
from longwind.wind.arrays import Bools


@dataclass(frozen=True)
class _TimedTable:
    table: FileTable
    axis: TimeAxis
    columns: list[Column]  # all but the time columns
    station: Station


def _keep_rows(channels: list[SensorChannel], kept: Bools) -> None:
    """Select rows in place, one channel at a time, so that a large record is not held twice."""
    for index in range(0 if kept.all() else len(channels)):
        channels[index] = replace(channels[index], values=channels[index].values[kept])


def _zone_of_cst(station: Station, notices: list[Notice]) -> str:
    zone, where = (
        ("UTC+8", "China's")
        if (station.lon or 0) % 360 < 180 and station.lon
        else ("UTC-6", "North America's")
    )
    message = Message("CST was read as {} {}. {timezone} overrides.", where, zone)
    notices.append(notice("zone-inferred", message))
    return zone


def _with_station(
    table: FileTable,
    axis: TimeAxis,
    described: Station,
    options: ReadOptions,
    notices: list[Notice],
) -> _TimedTable:
    """Combine what the options, the Task 43 file and the table state, in that order."""
    heading = " ".join(f"{column.name} {column.label}" for column in axis.columns)
    station = Station(timezone=options.timezone, stamps=options.stamps).with_defaults(described)
    station = station.with_defaults(
        Station(timezone=zone_in(heading), stamps=stamps_named(heading))
    )
    station = station.with_defaults(table.station).with_defaults(
        Station(stamps="end" if axis.marks_end else None)
    )
    cells = " ".join(cell for column in axis.columns for cell in sample(column))
    if station.timezone is None and re.search(r"(?<![a-z])cst\b", f"{heading} {cells}", re.I):
        station = replace(station, timezone=_zone_of_cst(station, notices))
    columns = [c for c in table.columns if all(c is not used for used in axis.columns)]
    return _TimedTable(table, axis, [move_unit_to_label(each) for each in columns], station)


def _sensors(
    tables: Sequence[_TimedTable], name: str, options: ReadOptions, notices: list[Notice]
) -> list[list[Sensor]]:
    """Recognise the sensors of each table's columns.

    Tables with the same heading are examined together, since one day's values say little.
    """
    headings = [
        tuple(
            (c.name, c.label, c.legend, each.station.sensors.get(c.name.lower()))
            for c in each.columns
        )
        for each in tables
    ]
    by_heading: dict[object, list[_TimedTable]] = {}
    for heading, each in zip(headings, tables, strict=True):
        by_heading.setdefault(heading, []).append(each)
    for guess in (False, True):
        found = {
            heading: recognise_columns(
                [each.columns for each in group], group[0].station.sensors, options, guess
            )
            for heading, group in by_heading.items()
        }
        columns = [column for group in found.values() for column in group]
        if options.speed or any(each.sensor.kind in ("speed", "u") for each in columns):
            break
    reasons = [f"{each.name}, since {each.rejection}" for each in columns if each.rejection]
    if reasons:
        text = "; ".join(list(dict.fromkeys(reasons))[:5])
        notices.append(notice("column-passed-over", f"{name}: did not use {text}."))
    return [[column.sensor for column in found[heading]] for heading in headings]


def _part(
    timed: _TimedTable, sensors: list[Sensor], options: ReadOptions, notices: list[Notice]
) -> FilePart:
    table, axis, station = timed.table, timed.axis, timed.station
    channels = channels_of(timed.columns, sensors, station, options)
    if any(each.sensor.kind == "speed" for each in channels):
        table_selection.check_one_source(table, timed.columns, axis.seconds)
    has_time = np.isfinite(axis.seconds)
    has_values = reduce(np.logical_or, (np.isfinite(c.values) for c in channels), has_time & False)
    lost = has_values & ~has_time
    if lost.any() or not has_time.any():
        example = " ".join(str(c.values.iloc[int(lost.argmax())])[:40] for c in axis.columns)
        problem = f"{table.source}: {lost.sum()} row(s) have no readable time, such as {example!r}"
        if lost.sum() > max(3, 0.1 * len(table)) or not has_time.any():
            raise InputError(f"{problem}. Write the timestamps like 2016-04-03 15:30.")
        notices.append(notice("stamps-unreadable", f"{problem}, and were left out."))
    if table_selection.is_typical_year(axis.seconds[has_time]):
        raise typical_year.typical_year_error(table.source)
    _keep_rows(channels, has_time)
    offsets = None if axis.offsets is None else axis.offsets[has_time]
    positions = positions_in(table, axis.seconds)
    if positions:
        station = station.with_defaults(Station(lat=positions[0][1][0], lon=positions[0][1][1]))
    station = station.with_defaults(Station(elevation_m=elevation_in(table)))
    seconds = axis.seconds[has_time]
    declared = declared_columns(options.column)
    return FilePart(
        source=table.source,
        station=station,
        file_station=table.station,
        seconds=seconds,
        offsets=offsets,
        channels=channels,
        positions=positions,
        declared=declared,
        content_type=table.content_type if channels else "no wind",
        is_model=is_measured(table.source, table.format) is False,
    )


def parts_of(
    name: str,
    tables: Sequence[FileTable],
    described: Station,
    options: ReadOptions,
    notices: list[Notice],
) -> tuple[list[FilePart], list[str], bool | None]:
    """Return the tables that hold records, the time columns, and whether days precede months."""
    needed = [each for each in described.ambiguous_options or () if getattr(options, each) is None]
    if needed:
        examples = {"timezone": "UTC+1", "stamps": "start"}
        example = Message.of([Option(each, (examples[each],)) for each in needed], " and ")
        raise InputError(
            f"{name}: the time settings change between the logger's configurations in the Task 43 "
            "file. " + Message("Export the data with one setting, and state it, as in {}.", example)
        )
    if options.column:
        names = dict.fromkeys(column.name for table in tables for column in table.columns)
        check_declared_columns(options.column, list(names))
    tables = [table_selection.rows_where(table, options) for table in tables]
    stated = (options.day_first, *(table.station.day_first for table in tables))
    order = next((each for each in stated if each is not None), None)
    axes = [find_time_axis(table, options.time) for table in tables]
    axes, day_first = resolve_dates(axes, name, order)
    check_one_date_order(np.concatenate([axis.seconds for axis in axes]), name)
    timed = [
        _with_station(t, c, described, options, notices) for t, c in zip(tables, axes, strict=True)
    ]
    described_tables = zip(timed, _sensors(timed, name, options, notices), strict=True)
    parts = [_part(each, sensors, options, notices) for each, sensors in described_tables]
    left_out = table_selection.left_out(parts, keeps_foreign="files" in options.keep)
    notices += left_out.values()
    kept = [index for index in range(len(parts)) if index not in left_out]
    return [parts[i] for i in kept], [column.name for column in axes[kept[0]].columns], day_first
