"""Keeping the service able to respond, and to delete a site, when its disk is full.

Even a deletion must first be written to the database. So a reserve file holds some space, and
releases it in steps when the database needs it. Nothing else may use that space.
"""

import os
import shutil
from contextlib import suppress
from pathlib import Path

from longwind.system.disk import disk_full_error

RESERVE = "full-disk.reserve"
_RESERVE_BYTES, _STEP_BYTES = 8 << 20, 1 << 20
# Files and logs must leave this much free, which is more than one step.
_MARGIN_BYTES = 3 << 20


def has_space(folder: Path, size: int = 0) -> bool:
    return shutil.disk_usage(folder).free >= size + _MARGIN_BYTES


def check_space(folder: Path, size: int = 0) -> None:
    if not has_space(folder, size):
        raise disk_full_error(folder)


def fill_reserve(reserve: Path) -> None:
    with suppress(OSError), reserve.open("ab") as file:
        missing = max(0, _RESERVE_BYTES - file.tell())
        if missing and has_space(reserve.parent, missing):
            file.write(os.urandom(missing))  # random bytes, which no file system can compress


def release_step(reserve: Path) -> None:
    with suppress(OSError):
        os.truncate(reserve, max(0, reserve.stat().st_size - _STEP_BYTES))


def release_step_if_full(reserve: Path) -> None:
    with suppress(OSError):
        if shutil.disk_usage(reserve.parent).free < _STEP_BYTES // 2:
            release_step(reserve)
