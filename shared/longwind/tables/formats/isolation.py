"""Reading in a child process. The NetCDF C library can crash or hang on a damaged file, and must
not take the caller with it. A hostile file may even take the child over, so its answer is Arrow and
JSON, which run no code when they are read.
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
from longwind.tables.files import Source
from longwind.tables.table import Column, Station, Table

_CHILD = f"from {__name__} import serve; serve()"
_LEAST_SECONDS = 60
_BYTES_A_SECOND = 1_000_000


def read_apart(read: Callable[[Source], Table], source: Source) -> Table:
    """`read(source)`, run by another Python with this one's import path."""
    child = subprocess.run(
        [sys.executable, "-P", "-c", _CHILD],
        input=pickle.dumps((read, source)),
        capture_output=True,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        timeout=_LEAST_SECONDS + len(source.data) / _BYTES_A_SECOND,
    )
    if child.returncode:
        said = child.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise RuntimeError(said if child.returncode > 0 else "its reader crashed")
    sent = pa.ipc.open_stream(child.stdout).read_all()
    sent.validate(full=True)
    about = json.loads(sent.schema.metadata[b"about"])
    if "refused" in about:
        raise InputError(message_from_json(about["refused"]))
    columns = tuple(
        Column(str(name), values.to_pandas(), str(label), str(legend))
        for (name, label, legend), values in zip(about["columns"], sent.columns, strict=True)
    )
    lat, lon, zone = about["station"]
    return Table(
        source.name, str(about["format"]), columns, station=Station(lat=lat, lon=lon, timezone=zone)
    )


def _as_arrow(read: Callable[[Source], Table], source: Source) -> pa.Table:
    try:
        table = read(source)
    except InputError as error:
        refused = message_to_json(error.message)
        return pa.table({}, metadata={"about": json.dumps({"refused": refused})})
    about = {
        "format": table.format,
        "columns": [(each.name, each.label, each.legend) for each in table.columns],
        "station": (table.station.lat, table.station.lon, table.station.timezone),
    }
    values = {str(index): each.values for index, each in enumerate(table.columns)}
    return pa.table(values, metadata={"about": json.dumps(about)})


def serve() -> None:
    """The child's side. Only the answer goes to the real standard output."""
    read, source = pickle.load(sys.stdin.buffer)
    with os.fdopen(os.dup(1), "wb") as answers:
        os.dup2(2, 1)
        table = _as_arrow(read, source)
        with pa.ipc.new_stream(answers, table.schema) as stream:
            stream.write_table(table)
