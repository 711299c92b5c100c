"""A cached file, and how files that share a table go back to the reader."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from longwind.documents.notices import Notice
from longwind.documents.provenance import CitedFile
from longwind.errors import InputError
from longwind.measurements.merging import reason_to_skip
from longwind.measurements.parsing import ParsedFile
from longwind.messages import Message
from longwind.spec.options import ReadOptions
from longwind.tables.clock.time_columns import find_time_axis
from longwind.tables.clock.timestamps import resolve_dates
from longwind.tables.table import FileTable, Station
from longwind.wind.arrays import Floats


@dataclass(frozen=True, eq=False)
class CachedFile:
    """One of the files in an upload, of which a zip has several."""

    upload: str  # its content's tag and its name
    place: int  # among the upload's files
    count: int  # of those files
    file: CitedFile
    was_named: bool
    content: FileTable | Station | Message  # a table may be shared with other files of its layout
    rows: tuple[int, int]  # its own, in that table
    notices: tuple[Notice, ...]

    def alone(self) -> ParsedFile:
        content = _table_of([self]) if isinstance(self.content, FileTable) else self.content
        return ParsedFile(self.file, self.was_named, content)


def entries_of(upload: str, parsed: Sequence[ParsedFile]) -> list[CachedFile]:
    entries = []
    for place, each in enumerate(parsed):
        content = each.content
        assert content is not None
        rows, notices = (
            (len(content), content.notices) if isinstance(content, FileTable) else (0, ())
        )
        entries.append(
            CachedFile(
                upload, place, len(parsed), each.file, each.was_named, content, (0, rows), notices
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
    """Return the table's stamps, or None if each file must say what is wrong with it."""
    if reason_to_skip(shared, options):
        return None
    try:
        clock = find_time_axis(shared, options.time)
        return resolve_dates([clock], shared.source, options.day_first)[0][0].seconds
    except InputError:
        return None


def _runs(files: list[CachedFile], seconds: Floats | None) -> Iterator[list[CachedFile]]:
    """Keep files together while each goes on where the last stopped, at the same step. They then
    read as they would apart, and in one pass.
    """
    run: list[CachedFile] = []
    last_step = np.nan
    for each in files:
        start, end = each.rows
        step, follows = np.nan, False
        if seconds is not None and end - start > 1:
            step = np.diff(seconds[start:end]).min()
            follows = bool(run) and run[-1].rows[1] == start and seconds[start - 1] < seconds[start]
        if run and not (follows and 0 < step == last_step):
            yield run
            run = []
        run.append(each)
        last_step = step
    yield run


def for_reader(files: Sequence[CachedFile], options: ReadOptions) -> list[ParsedFile]:
    """Return the files as parsed, with the first of each run holding the run's rows."""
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
