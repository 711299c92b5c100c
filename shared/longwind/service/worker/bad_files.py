"""Finding the files that prevent a site's record from being read, so that the rest can be."""

from collections.abc import Mapping, Sequence

from longwind.errors import InputError
from longwind.measurements.merging import lists_periods, merge_files, reason_to_skip
from longwind.measurements.record.task43 import read_station
from longwind.measurements.record.timeline import MastRecord
from longwind.messages import Message
from longwind.service.file_cache.entries import CachedFile, for_reader
from longwind.spec.options import ReadOptions
from longwind.tables.files import describe_files, open_source
from longwind.tables.table import FileTable


def merge_readable_files(
    files: Mapping[str, Sequence[CachedFile]], options: ReadOptions
) -> tuple[MastRecord | None, dict[str, Message]]:
    """Merge a site's files. Return the record, and the reason for each file that was rejected.

    A file is rejected if it cannot be read or cannot be merged with the earlier ones. A zip is
    accepted if any of its files is.
    """
    if options.station is not None:
        # an error here must not be blamed on the mast files
        read_station(open_source(options.station))
    bad = {
        name: entries[0].content
        for name, entries in files.items()
        if isinstance(entries[0].content, Message)
        and all(isinstance(e.content, Message) for e in entries)
    }
    tables = [
        n for n, entries in files.items() if any(isinstance(p.content, FileTable) for p in entries)
    ]
    others = {*bad, *tables}
    stations = [name for name in files if name not in others]
    best: MastRecord | None = None

    def admit(good: list[str], new: list[str]) -> list[str]:
        """Add files by bisection, so that one bad file among n costs about log n merges."""
        nonlocal best
        names = sorted([*stations, *good, *new], key=lambda name: name.rpartition("/")[2])
        title = describe_files([name.rpartition("/")[2] for name in names])
        try:
            parsed = for_reader([each for name in names for each in files[name]], options)
            best = merge_files(title, parsed, options)
        except InputError as error:
            if len(new) > 1:
                return admit(admit(good, new[: len(new) // 2]), new[len(new) // 2 :])
            bad[new[0]] = error.message
            return good
        return good + new

    for name in [name for name in tables if len(files[name]) == 1]:
        shared = files[name][0].content
        if not (isinstance(shared, FileTable) and lists_periods(shared)):
            continue
        table = files[name][0].as_parsed_file().content
        problem = reason_to_skip(table, options) if isinstance(table, FileTable) else None
        if problem:
            bad[name] = problem
            tables.remove(name)
    good = admit([], tables) if tables else []
    # If most files conflict with the few that came first, those few are the odd ones.
    rejected = [name for name in tables if name in bad]
    if len(rejected) > len(good) > 0:
        before = best, dict(bad)
        majority = admit([], rejected)
        if len(majority) > len(good):
            bad = {name: why for name, why in bad.items() if name not in majority}
            good = admit(majority, good)
        else:
            best, bad = before
    # An early file may have failed only because it was alone: one row, or a date such as 03/04.
    again = [name for name in tables if name in bad]
    if good and again:
        for name in admit(good, again):
            bad.pop(name, None)
    return best, bad
