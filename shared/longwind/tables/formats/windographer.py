"""Windographer's text export. It writes 9999 for what its excluded flags cover."""

import re
from dataclasses import replace

from longwind.tables.table import Column, Table
from longwind.tables.text.delimited import read_delimited
from longwind.tables.text.layout import Header, find_header
from longwind.tables.text.lines import Lines


def _without_flagged(column: Column, flags: Column | None, kept: set[str]) -> Column:
    if flags is None:
        return column
    return column.without(~flags.text().str.lower().isin({"", "0", "0.0", *kept}).to_numpy())


def matches(head: list[str]) -> bool:
    return any("windographer" in line.lower() for line in head[:40])


def read(lines: Lines, source: str) -> Table:
    line = find_header(lines.opening, ["Date/Time"])
    table = read_delimited(lines, source, None if line is None else Header(line))
    included = re.search(r"included flags:(.*)", table.preamble_text.lower())
    kept = {name.strip() for name in re.split("[,\t]", included[1] if included else "")}
    # A channel may have a column beside it that names each record's flag.
    flags = {
        found[1]: column
        for column in table.columns
        if (found := re.fullmatch(r"(.+?)[ _]flags?", column.name.lower()))
    }
    columns = tuple(
        _without_flagged(column, flags.get(re.sub(r" *\[.*", "", column.name.lower())), kept)
        for column in table.columns
    )
    return replace(table, format="Windographer export", columns=columns)
