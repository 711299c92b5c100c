"""The cache's entries, and how entries that share a table are passed back to the reader."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from longwind.documents.notices import Notice
from longwind.documents.provenance import CitedFile
from longwind.errors import InputError
from longwind.measurements.merging import reason_to_skip
from longwind.measurements.parsing import ParsedFile
from longwind.measurements.record.model_data import is_measured
from longwind.messages import Message
from longwind.spec.options import ReadOptions
from longwind.tables.clock.time_columns import find_time_axis
from longwind.tables.clock.timestamps import resolve_dates
from longwind.tables.table import FileTable, Station
from longwind.wind.arrays import Floats
from longwind.wind.steps import MONTH


@dataclass(frozen=True, eq=False)
class CachedFile:
    """One parsed file of an upload. A zip upload has several."""

    upload: str  # the upload's ETag and name
    position: int  # its index among the upload's files
    count: int  # the number of files in the upload
    file: CitedFile
    was_named: bool
    content: FileTable | Station | Message  # a table may be shared with other files of its layout
    rows: tuple[int, int]  # the start and the end of its rows in that table
    notices: tuple[Notice, ...]

    def as_parsed_file(self) -> ParsedFile:
        content = _table_of([self]) if isinstance(self.content, FileTable) else self.content
        return ParsedFile(self.file, self.was_named, content)


def entries_of(upload: str, parsed: Sequence[ParsedFile]) -> list[CachedFile]:
    entries = []
    for position, each in enumerate(parsed):
        content = each.content
        assert content is not None
        rows, notices = (
            (len(content), content.notices) if isinstance(content, FileTable) else (0, ())
        )
        entries.append(
            CachedFile(
                upload=upload,
                position=position,
                count=len(parsed),
                file=each.file,
                was_named=each.was_named,
                content=content,
                rows=(0, rows),
                notices=notices,
            )
        )
    return entries


def _table_of(run: Sequence[CachedFile]) -> FileTable:
    first, last = run[0], run[-1]
    assert isinstance(first.content, FileTable)
    more = f" to {last.file.name}" if len(run) > 1 else ""
    return replace(
        first.content.rows(slice(first.rows[0], last.rows[1])),
        source=first.file.name + more,
        notices=tuple(notice for each in run for notice in each.notices),
    )


def _seconds(shared: FileTable, options: ReadOptions) -> Floats | None:
    """Return the table's timestamps, or None if the files must be read separately to get errors."""
    if reason_to_skip(shared, options):
        return None
    try:
        clock = find_time_axis(shared, options.time)
        return resolve_dates([clock], shared.source, options.day_first)[0][0].seconds
    except InputError:
        return None


def _runs(files: list[CachedFile], seconds: Floats | None) -> Iterator[list[CachedFile]]:
    """Group files that continue each other at the same time step.

    Such a run gives the same result as its separate files, and is read in one pass.
    """
    run: list[CachedFile] = []
    last_step = np.nan
    for each in files:
        start, end = each.rows
        step, follows = np.nan, False
        if seconds is not None and end - start > 1:
            step = np.diff(seconds[start:end]).min()
            follows = bool(run) and run[-1].rows[1] == start and seconds[start - 1] < seconds[start]
            # A file from other years or from a model must be judged on its own.
            follows = follows and seconds[start] - seconds[start - 1] < MONTH
            follows = follows and is_measured(each.file.name) == is_measured(run[-1].file.name)
        if run and not (follows and 0 < step == last_step):
            yield run
            run = []
        run.append(each)
        last_step = step
    yield run


def for_reader(files: Sequence[CachedFile], options: ReadOptions) -> list[ParsedFile]:
    """Return the parsed files. The first file of each run gets all of the run's rows."""
    sharing: dict[int, list[CachedFile]] = {}
    for each in files:
        if isinstance(each.content, FileTable):
            sharing.setdefault(id(each.content), []).append(each)
    tables = {}
    for group in sharing.values():
        shared = group[0].content
        assert isinstance(shared, FileTable)
        seconds = _seconds(shared, options) if len(group) > 1 else None
        for run in _runs(sorted(group, key=lambda each: each.rows), seconds):
            tables[run[0]] = _table_of(run)
    return [
        ParsedFile(
            each.file,
            each.was_named,
            tables.get(each) if isinstance(each.content, FileTable) else each.content,
        )
        for each in files
    ]
