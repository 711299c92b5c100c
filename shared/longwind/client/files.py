"""Preparing local files for upload to the service."""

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

_CHUNK_BYTES = 1 << 16


def upload_paths(paths: Paths) -> list[Path]:
    found = paths_in(paths)
    if found is None:
        raise InputError("The service needs files. Save the frame with to_csv, and give its path.")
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

    def chunks(self, size: int) -> Iterator[bytes]:
        """Yield only the first `size` bytes, because a logger may still be appending."""
        try:
            with (
                self.content.open("rb")
                if isinstance(self.content, Path)
                else io.BytesIO(self.content) as file
            ):
                while size:
                    chunk = file.read(min(size, _CHUNK_BYTES))
                    if not chunk:
                        break
                    size -= len(chunk)
                    yield chunk
        except OSError as error:
            raise InputError(f"{self.content!s}: {error.strerror}. Check the path.") from None
        if size:
            raise InputError(f"{self.name} shrank while it was being sent. Send it again.")


@dataclass(frozen=True)
class UploadBody:
    """A request body that is sent in chunks, so that the timeout applies to each chunk.

    A retry iterates over it again from the start.
    """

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
        for chunk in self.file.chunks(self.size):
            yield chunk
            sent += len(chunk)
            self.progress(sent, self.size)
        yield self.after


def form_around(fields: Mapping[str, str]) -> tuple[bytes, bytes, str]:
    """Return the bytes before and after the file in a multipart form, and its content type."""
    mark = secrets.token_hex(16)
    body, kind = urllib3.encode_multipart_formdata({**fields, "file": ("file", mark)})
    before, _, after = body.partition(mark.encode())
    return before, after, kind


def uploads_of(paths: Sequence[Path], keep_extractions: bool) -> list[Upload]:
    """List the files at or under these paths, as a local run would read them."""
    return [Upload(each.name, each.path) for each in input_files(paths, keep_extractions)]


def as_one_file(path: Path) -> Upload:
    """Return a file as it is, or a folder as a zip, which the readers treat alike."""
    if not path.exists():
        raise InputError(f"{path}: there is no such file. Check the path.")
    if not path.is_dir():
        return Upload(path.name, path)
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for each in uploads_of([path], keep_extractions=True):
            content = b"".join(each.chunks(each.size))
            archive.writestr(zipfile.ZipInfo(each.name), content, zipfile.ZIP_DEFLATED)
    return Upload(f"{real_name(path)}.zip", data.getvalue())


def unique_name(name: str, used_names: set[str]) -> str:
    """Return an unused name and record it. A repeated name is put in a numbered folder."""
    unique, number = name, 1
    while unique in used_names:
        number += 1
        unique = f"{number}/{name}"
    used_names.add(unique)
    return unique
