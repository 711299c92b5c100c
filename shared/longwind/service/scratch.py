"""A call's temporary files. Lambda keeps /tmp through a kill, so what the dead left is removed."""

import shutil
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

_ROOT, _PREFIX = Path(tempfile.gettempdir()), "longwind-call-"


def _remove(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    with suppress(OSError):
        folder.with_suffix(".lock").unlink()


def remove_leftovers() -> None:
    """A live call holds its folder's lock, and a kill frees it."""
    for folder in {path.with_suffix("") for path in _ROOT.glob(f"{_PREFIX}*")}:
        with suppress(Timeout), FileLock(folder.with_suffix(".lock"), timeout=0):
            _remove(folder)


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """While it lasts, every library's temporary files go in it too."""
    remove_leftovers()
    folder = _ROOT / f"{_PREFIX}{uuid.uuid4().hex}"
    with FileLock(folder.with_suffix(".lock")):
        folder.mkdir()
        tempfile.tempdir = str(folder)
        try:
            yield folder
        finally:
            tempfile.tempdir = str(_ROOT)
            _remove(folder)
