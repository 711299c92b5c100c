"""Finding the files that keep a growing record from being read, so that the rest can be."""

from collections.abc import Mapping, Sequence

from longwind.errors import InputError
from longwind.measurements.mast import Joined, join_files
from longwind.measurements.parsing import Parsed, lists_periods, table_of, why_no_record
from longwind.measurements.record.task43 import read_station
from longwind.options import ReadOptions
from longwind.tables.files import name_of, open_source
from longwind.tables.table import Table


def join_sound_files(
    files: Mapping[str, Sequence[Parsed]], options: ReadOptions
) -> tuple[Joined | None, dict[str, str]]:
    """The record, and each file that cannot be read or cannot join those before it, with the
    reason. A zip is sound if any of its files is.
    """
    if options.station is not None:
        read_station(open_source(options.station))  # its fault is none of the files'
    bad = {
        name: str(own[0].content)
        for name, own in files.items()
        if all(isinstance(each.content, str) for each in own)
    }
    tables = [n for n, own in files.items() if any(isinstance(p.content, Table) for p in own)]
    others = {*bad, *tables}
    stations = [name for name in files if name not in others]
    best: Joined | None = None

    def admit(good: list[str], new: list[str]) -> list[str]:
        """By halves, so that one bad file among n costs about log n joins."""
        nonlocal best
        names = sorted([*stations, *good, *new], key=lambda name: name.rpartition("/")[2])
        title = name_of([name.rpartition("/")[2] for name in names])
        try:
            joined = join_files(title, (each for name in names for each in files[name]), options)
        except InputError as error:
            if len(new) > 1:
                return admit(admit(good, new[: len(new) // 2]), new[len(new) // 2 :])
            bad[new[0]] = str(error)
            return good
        best = joined
        return good + new

    for name in [name for name in tables if len(files[name]) == 1]:
        table = files[name][0].content
        may_be_log = isinstance(table, Table) and lists_periods(table)
        if may_be_log and (problem := why_no_record(table_of(files[name]), options)):
            bad[name] = problem
            tables.remove(name)
    good = admit([], tables) if tables else []
    # A first file may have failed only for standing alone: one row, or a date such as 03/04.
    if good and (again := [name for name in tables if name in bad]):
        for name in admit(good, again):
            bad.pop(name, None)
    return best, bad
