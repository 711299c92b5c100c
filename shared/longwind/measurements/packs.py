"""Parsed files as bytes, so that a growing record's files are each parsed once.

A pack holds files of one layout in one Arrow table. It is a cache: what another release wrote is
not read, and its files are parsed again.
"""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import cache
from itertools import pairwise

import pandas as pd
import pyarrow as pa
from pydantic import TypeAdapter

from longwind.documents.notices import Notice
from longwind.documents.provenance import File
from longwind.measurements.parsing import Parsed
from longwind.tables.table import Column, Station, Table, blank_values

FORMAT_VERSION = 3


@dataclass(frozen=True)
class Entry:
    """One of the files that an upload holds: a zip has several."""

    upload: str  # its name and its version
    place: int
    count: int
    parsed: Parsed


@cache
def _stations() -> TypeAdapter[Station]:
    return TypeAdapter(Station)


def _kind(values: pd.Series) -> str:
    if values.dtype.kind in "iuf":
        return "number"
    return "text" if values.dtype.kind == "O" else str(values.dtype)


def layout_of(parsed: Parsed) -> str:
    """All of a file's content but its values, as JSON. Files that agree in it can share a pack."""
    content = parsed.content
    if isinstance(content, str):
        return json.dumps({"problem": content})
    if isinstance(content, Station):
        return json.dumps({"station": asdict(content)})
    columns = [(c.name, c.label, c.legend, _kind(c.values)) for c in content.columns]
    about = {"format": content.format, "holds": content.holds, "time": content.time_columns}
    return json.dumps(about | {"station": asdict(content.station), "columns": columns})


def _joined_values(pieces: list[pd.Series]) -> pd.Series:
    if all(each.dtype == float and each.isna().all() for each in pieces):
        return blank_values(sum(map(len, pieces)))
    values = pd.concat(pieces, ignore_index=True) if len(pieces) > 1 else pieces[0]
    return Column("", values).text() if values.dtype == object else values


def packed(entries: Sequence[Entry]) -> list[Entry]:
    """Entries of one layout, sharing one table that holds no other rows."""
    first = entries[0].parsed.content
    if not isinstance(first, Table):
        return list(entries)
    spans: list[tuple[Table, int, int]] = []
    ends = [0]
    for parsed in (each.parsed for each in entries):
        assert isinstance(parsed.content, Table)
        start, end = parsed.rows or (0, len(parsed.content))
        ends.append(ends[-1] + end - start)
        if spans and spans[-1][0] is parsed.content and spans[-1][2] == start:
            start = spans.pop()[1]
        spans.append((parsed.content, start, end))
    columns = tuple(
        replace(
            column,
            values=_joined_values(
                [t.columns[index].values.iloc[a:b].reset_index(drop=True) for t, a, b in spans]
            ),
        )
        for index, column in enumerate(first.columns)
    )
    shared = replace(first, columns=columns, notices=())

    def within(parsed: Parsed, rows: tuple[int, int]) -> Parsed:
        assert isinstance(parsed.content, Table)
        notices = parsed.notices + parsed.content.notices
        return replace(parsed, content=shared, rows=rows, notices=notices)

    return [
        replace(each, parsed=within(each.parsed, rows))
        for each, rows in zip(entries, pairwise(ends), strict=True)
    ]


def pack_bytes(entries: Sequence[Entry]) -> bytes:
    """Of what `packed` gave."""
    content = entries[0].parsed.content
    columns = content.columns if isinstance(content, Table) else ()
    arrays = {
        str(index): pa.array(each.values.to_numpy() if each.values.dtype == float else each.values)
        for index, each in enumerate(columns)
        if not (each.values.dtype == float and each.values.isna().all())
    }
    files = [
        [e.upload, e.place, e.count, vars(p.file), p.was_named, p.rows, [*map(vars, p.notices)]]
        for e in entries
        for p in [e.parsed]
    ]
    about = {"format_version": FORMAT_VERSION, "files": files}
    table = pa.table(
        arrays, metadata={"about": json.dumps(about), "layout": layout_of(entries[0].parsed)}
    )
    sink, options = pa.BufferOutputStream(), pa.ipc.IpcWriteOptions(compression="lz4")
    with pa.ipc.new_stream(sink, table.schema, options=options) as stream:
        stream.write_table(table)
    return sink.getvalue().to_pybytes()


def _content(held: pa.Table, rows: int) -> Table | Station | str:
    layout = json.loads(held.schema.metadata[b"layout"])
    if "problem" in layout:
        return str(layout["problem"])
    station = _stations().validate_python(layout["station"])
    if "columns" not in layout:
        return station
    there, blank = set(held.column_names), blank_values(rows)
    columns = tuple(
        Column(name, held[str(index)].to_pandas() if str(index) in there else blank, label, legend)
        for index, (name, label, legend, _) in enumerate(layout["columns"])
    )
    time = tuple(layout["time"])
    return Table(
        "", layout["format"], columns, station=station, time_columns=time, holds=layout["holds"]
    )


def read_pack(data: bytes) -> list[Entry]:
    held = pa.ipc.open_stream(data).read_all()
    about = json.loads(held.schema.metadata[b"about"])
    content = _content(held, (about["files"][-1][5] or (0, 0))[1])
    return [
        Entry(
            upload,
            place,
            count,
            Parsed(
                File(**file),
                named,
                content,
                rows and tuple(rows),
                tuple(Notice(**each) for each in notices),
            ),
        )
        for upload, place, count, file, named, rows, notices in about["files"]
    ]
