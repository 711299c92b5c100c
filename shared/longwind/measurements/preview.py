"""A preview of a table's first rows, and of what each column was read as.

A table that gives no record has a preview too, since that is when it is needed most.
"""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

import pandas as pd

from longwind.documents.base import Json
from longwind.errors import InputError
from longwind.measurements.parsing import ParsedFile
from longwind.measurements.record.channels import move_unit_to_label
from longwind.measurements.record.declared_columns import KINDS, UNITS
from longwind.measurements.record.recognition import recognise_columns
from longwind.measurements.record.table_selection import rows_where, source_column, values_of
from longwind.measurements.record.timeline import MastRecord
from longwind.spec.options import ReadOptions
from longwind.tables.clock.time_columns import find_time_axis
from longwind.tables.clock.timestamps import resolve_dates
from longwind.tables.table import Column, FileTable, Sensor, fold_name

FORMAT_VERSION = 1
_ROWS, _MAX_TABLES, _MAX_COLUMNS, _MAX_VALUES = 6, 8, 600, 2000


def _one_of_each_heading(files: Iterable[ParsedFile]) -> list[FileTable]:
    found: dict[tuple[str, ...], FileTable] = {}
    for each in files:
        if isinstance(each.content, FileTable) and len(found) < _MAX_TABLES:
            heading = tuple(column.name for column in each.content.columns)
            if heading not in found:
                found[heading] = each.content
    return list(found.values())


def _cells(column: Column) -> list[str]:
    first = column.values.iloc[:_ROWS]
    if pd.api.types.is_float_dtype(first):
        return ["" if pd.isna(value) else f"{value:.7g}" for value in first]
    return [text[:60] for text in replace(column, values=first).text()]


def _time_and_source_columns(
    table: FileTable, options: ReadOptions
) -> tuple[list[str], Column | None]:
    """Return the time columns, and the column that separates a long table's series, if found."""
    names: list[str] = []
    with suppress(InputError):
        axis = find_time_axis(table, options.time)
        names = [each.name for each in axis.columns]
        seconds = resolve_dates([axis], table.source, options.day_first)[0][0].seconds
        return names, source_column([c for c in table.columns if c.name not in names], seconds)
    return names, None


def _as_recognised(table: FileTable, time: list[str], options: ReadOptions) -> dict[str, Sensor]:
    columns = [move_unit_to_label(each) for each in table.columns if each.name not in time]
    found = recognise_columns([columns], table.station.sensors, options, guess=False)
    return {fold_name(each.name): each.sensor for each in found}


def _as_read(record: MastRecord, recognised: dict[str, Sensor]) -> dict[str, Sensor]:
    """Return the sensors as the record has them, plus any u and v, which it does not keep."""
    sensors = {name: each for name, each in recognised.items() if each.kind in ("u", "v")}
    heights = {each.name: each.sensor.height_m for each in record.channels if not each.parent}
    for channel in record.channels:
        if channel.parent:
            sensors[fold_name(channel.name)] = replace(
                channel.sensor, height_m=heights[channel.parent]
            )
        for column, setup in channel.history:
            sensors[fold_name(column)] = replace(channel.sensor, height_m=setup.height_m)
    return sensors


def _column(column: Column, sensor: Sensor, is_time: bool) -> Json:
    typed = {unit: word for word, unit in UNITS.get(sensor.kind, {}).items()}
    is_used = sensor.kind != "other" and not is_time
    return {
        "name": column.name,
        "label": column.label,
        "cells": _cells(column),
        "kind": "time" if is_time else sensor.kind,
        "height_m": sensor.height_m if is_used else None,
        "unit": typed.get(sensor.unit or "", sensor.unit) if is_used else None,
    }


def _table(whole: FileTable, options: ReadOptions, record: MastRecord | None) -> Json:
    table = whole
    with suppress(InputError):
        table = rows_where(whole, options)
    time, source = (
        (record.time_columns, None) if record else _time_and_source_columns(table, options)
    )
    sensors = _as_recognised(table, time, options)
    if record:
        sensors = _as_read(record, sensors)
    chosen_by = [whole.column(each.partition("=")[0]) for each in options.where]
    return {
        "file": table.source,
        "format": table.format,
        "rows": len(table),
        "columns": [
            _column(each, sensors.get(fold_name(each.name), Sensor("other")), each.name in time)
            for each in table.columns[:_MAX_COLUMNS]
        ],
        "series": {
            each.name: [value for value in values_of(each) if value][:_MAX_VALUES]
            for each in filter(None, [*chosen_by, source])
        },
    }


def preview(files: Iterable[ParsedFile], options: ReadOptions, record: MastRecord | None) -> Json:
    """Build the preview of one table for each distinct heading.

    A table's `series` are the values that `where` may choose from. `units` are those that the
    option `column` takes for each kind.
    """
    return {
        "format_version": FORMAT_VERSION,
        "tables": [_table(each, options, record) for each in _one_of_each_heading(files)],
        "units": {kind: list(UNITS.get(kind, ())) for kind in KINDS},
    }
