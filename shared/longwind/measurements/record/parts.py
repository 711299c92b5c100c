"""Each table as a part of the record: its times, its channels, and what is known of its station."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from longwind.documents.notices import Notice, notice
from longwind.errors import InputError
from longwind.measurements.record import selection
from longwind.measurements.record.channels import SensorChannel, channels_of, with_unit_apart
from longwind.measurements.record.places import stays_of
from longwind.measurements.record.points import Part
from longwind.measurements.record.recognition import recognised
from longwind.measurements.record.told_columns import check_told_columns, told_columns
from longwind.messages import Message, Option
from longwind.spec.options import ReadOptions
from longwind.tables.clock.time_columns import find_time_axis
from longwind.tables.clock.timestamps import TimeAxis, resolve_dates
from longwind.tables.formats import typical_year
from longwind.tables.table import Column, FileTable, Sensor, Station
from longwind.tables.text.preamble import stamps_named, zone_in
from longwind.wind.arrays import Bools


@dataclass(frozen=True)
class _Timed:
    table: FileTable
    clock: TimeAxis
    columns: list[Column]  # all but the clock's
    station: Station


def _keep_rows(channels: list[SensorChannel], kept: Bools) -> None:
    """In place, one at a time, so that a large record is not held twice."""
    for index in range(0 if kept.all() else len(channels)):
        channels[index] = replace(channels[index], values=channels[index].values[kept])


def _timed(table: FileTable, clock: TimeAxis, described: Station, options: ReadOptions) -> _Timed:
    heading = " ".join(f"{column.name} {column.label}" for column in clock.columns)
    station = Station(timezone=options.timezone, stamps=options.stamps).with_defaults(described)
    station = station.with_defaults(
        Station(timezone=zone_in(heading), stamps=stamps_named(heading))
    )
    station = station.with_defaults(table.station).with_defaults(
        Station(stamps="end" if clock.marks_end else None)
    )
    columns = [c for c in table.columns if all(c is not used for used in clock.columns)]
    return _Timed(table, clock, [with_unit_apart(each) for each in columns], station)


def _sensors(
    tables: Sequence[_Timed], name: str, options: ReadOptions, notices: list[Notice]
) -> list[list[Sensor]]:
    """Of each table's columns. Tables with one heading are judged together, since a day's values
    show little.
    """
    headings = [
        tuple(
            (c.name, c.label, c.legend, each.station.sensors.get(c.name.lower()))
            for c in each.columns
        )
        for each in tables
    ]
    alike: dict[object, list[_Timed]] = {}
    for heading, each in zip(headings, tables, strict=True):
        alike.setdefault(heading, []).append(each)
    for guess in (False, True):
        found = {
            heading: recognised(
                [each.columns for each in own], own[0].station.sensors, options, guess
            )
            for heading, own in alike.items()
        }
        columns = [column for own in found.values() for column in own]
        if options.speed or any(each.sensor.kind in ("speed", "u") for each in columns):
            break
    reasons = [f"{each.name}, since {each.passed_over}" for each in columns if each.passed_over]
    if reasons:
        words = "; ".join(list(dict.fromkeys(reasons))[:5])
        notices.append(notice("column-passed-over", f"{name}: passed over {words}."))
    return [[column.sensor for column in found[heading]] for heading in headings]


def _part(
    timed: _Timed, sensors: list[Sensor], options: ReadOptions, notices: list[Notice]
) -> Part:
    table, clock, station = timed.table, timed.clock, timed.station
    channels = channels_of(timed.columns, sensors, station, options)
    if any(each.sensor.kind == "speed" for each in channels):
        selection.check_one_source(table, timed.columns, clock.seconds)
    has_time = np.isfinite(clock.seconds)
    has_values = reduce(np.logical_or, (np.isfinite(c.values) for c in channels), has_time & False)
    lost = has_values & ~has_time
    if lost.any() or not has_time.any():
        example = " ".join(str(c.values.iloc[int(lost.argmax())])[:40] for c in clock.columns)
        problem = f"{table.source}: {lost.sum()} row(s) have no readable time, such as {example!r}"
        if lost.sum() > max(3, 0.1 * len(table)) or not has_time.any():
            raise InputError(f"{problem}. Write the stamps like 2016-04-03 15:30.")
        notices.append(notice("stamps-unreadable", f"{problem}, and were left out."))
    if selection.is_typical_year(clock.seconds[has_time]):
        raise typical_year.typical_year_error(table.source)
    _keep_rows(channels, has_time)
    offsets = None if clock.offsets is None else clock.offsets[has_time]
    stays = stays_of(table, clock.seconds)
    if stays:
        station = station.with_defaults(Station(lat=stays[0][1][0], lon=stays[0][1][1]))
    seconds = clock.seconds[has_time]
    told = told_columns(options.column)
    return Part(table.source, station, table.station, seconds, offsets, channels, stays, told)


def parts_of(
    name: str,
    tables: Sequence[FileTable],
    described: Station,
    options: ReadOptions,
    notices: list[Notice],
) -> tuple[list[Part], list[str], bool | None]:
    """The tables that hold records, the time's columns, and whether days stand before months."""
    needed = [each for each in described.ambiguous_options or () if getattr(options, each) is None]
    if needed:
        examples = {"timezone": "UTC+1", "stamps": "start"}
        mend = Message.of([Option(each, (examples[each],)) for each in needed], " and ")
        raise InputError(
            f"{name}: the clock changes between the logger's configurations in the Task 43 file. "
            + Message("Export the data on one clock, and state that, as in {}.", mend)
        )
    if options.column:
        names = dict.fromkeys(column.name for table in tables for column in table.columns)
        check_told_columns(options.column, list(names))
    tables = [selection.rows_where(table, options) for table in tables]
    stated = (options.day_first, *(table.station.day_first for table in tables))
    order = next((each for each in stated if each is not None), None)
    clocks = [find_time_axis(table, options.time) for table in tables]
    clocks, day_first = resolve_dates(clocks, name, order)
    timed = [_timed(t, c, described, options) for t, c in zip(tables, clocks, strict=True)]
    sensed = zip(timed, _sensors(timed, name, options, notices), strict=True)
    parts = [_part(each, sensors, options, notices) for each, sensors in sensed]
    extents = [
        selection.Extent(
            part.source,
            table.content_type if part.channels else "no wind",
            any(each.sensor.kind == "speed" for each in part.channels),
            part.seconds,
        )
        for table, part in zip(tables, parts, strict=True)
    ]
    aside = selection.left_out(extents)
    notices += aside.values()
    kept = [index for index in range(len(parts)) if index not in aside]
    return [parts[i] for i in kept], [column.name for column in clocks[kept[0]].columns], day_first
