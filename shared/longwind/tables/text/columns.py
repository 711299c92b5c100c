"""Parsing a table's lines into columns, in chunks to limit the memory."""

import csv
import io
from collections.abc import Iterable
from contextlib import suppress

import numpy as np
import pandas as pd

from longwind.tables.text.lines import Lines
from longwind.tables.text.structure import SPACES, TableStructure
from longwind.wind.arrays import Bools, Floats, Ints

_CHUNK_CELLS = 1 << 18


def _parse_chunk(
    lines: Lines, layout: TableStructure, wanted: list[int], indices: Ints
) -> pd.DataFrame:
    # pandas takes the table's width from the first line, so one as wide as the header is added.
    text = lines.joined(layout.delimiter.join(map(str, range(len(layout.names)))), indices)

    def parse(data: bytes, quoting: int) -> pd.DataFrame:
        return pd.read_csv(
            io.BytesIO(data),
            sep=r"\s+" if layout.delimiter == SPACES else layout.delimiter,
            usecols=wanted,
            index_col=False,
            decimal=layout.decimal,
            skipinitialspace=layout.delimiter != "\t",
            na_values=["NAN", "MM"],
            quoting=quoting,
            low_memory=False,
        )

    with suppress(pd.errors.ParserError):
        frame = parse(text, csv.QUOTE_MINIMAL)
        if len(frame) == len(indices):
            return frame
    # An unmatched quote has joined several lines.
    repaired = b"\n".join(
        line.replace(b'"', b"") if line.count(b'"') % 2 else line for line in text.split(b"\n")
    )
    try:
        return parse(repaired, csv.QUOTE_MINIMAL)
    except pd.errors.ParserError:
        return parse(repaired, csv.QUOTE_NONE)


def _concatenate(frames: Iterable[pd.DataFrame], rows: int) -> dict[str, pd.Series]:
    """Join the chunks. Floats are copied straight into place, so they are never held twice."""
    floats: dict[str, Floats] = {}
    others: dict[str, list[pd.Series]] = {}
    done = 0
    for frame in frames:
        for key, values in frame.items():
            if key not in others and values.dtype == float and done + len(frame) <= rows:
                if key not in floats:
                    floats[key] = np.empty(rows)
                floats[key][done : done + len(frame)] = values.to_numpy()
                continue
            if key in floats:
                others[key] = [pd.Series(floats.pop(key)[:done])]
            others.setdefault(key, []).append(values.copy())
        done += len(frame)
    columns = {key: pd.Series(each[:done], copy=False) for key, each in floats.items()}
    return columns | {key: pd.concat(each, ignore_index=True) for key, each in others.items()}


def columns_of(lines: Lines, records: Bools, layout: TableStructure) -> dict[str, pd.Series]:
    """Return the columns that are not skipped, keyed by their position."""
    wanted = [i for i, name in enumerate(layout.names) if i == 0 or not lines.skips(name)]
    indices, rows = np.flatnonzero(records), max(1000, _CHUNK_CELLS // len(layout.names))
    pieces = np.split(indices, range(rows, len(indices), rows))
    frames = (_parse_chunk(lines, layout, wanted, piece) for piece in pieces)
    return _concatenate(frames, len(indices))
