"""Windographer's text export. It writes 9999 for values that have an excluded flag."""

import re
from dataclasses import replace

from longwind.tables.table import Column, FileTable
from longwind.tables.text.delimited import read_delimited
from longwind.tables.text.lines import Lines
from longwind.tables.text.structure import Header, find_header


def _without_flagged(column: Column, flags: Column | None, kept: set[str]) -> Column:
    if flags is None:
        return column
    return column.with_invalid(~flags.text().str.lower().isin({"", "0", "0.0", *kept}).to_numpy())


def matches(head: list[str]) -> bool:
    return any("windographer" in line.lower() for line in head[:40])


def read(lines: Lines, source: str) -> FileTable:
    line = find_header(lines.first_lines, ["Date/Time"])
    table = read_delimited(lines, source, None if line is None else Header(line))
    included = re.search(r"included flags:(.*)", table.preamble_text.lower())
    kept = {name.strip() for name in re.split("[,\t]", included[1] if included else "")}
    # A channel may have a column beside it that names each record's flag.
    flags = {}
    for column in table.columns:
        found = re.fullmatch(r"(.+?)[ _]flags?", column.name.lower())
        if found:
            flags[found[1]] = column
    columns = tuple(
        _without_flagged(column, flags.get(re.sub(r" *\[.*", "", column.name.lower())), kept)
        for column in table.columns
    )
    return replace(table, format="Windographer export", columns=columns)
