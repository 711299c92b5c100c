"""Reading a delimited table, with any text above and below it."""

import re
import string
from collections.abc import Callable

import numpy as np

from longwind.documents.notices import Notice, notice
from longwind.errors import InputError
from longwind.tables.table import Column, FileTable, blank_values
from longwind.tables.text.columns import columns_of
from longwind.tables.text.lines import HEAD_LINES, Lines
from longwind.tables.text.preamble import as_statements, legend_for, station_in
from longwind.tables.text.structure import (
    SPACES,
    Header,
    TableStructure,
    cells,
    find_structure,
    may_be_record,
)
from longwind.wind.arrays import Bools

_SAMPLED_LINES = 400
_ALPHANUMERIC = string.ascii_letters + string.digits
_WHOLE_LINE_QUOTED = re.compile(r'"([^"]|"")*[,;\t]([^"]|"")*"[,;]*')


def lines_of(text: str | bytes, skips: Callable[[str], bool] | None) -> Lines:
    lines = Lines(text, skips)
    sample = [line for line in lines.head(50) if line]
    if all(len(line) < 5000 and _WHOLE_LINE_QUOTED.fullmatch(line) for line in sample):
        # A spreadsheet that expected another delimiter has saved each line as one cell.
        inner = (line.rstrip(",;")[1:-1].replace('""', '"') for line in lines.head(len(lines)))
        return Lines("\n".join(inner), skips)
    return lines


def _obvious_records(lines: Lines, layout: TableStructure) -> Bools:
    """Select the lines that start with a value and have no more cells than the header."""
    if layout.delimiter == SPACES:
        return np.zeros(len(lines), dtype=bool)
    plain = lines.has_at(0, _ALPHANUMERIC) | (
        lines.has_at(0, '" ') & lines.has_at(1, _ALPHANUMERIC)
    )
    plain &= lines.counts(layout.delimiter) < len(layout.names)
    plain[: layout.first_line] = plain[-1] = False
    return plain


def _records(
    lines: Lines, layout: TableStructure, end: int, source: str
) -> tuple[Bools, list[Notice]]:
    """Return which lines hold one complete record, and a notice about the others."""
    delimiter, width = layout.delimiter, len(layout.names)
    records, misfits = _obvious_records(lines, layout), []
    records[end:] = False
    for index in np.flatnonzero(~records[:end])[layout.first_line :].tolist():
        line = lines[index]
        if not line.strip(' \t,;|"') or line.startswith("#"):
            continue
        if delimiter == SPACES:
            fits = len(cells(line, delimiter)) == width
        else:
            fits = line.count(delimiter) < width or not any(cells(line, delimiter)[width:])
        if fits and index == len(lines) - 1:
            fits = not _is_truncated(
                line, [lines[i] for i in np.flatnonzero(records)[-20:]], delimiter
            )
        if fits:
            records[index] = True
        elif any(map(str.isdigit, line)):
            misfits.append(index + 1)
    if len(misfits) > max(3, 0.2 * records.sum()) or not records.any():
        raise InputError(
            f"{source}: {len(misfits)} lines do not fit the header's {width} columns, the first "
            f"at line {next(iter(misfits), layout.first_line + 1)}. If the columns change midway, "
            "split the file there, give each part its header, and pass both."
        )
    if not misfits:
        return records, []
    return records, [
        notice(
            "lines-left-out",
            f"{source}: left out {len(misfits)} line(s) that are truncated or do not fit the "
            f"header's {width} columns, the first at line {misfits[0]}.",
        )
    ]


def _is_truncated(line: str, before: list[str], delimiter: str) -> bool:
    """Return whether a last line has fewer cells or fewer decimals than all the lines before it."""
    if not before:
        return False
    row, rows = cells(line, delimiter), [cells(each, delimiter) for each in before]
    if len(row) < min(map(len, rows)):
        return True
    decimals, *others = (len(re.sub(r"^[^.,]*", "", each[-1])) for each in (row, *rows))
    return bool(row[-1]) and len(others) >= 20 and decimals < min(others) == max(others)


def _footer_start(lines: Lines) -> int:
    """Return the index of the first line after the records."""
    for end in range(len(lines), max(len(lines) - HEAD_LINES, 1), -1):
        # One line of settings may look like a record, but two in a row rarely do.
        before = (lines[index] for index in range(end - 2, max(end - 5, -1), -1))
        if may_be_record(lines[end - 1]) and may_be_record(next(filter(str.strip, before), "")):
            return end
    return len(lines)


def _sample(lines: Lines, end: int) -> list[str]:
    """Return the first lines and a sample of the rest, since early records may be atypical."""
    head = lines.first_lines[:end]
    rest = range(len(head), end, (end - len(head)) // _SAMPLED_LINES + 1)
    return head + [lines[index] for index in rest]


def read_delimited(lines: Lines, source: str, header: Header | None = None) -> FileTable:
    """Read the table under a known header, or else find the header."""
    end = _footer_start(lines)
    footer = "\n".join(lines[index] for index in range(end, len(lines)))
    head = _sample(lines, end)
    layout = find_structure(head, source, header)
    records, notes = _records(lines, layout, end, source)
    try:
        frame = columns_of(lines, records, layout)
    except (ValueError, OverflowError) as error:
        raise InputError(f"{source}: the table is damaged ({error}). Export it again.") from None
    above = "\n".join([as_statements(layout.preamble), *head[: len(layout.preamble)], footer])
    blank = blank_values(len(frame["0"]))
    columns = tuple(
        Column(name, frame.get(str(index), blank), label, legend or legend_for(name, above))
        for index, (name, label, legend) in enumerate(
            zip(layout.names, layout.labels, layout.legends, strict=True)
        )
    )
    preamble = tuple(map(tuple, layout.preamble))
    return FileTable(
        source=source,
        format="delimited text",
        columns=columns,
        preamble=preamble,
        station=station_in(above),
        notices=tuple(notes),
        footer=footer,
    )
