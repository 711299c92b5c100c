"""Temporary folders for Lambda calls, and the removal of those that killed calls left."""

import shutil
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

_SYSTEM, _PREFIX = Path(tempfile.gettempdir()), "longwind-call-"


def _remove(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    with suppress(OSError):
        folder.with_suffix(".lock").unlink()


def remove_leftovers(root: Path = _SYSTEM) -> None:
    """Remove the folders whose lock is free. A running call holds its folder's lock."""
    for folder in {path.with_suffix("") for path in root.glob(f"{_PREFIX}*")}:
        with suppress(Timeout), FileLock(folder.with_suffix(".lock"), timeout=0):
            _remove(folder)


@contextmanager
def scratch_folder(root: Path = _SYSTEM) -> Iterator[Path]:
    """Create a temporary folder that every library uses for its temporary files meanwhile."""
    remove_leftovers(root)
    folder, previous = root / f"{_PREFIX}{uuid.uuid4().hex}", tempfile.tempdir
    with FileLock(folder.with_suffix(".lock")):
        folder.mkdir()
        tempfile.tempdir = str(folder)
        try:
            yield folder
        finally:
            tempfile.tempdir = previous
            _remove(folder)
