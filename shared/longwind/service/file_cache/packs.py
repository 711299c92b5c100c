"""A pack holds cached files of one layout in one Arrow table.

What another release wrote is not read, and its files are parsed again.
"""

import json
from collections.abc import Sequence
from dataclasses import asdict, replace
from itertools import pairwise

import pandas as pd
import pyarrow as pa
from pydantic import TypeAdapter

from longwind.documents.notices import Notice, message_from_json, message_to_json
from longwind.documents.provenance import CitedFile
from longwind.messages import Message
from longwind.service.file_cache.entries import CachedFile
from longwind.tables.table import Column, FileTable, Station, blank_values

FORMAT_VERSION = 4
_STATION = TypeAdapter(Station)


def _kind(values: pd.Series) -> str:
    if values.dtype.kind in "iuf":
        return "number"
    return "text" if values.dtype.kind == "O" else str(values.dtype)


def layout_of(entry: CachedFile) -> str:
    """All of a file's content but its values, as JSON. Files that agree in it can share a pack."""
    content = entry.content
    if isinstance(content, Message):
        return json.dumps({"problem": message_to_json(content)})
    if isinstance(content, Station):
        return json.dumps({"station": asdict(content)})
    columns = [(c.name, c.label, c.legend, _kind(c.values)) for c in content.columns]
    about = {"format": content.format, "holds": content.content_type, "time": content.time_columns}
    return json.dumps(about | {"station": asdict(content.station), "columns": columns})


def _joined_values(pieces: list[pd.Series]) -> pd.Series:
    if all(each.dtype == float and each.isna().all() for each in pieces):
        return blank_values(sum(map(len, pieces)))
    values = pd.concat(pieces, ignore_index=True) if len(pieces) > 1 else pieces[0]
    return Column("", values).text() if values.dtype == object else values


def packed(entries: Sequence[CachedFile]) -> list[CachedFile]:
    """Return entries of one layout, sharing one table that holds no other rows."""
    first = entries[0].content
    if not isinstance(first, FileTable):
        return list(entries)
    spans: list[tuple[FileTable, int, int]] = []
    ends = [0]
    for each in entries:
        assert isinstance(each.content, FileTable)
        start, end = each.rows
        ends.append(ends[-1] + end - start)
        if spans and spans[-1][0] is each.content and spans[-1][2] == start:
            start = spans.pop()[1]
        spans.append((each.content, start, end))
    columns = []
    for index, column in enumerate(first.columns):
        pieces = [
            table.columns[index].values.iloc[start:end].reset_index(drop=True)
            for table, start, end in spans
        ]
        columns.append(replace(column, values=_joined_values(pieces)))
    shared = replace(first, columns=tuple(columns), notices=())
    return [
        replace(each, content=shared, rows=rows)
        for each, rows in zip(entries, pairwise(ends), strict=True)
    ]


def pack_bytes(entries: Sequence[CachedFile]) -> bytes:
    """Return the pack of entries that are `packed`."""
    content = entries[0].content
    columns = content.columns if isinstance(content, FileTable) else ()
    arrays = {
        str(index): pa.array(each.values.to_numpy() if each.values.dtype == float else each.values)
        for index, each in enumerate(columns)
        if not (each.values.dtype == float and each.values.isna().all())
    }
    files = [
        [
            e.upload,
            e.place,
            e.count,
            e.file.to_dict(),
            e.was_named,
            e.rows,
            [n.to_dict() for n in e.notices],
        ]
        for e in entries
    ]
    about = {"format_version": FORMAT_VERSION, "files": files}
    table = pa.table(arrays, metadata={"about": json.dumps(about), "layout": layout_of(entries[0])})
    sink, options = pa.BufferOutputStream(), pa.ipc.IpcWriteOptions(compression="lz4")
    with pa.ipc.new_stream(sink, table.schema, options=options) as stream:
        stream.write_table(table)
    return sink.getvalue().to_pybytes()


def _content(held: pa.Table, rows: int) -> FileTable | Station | Message:
    layout = json.loads(held.schema.metadata[b"layout"])
    if "problem" in layout:
        return message_from_json(layout["problem"])
    station = _STATION.validate_python(layout["station"])
    if "columns" not in layout:
        return station
    there, blank = set(held.column_names), blank_values(rows)
    columns = tuple(
        Column(name, held[str(index)].to_pandas() if str(index) in there else blank, label, legend)
        for index, (name, label, legend, _) in enumerate(layout["columns"])
    )
    time = tuple(layout["time"])
    return FileTable(
        "",
        layout["format"],
        columns,
        station=station,
        time_columns=time,
        content_type=layout["holds"],
    )


def read_pack(data: bytes) -> list[CachedFile]:
    held = pa.ipc.open_stream(data).read_all()
    files = json.loads(held.schema.metadata[b"about"])["files"]
    content = _content(held, rows=files[-1][5][1])
    return [
        CachedFile(
            upload,
            place,
            count,
            CitedFile(**file),
            was_named,
            content,
            tuple(rows),
            tuple(Notice(**each) for each in notices),
        )
        for upload, place, count, file, was_named, rows, notices in files
    ]
