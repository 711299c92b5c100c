"""Local files as the service takes them."""

import io
import secrets
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import urllib3

from longwind.errors import InputError
from longwind.outputs.listing import input_files
from longwind.system.disk import Paths, paths_in, real_name
from longwind.system.workers import Progress

_PIECE = 1 << 16


def listed(paths: Paths) -> list[Path]:
    found = paths_in(paths)
    if found is None:
        raise InputError("The service takes files. Save the frame with to_csv, and give its path.")
    return found


@dataclass(frozen=True)
class Upload:
    name: str
    content: Path | bytes

    @property
    def size(self) -> int:
        try:
            return (
                self.content.stat().st_size if isinstance(self.content, Path) else len(self.content)
            )
        except OSError as error:
            raise InputError(f"{self.content!s}: {error.strerror}. Check the path.") from None

    def pieces(self, size: int) -> Iterator[bytes]:
        """The first `size` bytes, since a logger may be adding to the file."""
        try:
            with (
                self.content.open("rb")
                if isinstance(self.content, Path)
                else io.BytesIO(self.content) as file
            ):
                while size and (piece := file.read(min(size, _PIECE))):
                    size -= len(piece)
                    yield piece
        except OSError as error:
            raise InputError(f"{self.content!s}: {error.strerror}. Check the path.") from None
        if size:
            raise InputError(f"{self.name} shrank while it was being sent. Send it again.")


@dataclass(frozen=True)
class UploadBody:
    """A request's body in pieces, since the timeout holds for each piece. A retry starts again."""

    before: bytes
    file: Upload
    size: int
    after: bytes
    progress: Progress

    def __len__(self) -> int:
        return len(self.before) + self.size + len(self.after)

    def __iter__(self) -> Iterator[bytes]:
        yield self.before
        sent = 0
        for piece in self.file.pieces(self.size):
            yield piece
            sent += len(piece)
            self.progress(sent, self.size)
        yield self.after


def form_around(fields: Mapping[str, str]) -> tuple[bytes, bytes, str]:
    """What stands before a file in a multipart form, what after it, and the form's type."""
    mark = secrets.token_hex(16)
    body, kind = urllib3.encode_multipart_formdata({**fields, "file": ("file", mark)})
    before, _, after = body.partition(mark.encode())
    return before, after, kind


def uploads_of(paths: Sequence[Path], keep_extractions: bool) -> list[Upload]:
    """List the files at or under these paths, as a local run would read them."""
    return [Upload(each.name, each.path) for each in input_files(paths, keep_extractions)]


def as_one_file(path: Path) -> Upload:
    """A file, or a folder as a zip, which reads the same."""
    if not path.exists():
        raise InputError(f"{path}: there is no such file. Check the path.")
    if not path.is_dir():
        return Upload(path.name, path)
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for each in uploads_of([path], keep_extractions=True):
            content = b"".join(each.pieces(each.size))
            archive.writestr(zipfile.ZipInfo(each.name), content, zipfile.ZIP_DEFLATED)
    return Upload(f"{real_name(path)}.zip", data.getvalue())


def unused(name: str, taken: set[str]) -> str:
    """Two files of one name must not replace each other, so the second goes in a folder."""
    own, number = name, 1
    while own in taken:
        number += 1
        own = f"{number}/{name}"
    taken.add(own)
    return own
