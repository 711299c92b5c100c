"""Step 1 of reading a record: each file as a table."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from longwind.documents.provenance import CitedFile
from longwind.errors import InputError
from longwind.measurements.record.task43 import is_task43, read_station
from longwind.measurements.record.told_columns import told_columns
from longwind.messages import Message
from longwind.spec.options import ReadOptions
from longwind.tables.column_names import is_unused_statistic
from longwind.tables.files import SourceFile, open_sources
from longwind.tables.formats import read_table
from longwind.tables.formats.layout_files import read_layout
from longwind.tables.table import FileTable, Station, fold_name

Position = tuple[float, float]


@dataclass(frozen=True, eq=False)
class ParsedFile:
    file: CitedFile
    was_named: bool  # the user named this very file, not a folder or zip that holds it
    # Its table, its Task 43 description or why it cannot be read. None if its rows are already in
    # another file's table.
    content: FileTable | Station | Message | None


def spared_columns(options: ReadOptions) -> list[str]:
    """The deviations and extremes that an option names, and that so must be read."""
    named = (options.speed, options.direction, *options.time, *options.where)
    names = [each.partition("=")[0] for each in named if each]
    names += [name for name, told in told_columns(options.column).items() if told.kind != "other"]
    # Loosely, since an option may be typed without the capitals that part a name's words.
    return sorted(
        fold_name(name) for name in names if re.search("std|stdev|sd|max|min", name.lower())
    )


def _parsed(source: SourceFile, options: ReadOptions, position: Position | None) -> ParsedFile:
    spared = spared_columns(options)

    def skips(name: str) -> bool:
        return not options.layout and is_unused_statistic(name) and fold_name(name) not in spared

    try:
        if is_task43(source):
            file = source.as_file("IEA Task 43 description")
            return ParsedFile(file, source.was_named, read_station(source))
        layout = read_layout(options.layout) if options.layout else None
        table = read_table(source, layout, position, skips)
    except InputError as error:
        return ParsedFile(source.as_file(), source.was_named, error.message)
    return ParsedFile(source.as_file(table.format), source.was_named, table)


def parse_files(
    paths: Sequence[Path],
    options: ReadOptions,
    position: Position | None = None,
    keep_extractions: bool = False,
) -> Iterator[ParsedFile]:
    """Parse the files, folders and zips. `position` picks a node from a grid.

    A series that `longwind extract` wrote is passed over in a folder, unless `keep_extractions`.
    """
    for source in open_sources(paths, keep_extractions):
        parsed = _parsed(source, options, position)
        del source  # before the next is read
        yield parsed
