"""Paths as people type them: with ~, with wildcards, and perhaps on Windows."""

import glob
import os
from pathlib import Path

from longwind.errors import InputError


def located(text: str, folder: Path) -> Path:
    """Return the path that the text stands for in that folder."""
    path = folder / os.path.expanduser(text)  # noqa: PTH111  (pathlib's raises for a stray ~)
    if os.name == "nt" or os.path.lexists(path):
        return path
    return Path(str(path).replace("\\", "/"))


def matches(path: Path) -> list[Path]:
    """Only * and ? are wild, as on Windows, where no name can hold them."""
    text = str(path).removeprefix("\\\\?\\")
    if not ("*" in text or "?" in text) or os.path.lexists(path):
        return [path]
    found = sorted(glob.glob(text.replace("[", "[[]")))  # noqa: PTH207  (it may be absolute)
    if not found:
        raise InputError(f"{path} matches no file. Check the path.")
    return list(map(Path, found))
