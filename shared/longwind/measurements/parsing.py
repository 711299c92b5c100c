"""A mast's files, each parsed on its own."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path

import numpy as np

from longwind.documents.notices import Notice
from longwind.documents.provenance import File
from longwind.errors import InputError
from longwind.measurements.record.task43 import is_task43, read_station
from longwind.measurements.record.told_columns import told_columns
from longwind.options import ReadOptions, ReferenceReading, Role
from longwind.tables.clock.stamps import settle
from longwind.tables.clock.time_columns import find_clock
from longwind.tables.column_names import is_unused_spread, sensor_of
from longwind.tables.files import Source, open_sources
from longwind.tables.formats import read_table
from longwind.tables.formats.described import read_layout
from longwind.tables.table import Station, Table, folded


@dataclass(frozen=True, eq=False)
class Parsed:
    """What one file holds, or why it cannot be read. Files of one layout may share a table."""

    file: File
    was_named: bool  # the user named this very file, not a folder or zip that holds it
    content: Table | Station | str
    rows: tuple[int, int] | None = None  # its own, of a shared table
    notices: tuple[Notice, ...] = ()  # its own, beside a shared table

    @property
    def cells(self) -> int:
        if not isinstance(self.content, Table):
            return 0
        start, end = self.rows or (0, len(self.content))
        return (end - start) * len(self.content.columns)


def spared_columns(options: ReadOptions) -> list[str]:
    """The deviations and extremes that an option names, and that so must be read."""
    named = (options.speed, options.direction, *options.time, *options.where)
    names = [each.partition("=")[0] for each in named if each]
    names += [name for name, told in told_columns(options.column).items() if told.kind != "other"]
    # Loosely, since an option may be typed without the capitals that part a name's words.
    return sorted(folded(name) for name in names if re.search("std|stdev|sd|max|min", name.lower()))


def _table_in(source: Source, options: ReadOptions) -> Table:
    layout = options.layout and read_layout(options.layout, options.role.flag("layout"))
    position = options.position if isinstance(options, ReferenceReading) else None
    spared = spared_columns(options)

    def skips(name: str) -> bool:
        return not layout and is_unused_spread(name) and folded(name) not in spared

    return read_table(source, layout or None, position, skips)


def _parsed(source: Source, options: ReadOptions) -> Parsed:
    try:
        if is_task43(source):
            file = source.as_file("IEA Task 43 description")
            return Parsed(file, source.was_named, read_station(source))
        table = _table_in(source, options)
    except InputError as error:
        return Parsed(source.as_file(), source.was_named, str(error))
    return Parsed(source.as_file(table.format), source.was_named, table)


def parse_files(paths: Sequence[Path], options: ReadOptions) -> Iterator[Parsed]:
    for source in open_sources(paths, keep_extractions=options.role is Role.REFERENCE):
        parsed = _parsed(source, options)
        del source  # before the next is read
        yield parsed


def lists_periods(table: Table) -> bool:
    return any(column.name.lower() in ("stop", "end time") for column in table.columns)


def why_no_record(table: Table, options: ReadOptions) -> str | None:
    """A folder holds notes and logs beside the data."""
    try:
        find_clock(table, options.time, options.role)
    except InputError as error:
        return str(error)
    known = (table.station.sensors.get(c.name.lower()) or sensor_of(c) for c in table.columns)
    if (
        lists_periods(table)
        and not (options.speed or options.column)
        and all(each.kind == "other" for each in known)
    ):
        return f"{table.source} lists periods. To leave them out, pass it to --exclude."
    return None


def table_of(files: Sequence[Parsed]) -> Table:
    """Of one file, or of neighbours in a shared table."""
    first, last = files[0], files[-1]
    assert isinstance(first.content, Table)
    if first.rows is None or last.rows is None:
        return first.content
    more = f" to {last.file.name}" if len(files) > 1 else ""
    return replace(
        first.content.rows(slice(first.rows[0], last.rows[1])),
        source=first.file.name + more,
        notices=tuple(notice for each in files for notice in each.notices),
    )


def _runs(files: list[Parsed], options: ReadOptions) -> Iterator[list[Parsed]]:
    """Neighbours in a shared table stay together while each goes on where the last stopped, at
    the same step. They then read as they would apart, and in one pass.
    """
    shared, seconds = files[0].content, None
    assert isinstance(shared, Table)
    if len(files) > 1:
        try:
            clock = find_clock(shared, options.time, options.role)
            seconds = settle([clock], shared.source, options.day_first)[0][0].seconds
        except InputError:
            pass  # each file then says what is wrong with it
    run: list[Parsed] = []
    before: tuple[int, float, float] | None = None
    for each in files:
        start, end = each.rows or (0, 0)
        gaps = np.diff(seconds[start:end]) if seconds is not None else np.empty(0)
        step = float(gaps.min()) if len(gaps) else np.nan
        is_sound = seconds is not None and step > 0
        follows = before and seconds is not None and before[1] < seconds[start]
        if run and not (
            is_sound and before and follows and (before[0], before[2]) == (start, step)
        ):
            yield run
            run = []
        run.append(each)
        before = (end, seconds[end - 1], step) if is_sound and seconds is not None else None
    yield run


def tables_of(files: Sequence[Parsed], options: ReadOptions) -> list[Table]:
    own = [each for each in files if isinstance(each.content, Table)]
    if all(each.rows is None for each in own):
        return [table_of([each]) for each in own]
    order = {key: n for n, key in enumerate(dict.fromkeys(id(each.content) for each in own))}
    own.sort(key=lambda each: (order[id(each.content)], each.rows or (0, 0)))
    shared = (list(group) for _, group in groupby(own, lambda each: id(each.content)))
    return [table_of(run) for group in shared for run in _runs(group, options)]
