"""Expanding paths as users type them: with ~, wildcards or Windows backslashes."""

import glob
import os
from pathlib import Path

from longwind.errors import InputError


def resolve_path(text: str, folder: Path) -> Path:
    """Resolve a typed path relative to a folder."""
    path = folder / os.path.expanduser(text)  # noqa: PTH111  (pathlib's raises for a stray ~)
    if os.name == "nt" or os.path.lexists(path):
        return path
    return Path(str(path).replace("\\", "/"))


def expand_wildcards(path: Path) -> list[Path]:
    """Return the files that match a pattern. Only * and ? are wildcards, as on Windows."""
    text = str(path).removeprefix("\\\\?\\")
    if not ("*" in text or "?" in text) or os.path.lexists(path):
        return [path]
    found = sorted(glob.glob(text.replace("[", "[[]")))  # noqa: PTH207  (it may be absolute)
    if not found:
        raise InputError(f"{path} matches no file. Check the path.")
    return list(map(Path, found))
