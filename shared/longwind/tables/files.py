"""Paths in, the bytes of each file out: folders are walked, and zip and gzip are unpacked."""

import gzip
import hashlib
import io
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from longwind.disk import long_path
from longwind.documents.provenance import File
from longwind.errors import InputError
from longwind.tables import limits

_DEEPEST = 3
_DAMAGE = (OSError, EOFError, zlib.error, zipfile.BadZipFile, RuntimeError, ValueError)


@dataclass(frozen=True)
class Source:
    name: str
    data: bytes
    sha256: str  # of the file as it was given, before gzip was undone
    was_named: bool  # the user named this very file, not a folder or zip that holds it

    def as_file(self, read_as: str | None = None) -> File:
        return File(name=self.name, sha256=self.sha256, format=read_as)


def is_workbook(data: bytes) -> bool:
    """Excel and OpenDocument workbooks are zips too."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return True
    ends = data[:4096] + data[-65536:]
    return data.startswith(b"PK") and (b"xl/workbook." in ends or b"opendocument.spread" in ends)


def _is_hidden(parts: Sequence[str]) -> bool:
    return any(part.startswith((".", "~$", "__MACOSX")) and part != ".." for part in parts)


class _Unpacker:
    def __init__(self) -> None:
        self.bytes = self.files = 0

    def path(self, path: Path) -> Iterator[Source]:
        if not (folder := long_path(path)).is_dir():
            yield from self.unpack(path.name, self.read(path), True, 0)
            return
        for file in sorted(folder.rglob("*")):
            inner = file.relative_to(folder)
            if file.is_file() and not _is_hidden(inner.parts):
                yield from self.unpack(inner.as_posix(), self.read(path / inner), False, 0)

    def read(self, path: Path) -> bytes:
        whole = long_path(path)
        try:
            limits.check_bytes(path.name, self.bytes + whole.stat().st_size)
            with whole.open("rb") as file:
                return file.read() if whole.is_file() else self.bounded(path.name, file)
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}. Check the path.") from None

    def bounded(self, name: str, file: io.BufferedIOBase) -> bytes:
        """A stream's bytes, since the size that an archive states may be false."""
        pieces, size = [], self.bytes
        while piece := file.read(1 << 24):
            size += len(piece)
            limits.check_bytes(name, size)
            pieces.append(piece)
        return b"".join(pieces)

    def unpack(self, name: str, data: bytes, was_named: bool, depth: int) -> Iterator[Source]:
        digest = hashlib.sha256(data).hexdigest()
        try:
            if data.startswith(b"\x1f\x8b"):
                data = self.bounded(name, gzip.GzipFile(fileobj=io.BytesIO(data)))
            if data.startswith(b"PK\x03\x04") and not is_workbook(data) and depth < _DEEPEST:
                yield from self.members(name, zipfile.ZipFile(io.BytesIO(data)), depth)
                return
        except InputError:
            raise
        except _DAMAGE as error:
            raise InputError(
                f"{name}: the archive is damaged, cut short or locked ({error}). "
                "Copy it again, or unpack it yourself."
            ) from None
        self.bytes, self.files = self.bytes + len(data), self.files + 1
        if self.files > limits.MAX_FILES:
            raise InputError(f"{name}: over {limits.MAX_FILES} files. Join them into fewer.")
        yield Source(name, data, digest, was_named)

    def members(self, name: str, archive: zipfile.ZipFile, depth: int) -> Iterator[Source]:
        limits.check_bytes(name, self.bytes + sum(m.file_size for m in archive.infolist()))
        for member in sorted(archive.infolist(), key=lambda each: each.filename):
            if not member.is_dir() and not _is_hidden(PurePosixPath(member.filename).parts):
                data = archive.read(member)
                yield from self.unpack(f"{name}/{member.filename}", data, False, depth + 1)


def open_sources(paths: Sequence[Path]) -> Iterator[Source]:
    """Every file at or under these paths, one in memory at a time."""
    unpacker = _Unpacker()
    for path in paths:
        yield from unpacker.path(path)
    if not unpacker.files:
        where = ", ".join(map(str, paths)) or "The list of paths"
        raise InputError(f"{where} holds no files. Give the logger's file, or its folder.")


def open_source(path: Path) -> Source:
    """The one file at this path."""
    first, *others = open_sources([path])
    if others:
        raise InputError(f"{path} holds {len(others) + 1} files. Name the one to use.")
    return first
