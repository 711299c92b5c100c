"""Local files as the service takes them."""

import io
import os
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from longwind.errors import InputError

Paths = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]


def listed(paths: Paths) -> list[Path]:
    several: Sequence[Any] = paths if isinstance(paths, list | tuple) else [paths]
    if not all(isinstance(each, str | os.PathLike) for each in several):
        raise InputError("The service takes files. Save the frame with to_csv, and give its path.")
    return [Path(each) for each in several]


def _bytes_of(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the path.") from None


def files_in(path: Path) -> Iterator[tuple[str, bytes]]:
    """A file, or each visible one in a folder by its path there."""
    if not path.is_dir():
        yield path.name, _bytes_of(path)
        return
    for file in sorted(path.rglob("*")):
        inner = file.relative_to(path)
        if file.is_file() and not any(part.startswith((".", "~$")) for part in inner.parts):
            yield inner.as_posix(), _bytes_of(file)


def as_one_file(path: Path) -> tuple[str, bytes]:
    """A file, or a folder as a zip, which reads the same."""
    if not path.is_dir():
        return path.name, _bytes_of(path)
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in files_in(path):
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return f"{path.resolve().name}.zip", data.getvalue()


def unused(name: str, taken: set[str]) -> str:
    """Two files of one name must not replace each other, so the second goes in a folder."""
    own, number = name, 1
    while own in taken:
        number += 1
        own = f"{number}/{name}"
    taken.add(own)
    return own
