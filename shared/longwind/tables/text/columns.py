"""A table's lines as columns. They are parsed in pieces, to limit the memory."""

import csv
import io
from collections.abc import Iterable
from contextlib import suppress

import numpy as np
import pandas as pd

from longwind.tables.text.layout import SPACES, Layout
from longwind.tables.text.lines import Lines
from longwind.wind.arrays import Bools, Floats, Ints

_PIECE_CELLS = 1 << 18


def _piece(lines: Lines, layout: Layout, wanted: list[int], indices: Ints) -> pd.DataFrame:
    # The first line is as wide as the header, since pandas takes the width from it.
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
    # A stray quote has swallowed lines.
    mended = b"\n".join(
        line.replace(b'"', b"") if line.count(b'"') % 2 else line for line in text.split(b"\n")
    )
    try:
        return parse(mended, csv.QUOTE_MINIMAL)
    except pd.errors.ParserError:
        return parse(mended, csv.QUOTE_NONE)


def _gathered(frames: Iterable[pd.DataFrame], rows: int) -> dict[str, pd.Series]:
    """Decimals go straight to their places, so that a large file's values are never held twice."""
    decimals: dict[str, Floats] = {}
    others: dict[str, list[pd.Series]] = {}
    done = 0
    for frame in frames:
        for place, values in frame.items():
            if place not in others and values.dtype == float and done + len(frame) <= rows:
                if place not in decimals:
                    decimals[place] = np.empty(rows)
                decimals[place][done : done + len(frame)] = values.to_numpy()
                continue
            if place in decimals:
                others[place] = [pd.Series(decimals.pop(place)[:done])]
            others.setdefault(place, []).append(values.copy())
        done += len(frame)
    columns = {place: pd.Series(each[:done], copy=False) for place, each in decimals.items()}
    return columns | {place: pd.concat(each, ignore_index=True) for place, each in others.items()}


def columns_of(lines: Lines, records: Bools, layout: Layout) -> dict[str, pd.Series]:
    """The columns that are not skipped, each under its place."""
    wanted = [i for i, name in enumerate(layout.names) if i == 0 or not lines.skips(name)]
    indices, rows = np.flatnonzero(records), max(1000, _PIECE_CELLS // len(layout.names))
    pieces = np.split(indices, range(rows, len(indices), rows))
    frames = (_piece(lines, layout, wanted, piece) for piece in pieces)
    return _gathered(frames, len(indices))
