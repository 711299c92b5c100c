"""Finding the files that keep a growing record from being read, so that the rest can be."""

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


def merge_sound_files(
    files: Mapping[str, Sequence[CachedFile]], options: ReadOptions
) -> tuple[MastRecord | None, dict[str, Message]]:
    """The record, and each file that cannot be read or cannot join those before it, with the
    reason. A zip is sound if any of its files is.
    """
    if options.station is not None:
        read_station(open_source(options.station))  # its fault is none of the files'
    bad = {
        name: own[0].content
        for name, own in files.items()
        if isinstance(own[0].content, Message) and all(isinstance(e.content, Message) for e in own)
    }
    tables = [n for n, own in files.items() if any(isinstance(p.content, FileTable) for p in own)]
    others = {*bad, *tables}
    stations = [name for name in files if name not in others]
    best: MastRecord | None = None

    def admit(good: list[str], new: list[str]) -> list[str]:
        """By halves, so that one bad file among n costs about log n joins."""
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
        table = files[name][0].content
        own = (
            files[name][0].alone().content
            if isinstance(table, FileTable) and lists_periods(table)
            else None
        )
        if isinstance(own, FileTable) and (problem := reason_to_skip(own, options)):
            bad[name] = problem
            tables.remove(name)
    good = admit([], tables) if tables else []
    # A first file may have failed only for standing alone: one row, or a date such as 03/04.
    if good and (again := [name for name in tables if name in bad]):
        for name in admit(good, again):
            bad.pop(name, None)
    return best, bad
