"""Reading the bytes of each input file, from folders, zips and gzip files too."""

import gzip
import hashlib
import io
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePath, PurePosixPath

from longwind.documents.provenance import CitedFile
from longwind.errors import InputError
from longwind.outputs.listing import InputFile, ResultFinder, input_files, is_hidden
from longwind.system.disk import long_path
from longwind.tables import limits

_ZIP, _GZIP = b"PK\x03\x04", b"\x1f\x8b"
_ARCHIVE_ERRORS = (OSError, EOFError, zlib.error, zipfile.BadZipFile, RuntimeError, ValueError)


@dataclass(frozen=True)
class SourceFile:
    """The name and the unpacked content of one input file."""

    name: str
    data: bytes
    sha256: str  # of the file as it was given, before decompression
    was_named: bool  # whether the user named the file itself, and not its folder or zip

    def as_file(self, read_as: str | None = None) -> CitedFile:
        return CitedFile(name=self.name, sha256=self.sha256, format=read_as)


def describe_files(files: Sequence[str]) -> str:
    """Name a list of files in a message, as in "a.csv and 3 more"."""
    return "".join(files[:1]) + (f" and {len(files) - 1} more" if len(files) > 1 else "")


def is_workbook(data: bytes) -> bool:
    """Return whether the bytes are an Excel or OpenDocument workbook, which may be a zip."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return True
    ends = data[:4096] + data[-65536:]
    return data.startswith(b"PK") and (b"xl/workbook." in ends or b"opendocument.spread" in ends)


@contextmanager
def _unpacking(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _ARCHIVE_ERRORS as error:
        raise InputError(
            f"{name}: the archive is damaged, truncated or password-protected ({error}). Copy it "
            "again, or unpack it yourself."
        ) from None


def _open_zip(name: str, data: bytes, depth: int) -> zipfile.ZipFile:
    if depth >= limits.MAX_ZIP_DEPTH:
        raise InputError(
            f"{name}: zips are nested deeper than the limit of {limits.MAX_ZIP_DEPTH}. "
            "Unpack them, and give the folder."
        )
    return zipfile.ZipFile(io.BytesIO(data))


def _is_zip(data: bytes) -> bool:
    return data.startswith(_ZIP) and not is_workbook(data)


class _Unpacker:
    """Unpacks files, and counts them and their bytes against the limits."""

    def __init__(self, keep_extractions: bool) -> None:
        self.keep_extractions = keep_extractions
        self.bytes = self.files = 0

    def read(self, path: Path) -> bytes:
        full_path = long_path(path)
        try:
            limits.check_bytes(path.name, self.bytes + full_path.stat().st_size)
            with full_path.open("rb") as file:
                return (
                    file.read() if full_path.is_file() else self.read_within_limit(path.name, file)
                )
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}. Check the path.") from None

    def read_within_limit(self, name: str, file: io.BufferedIOBase) -> bytes:
        """Read a stream up to the size limit. The size that an archive states may be false."""
        pieces, size = [], self.bytes
        for piece in iter(lambda: file.read(1 << 24), b""):
            size += len(piece)
            limits.check_bytes(name, size)
            pieces.append(piece)
        return b"".join(pieces)

    def unpack(
        self, name: str, data: bytes, was_named: bool, depth: int = 0
    ) -> Iterator[SourceFile]:
        digest = hashlib.sha256(data).hexdigest()
        with _unpacking(name):
            if data.startswith(_GZIP):
                data = self.read_within_limit(name, gzip.GzipFile(fileobj=io.BytesIO(data)))
            if _is_zip(data):
                archive = _open_zip(name, data, depth)
                for member in self.members(name, archive):
                    inner_name = f"{name}/{member.filename}"
                    yield from self.unpack(
                        inner_name, archive.read(member), was_named=False, depth=depth + 1
                    )
                return
        self.bytes, self.files = self.bytes + len(data), self.files + 1
        limits.check_count(name, self.files)
        yield SourceFile(name, data, digest, was_named)

    def members(self, name: str, archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
        """List a zip's files by name, without hidden files and results."""
        limits.check_bytes(name, self.bytes + sum(m.file_size for m in archive.infolist()))
        files = [(PurePosixPath(m.filename), m) for m in archive.infolist() if not m.is_dir()]
        visible = [(path, member) for path, member in files if not is_hidden(path)]
        limits.check_count(name, self.files + len(visible))
        by_path: dict[PurePath, zipfile.ZipInfo] = dict(files)
        finder = ResultFinder(
            lambda path: archive.read(by_path[path]) if path in by_path else None,
            self.keep_extractions,
        )
        kept = [member for path, member in visible if not finder.is_left_out(PurePosixPath(), path)]
        return sorted(kept, key=lambda member: member.filename)


def _check_limits(files: Sequence[InputFile], keep_extractions: bool) -> None:
    """Unpack the zips without parsing them, so that too large an input is refused quickly."""
    unpacker = _Unpacker(keep_extractions)
    zips = [each for each in files if zipfile.is_zipfile(long_path(each.path))]
    unpacker.files = len(files) - len(zips)
    for each in zips:
        for _ in unpacker.unpack(each.name, unpacker.read(each.path), each.was_named):
            pass


def open_sources(paths: Sequence[Path], keep_extractions: bool = True) -> Iterator[SourceFile]:
    """Yield each file at or under these paths, except results. One is in memory at a time."""
    files = input_files(paths, keep_extractions)
    where = describe_files([str(path) for path in paths]) or "The list of paths"
    limits.check_count(where, len(files))
    # A pipe can be read only once.
    _check_limits([each for each in files if long_path(each.path).is_file()], keep_extractions)
    unpacker = _Unpacker(keep_extractions)
    for each in files:
        yield from unpacker.unpack(each.name, unpacker.read(each.path), each.was_named)
    if not unpacker.files:
        raise InputError(
            f"{where} holds no files, or only those that longwind wrote. Give the logger's file, "
            "or its folder."
        )


def open_source(path: Path) -> SourceFile:
    """Return the file at this path, and refuse a folder or zip that holds several."""
    first, *others = open_sources([path])
    if others:
        raise InputError(f"{path} holds {len(others) + 1} files. Name the one to use.")
    return first
