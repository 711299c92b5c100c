"""Any delimited table, with whatever stands above and below it."""

import csv
import io
import re
import warnings

import pandas as pd

from longwind.errors import InputError
from longwind.measurements.formats.layout import SPACES, Layout, cells, find_layout
from longwind.measurements.formats.preamble import legend_for, station_in
from longwind.measurements.table import Column, Table

_WHOLE_LINE_QUOTED = re.compile(r'"([^"]|"")*[,;\t]([^"]|"")*"[,;]*')


def _lines(text: str) -> list[str]:
    lines = text.split("\n")
    sample = [line for line in lines[:50] if line]
    if all(len(line) < 5000 and _WHOLE_LINE_QUOTED.fullmatch(line) for line in sample):
        # A spreadsheet that expected another delimiter has saved each line as one cell.
        return [line.rstrip(",;")[1:-1].replace('""', '"') for line in lines]
    return lines


def _records(lines: list[str], layout: Layout, source: str) -> tuple[list[str], list[str]]:
    """The lines that hold one whole record each, and warnings about the others."""
    delimiter, width = layout.delimiter, len(layout.names)
    records: list[str] = []
    misfits = []
    for number, line in enumerate(lines[layout.first_line :], start=layout.first_line + 1):
        if not line.strip(' \t,;|"') or line.startswith("#"):
            continue
        if delimiter == SPACES:
            fits = len(cells(line, delimiter)) == width
        else:
            fits = line.count(delimiter) < width or not any(cells(line, delimiter)[width:])
        is_cut = number == len(lines) and _is_cut(line, records[-20:], delimiter)
        if fits and not is_cut:
            records.append(line)
        elif any(map(str.isdigit, line)):
            misfits.append(number)
    if len(misfits) > max(3, 0.2 * len(records)) or not records:
        raise InputError(
            f"{source}: {len(misfits)} lines do not fit the header's {width} columns, the first "
            f"at line {next(iter(misfits), layout.first_line + 1)}. If the columns change midway, "
            "split the file there, give each part its header, and pass both."
        )
    if not misfits:
        return records, []
    return records, [
        f"{source}: left out {len(misfits)} line(s) that are cut off or do not fit the header's "
        f"{width} columns, the first at line {misfits[0]}."
    ]


def _is_cut(line: str, before: list[str], delimiter: str) -> bool:
    """Whether a last line with no line end stops short of what all the lines before it hold."""
    if not before:
        return False
    row, rows = cells(line, delimiter), [cells(each, delimiter) for each in before]
    if len(row) < min(map(len, rows)):
        return True
    own, *others = (len(re.sub(r"^[^.,]*", "", each[-1])) for each in (row, *rows))
    return bool(row[-1]) and len(others) >= 20 and own < min(others) == max(others)


def _parse(records: list[str], layout: Layout) -> pd.DataFrame:
    def parse(lines: list[str], quoting: int) -> pd.DataFrame:
        # The first line is as wide as the header, since pandas takes the width from it.
        widest = layout.delimiter.join("x" * len(layout.names))
        return pd.read_csv(
            io.BytesIO("\n".join([widest, *lines]).encode()),
            sep=r"\s+" if layout.delimiter == SPACES else layout.delimiter,
            usecols=range(len(layout.names)),
            index_col=False,
            decimal=layout.decimal,
            skipinitialspace=layout.delimiter != "\t",
            na_values=["NAN", "MM"],
            quoting=quoting,
        )

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pd.errors.DtypeWarning)
        try:
            frame = parse(records, csv.QUOTE_MINIMAL)
            if len(frame) == len(records):
                return frame
        except pd.errors.ParserError:
            pass
        # A stray quote has swallowed lines.
        whole = [line.replace('"', "") if line.count('"') % 2 else line for line in records]
        try:
            return parse(whole, csv.QUOTE_MINIMAL)
        except pd.errors.ParserError:
            return parse(whole, csv.QUOTE_NONE)


def read_delimited(text: str, source: str) -> Table:
    lines = _lines(text)
    layout = find_layout(lines, source)
    records, notes = _records(lines, layout, source)
    try:
        frame = _parse(records, layout)
    except (ValueError, OverflowError) as error:
        raise InputError(f"{source}: the table is damaged ({error}). Export it again.") from None
    above = "\n".join(lines[: len(layout.preamble)])
    columns = tuple(
        Column(name, frame.iloc[:, index], label, legend_for(name, above))
        for index, (name, label) in enumerate(zip(layout.names, layout.labels, strict=True))
    )
    preamble = tuple(map(tuple, layout.preamble))
    return Table(source, "delimited text", columns, preamble, station_in(above), tuple(notes))
