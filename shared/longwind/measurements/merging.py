"""Step 2 of reading a record: merging the files' tables."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import PurePath

from longwind.documents.notices import Notice, notice
from longwind.documents.provenance import CitedFile
from longwind.errors import InputError
from longwind.measurements.parsing import ParsedFile
from longwind.measurements.record.task43 import read_station
from longwind.measurements.record.timeline import MastRecord, build_record
from longwind.messages import Message, Text
from longwind.spec.options import ReadOptions
from longwind.tables.clock.time_columns import find_time_axis
from longwind.tables.column_names import sensor_of
from longwind.tables.files import open_source
from longwind.tables.table import FileTable, Station

# A day of 10-minute records. A power curve or a list of sensors is shorter.
_MIN_RECORDS = 144


def lists_periods(table: FileTable) -> bool:
    return any(column.name.lower() in ("stop", "end time") for column in table.columns)


def reason_to_skip(table: FileTable, options: ReadOptions) -> Message | None:
    """Return why a table in a folder holds no measurements, or None if it does."""
    try:
        find_time_axis(table, options.time)
    except InputError as error:
        return error.message
    known = (table.station.sensors.get(c.name.lower()) or sensor_of(c) for c in table.columns)
    if (
        lists_periods(table)
        and not (options.speed or options.column)
        and all(each.kind == "other" for each in known)
    ):
        return Message("{} lists periods. To leave them out, pass it to {exclude}.", table.source)
    return None


def skipped_file(name: str, reason: Text) -> Notice:
    return notice("file-skipped", Message("Skipped a file, {}. {}", name, reason))


def _skip_notice(skipped: ParsedFile, reason: Message, suffixes: set[str]) -> Notice:
    """Tell a damaged file of records from a document, a picture or a short table of other data."""
    content = skipped.content
    has_records = PurePath(skipped.file.name).suffix.lower() in suffixes
    if isinstance(content, FileTable):
        has_records = len(content) >= _MIN_RECORDS and not lists_periods(content)
    if has_records:
        return skipped_file(skipped.file.name, reason)
    return notice("file-no-record", Message("Left out a file that holds no records. {}", reason))


def merge_files(name: str, parsed: Iterable[ParsedFile], options: ReadOptions) -> MastRecord:
    """Merge the tables. A file in a folder that holds no records is skipped, with a notice."""
    station, files, tables = Station(), list[CitedFile](), []
    skipped: dict[ParsedFile, Message] = {}
    for each in parsed:
        problem = each.content if isinstance(each.content, Message) else None
        if problem and each.was_named:
            raise InputError(problem)
        if isinstance(each.content, FileTable) and not each.was_named:
            problem = reason_to_skip(each.content, options)
        if problem:
            skipped[each] = problem
            continue
        if not files or each.file != files[-1]:  # A workbook's sheets share their file.
            files.append(each.file)
        if isinstance(each.content, FileTable):
            tables.append(each.content)
        elif isinstance(each.content, Station):
            station = each.content
    if not tables:
        no_records = f"{name} holds no records. Add the data files."
        raise InputError(next(iter(skipped.values()), no_records))
    suffixes = {PurePath(file.name).suffix.lower() for file in files}
    notices = [_skip_notice(each, reason, suffixes) for each, reason in skipped.items()]
    if options.layout is not None:
        files.append(open_source(options.layout).as_file("layout"))
    if options.station is not None:
        source = open_source(options.station)
        station = read_station(source)
        files.append(source.as_file("station"))
    record = build_record(name, tables, station, options)
    return replace(record, files=tuple(files), notices=notices + record.notices)
