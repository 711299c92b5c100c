"""A call's temporary files. They outlive a kill, so what the dead left is removed."""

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
    """A live call holds its folder's lock, and a kill frees it."""
    for folder in {path.with_suffix("") for path in root.glob(f"{_PREFIX}*")}:
        with suppress(Timeout), FileLock(folder.with_suffix(".lock"), timeout=0):
            _remove(folder)


@contextmanager
def scratch_folder(root: Path = _SYSTEM) -> Iterator[Path]:
    """While it lasts, every library's temporary files go in it too."""
    remove_leftovers(root)
    folder, usual = root / f"{_PREFIX}{uuid.uuid4().hex}", tempfile.tempdir
    with FileLock(folder.with_suffix(".lock")):
        folder.mkdir()
        tempfile.tempdir = str(folder)
        try:
            yield folder
        finally:
            tempfile.tempdir = usual
            _remove(folder)
