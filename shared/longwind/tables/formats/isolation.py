"""Reading in a child process. The NetCDF C library can crash or hang on a damaged file, and must
not take the caller with it.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable

from longwind.errors import InputError
from longwind.tables.files import Source
from longwind.tables.table import Table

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
    answer = pickle.loads(child.stdout)
    if isinstance(answer, InputError):
        raise answer
    return answer


def serve() -> None:
    """The child's side. Only the answer goes to the real standard output."""
    read, source = pickle.load(sys.stdin.buffer)
    with os.fdopen(os.dup(1), "wb") as answers:
        os.dup2(2, 1)
        try:
            answer = read(source)
        except InputError as error:
            answer = error
        pickle.dump(answer, answers)
