"""Reading a file in a child process.

The NetCDF C library can crash or hang on a damaged file, which must not stop the caller. A
malicious file could even take over the child, so the child replies in Arrow and JSON, which run no
code when they are read.
"""

import json
import os
import pickle
import subprocess
import sys
from collections.abc import Callable

import pyarrow as pa

from longwind.documents.notices import message_from_json, message_to_json
from longwind.errors import InputError
from longwind.tables.files import SourceFile
from longwind.tables.table import Column, FileTable, Station

_CHILD = f"from {__name__} import serve; serve()"
_BASE_TIMEOUT_SECONDS = 60
_BYTES_A_SECOND = 1_000_000


def read_in_subprocess(read: Callable[[SourceFile], FileTable], source: SourceFile) -> FileTable:
    """Run `read(source)` in another Python process that has the same import path."""
    child = subprocess.run(
        [sys.executable, "-P", "-c", _CHILD],
        input=pickle.dumps((read, source)),
        capture_output=True,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        timeout=_BASE_TIMEOUT_SECONDS + len(source.data) / _BYTES_A_SECOND,
    )
    if child.returncode:
        last_line = child.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise RuntimeError(last_line if child.returncode > 0 else "its reader crashed")
    reply = pa.ipc.open_stream(child.stdout).read_all()
    reply.validate(full=True)
    metadata = json.loads(reply.schema.metadata[b"about"])
    if "refused" in metadata:
        raise InputError(message_from_json(metadata["refused"]))
    columns = tuple(
        Column(str(name), values.to_pandas(), str(label), str(legend))
        for (name, label, legend), values in zip(metadata["columns"], reply.columns, strict=True)
    )
    lat, lon, zone = metadata["station"]
    return FileTable(
        source.name,
        str(metadata["format"]),
        columns,
        station=Station(lat=lat, lon=lon, timezone=zone),
    )


def _as_arrow(read: Callable[[SourceFile], FileTable], source: SourceFile) -> pa.Table:
    try:
        table = read(source)
    except InputError as error:
        refused = message_to_json(error.message)
        return pa.table({}, metadata={"about": json.dumps({"refused": refused})})
    metadata = {
        "format": table.format,
        "columns": [(each.name, each.label, each.legend) for each in table.columns],
        "station": (table.station.lat, table.station.lon, table.station.timezone),
    }
    values = {str(index): each.values for index, each in enumerate(table.columns)}
    return pa.table(values, metadata={"about": json.dumps(metadata)})


def serve() -> None:
    """Run the child process. Only its reply goes to the real standard output."""
    read, source = pickle.load(sys.stdin.buffer)
    with os.fdopen(os.dup(1), "wb") as replies:
        os.dup2(2, 1)
        table = _as_arrow(read, source)
        with pa.ipc.new_stream(replies, table.schema) as stream:
            stream.write_table(table)
