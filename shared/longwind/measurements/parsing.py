"""Step 1 of reading a record: parsing each file into a table."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from longwind.documents.provenance import CitedFile
from longwind.errors import InputError
from longwind.measurements.record.declared_columns import declared_columns
from longwind.measurements.record.task43 import is_task43, read_station
from longwind.messages import Message
from longwind.spec.options import ReadOptions
from longwind.tables.column_names import is_unused_statistic
from longwind.tables.files import SourceFile, open_sources
from longwind.tables.formats import read_tables
from longwind.tables.formats.layout_files import read_layout
from longwind.tables.table import FileTable, Station, fold_name

Position = tuple[float, float]


@dataclass(frozen=True, eq=False)
class ParsedFile:
    file: CitedFile
    was_named: bool  # whether the user named the file itself, and not its folder or zip
    # The table, a Task 43 description, or the reason why the file cannot be read. It is None if the
    # rows are already part of another file's table.
    content: FileTable | Station | Message | None


def requested_statistics(options: ReadOptions) -> list[str]:
    """Return the columns of deviations and extremes that an option names, which must be read."""
    named = (options.speed, options.direction, *options.time, *options.where)
    names = [each.partition("=")[0] for each in named if each]
    names += [
        name
        for name, declared in declared_columns(options.column).items()
        if declared.kind != "other"
    ]
    # The match is loose, since an option may be typed without the capitals between words.
    return sorted(
        fold_name(name) for name in names if re.search("std|stdev|sd|max|min", name.lower())
    )


def _parsed(
    source: SourceFile, options: ReadOptions, position: Position | None
) -> list[ParsedFile]:
    requested = requested_statistics(options)

    def skips(name: str) -> bool:
        return not options.layout and is_unused_statistic(name) and fold_name(name) not in requested

    try:
        if is_task43(source):
            file = source.as_file("IEA Task 43 description")
            return [ParsedFile(file, source.was_named, read_station(source))]
        layout = read_layout(options.layout) if options.layout else None
        largest, *sheets = read_tables(source, layout, position, skips)
    except InputError as error:
        return [ParsedFile(source.as_file(), source.was_named, error.message)]
    file = source.as_file(largest.format)
    # A workbook's other sheets are treated as the files of a folder.
    others = [ParsedFile(file, was_named=False, content=sheet) for sheet in sheets]
    return [ParsedFile(file, source.was_named, largest), *others]


def parse_files(
    paths: Sequence[Path],
    options: ReadOptions,
    position: Position | None = None,
    keep_extractions: bool = False,
) -> Iterator[ParsedFile]:
    """Parse the files, folders and zips. `position` selects a node from a grid.

    A series that `longwind extract` wrote is skipped in a folder, unless `keep_extractions`.
    """
    for source in open_sources(paths, keep_extractions):
        parsed = _parsed(source, options, position)
        del source  # Free the memory before the next file is read.
        yield from parsed
