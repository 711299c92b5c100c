"""Finding the files that keep a growing record from being read, so that the rest can be."""

from collections.abc import Sequence
from pathlib import Path

from longwind.errors import InputError
from longwind.measurements.mast import check_is_record, table_in
from longwind.measurements.record.task43 import is_task43, read_station
from longwind.measurements.record.timeline import build_record
from longwind.options import ReadOptions
from longwind.tables.files import Source, open_source, open_sources
from longwind.tables.table import Station, Table


def _content(source: Source, options: ReadOptions) -> Station | Table:
    if is_task43(source):
        return read_station(source)
    check_is_record(table := table_in(source, options), options)
    return table


def _contents(path: Path, options: ReadOptions) -> list[Station | Table]:
    """A zip is sound if any of its files is; the reader skips the others, and says so."""
    contents, errors = [], []
    for source in open_sources([path]):
        try:
            contents.append(_content(source, options))
        except InputError as error:
            errors.append(error)
    if not contents:
        raise errors[0]
    return contents


def find_bad_files(paths: Sequence[Path], options: ReadOptions) -> dict[Path, str]:
    """Each file that cannot be read, or cannot join those before it, with the reason."""
    bad: dict[Path, str] = {}
    tables: dict[Path, list[Table]] = {}
    station = Station()
    for path in paths:
        try:
            contents = _contents(path, options)
        except InputError as error:
            bad[path] = str(error)
            continue
        station = next((each for each in contents if isinstance(each, Station)), station)
        if own := [each for each in contents if isinstance(each, Table)]:
            tables[path] = own
    if options.station is not None:
        station = read_station(open_source(options.station))

    def admit(good: list[Path], new: list[Path]) -> list[Path]:
        """By halves, so that one bad file among n costs about log n joins."""
        try:
            joined = [table for path in good + new for table in tables[path]]
            build_record(new[0].name, joined, station, options)
        except InputError as error:
            if len(new) > 1:
                return admit(admit(good, new[: len(new) // 2]), new[len(new) // 2 :])
            bad[new[0]] = str(error)
            return good
        return good + new

    good = admit([], list(tables)) if tables else []
    # A first file may have failed only for standing alone: one row, or a date such as 03/04.
    if good and (again := [path for path in tables if path in bad]):
        for path in admit(good, again):
            bad.pop(path, None)
    return bad
