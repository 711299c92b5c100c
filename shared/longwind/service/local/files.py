"""Files in a plain folder, which other programs may add to."""

import datetime
import io
import os
import shutil
import tempfile
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import IO, BinaryIO

from longwind.errors import InputError, StorageError
from longwind.service.local import room
from longwind.service.local.database import LAST, Database
from longwind.service.local.index import Entry, Index, enter, new_digest, strike
from longwind.service.local.links import ORIGIN, Links
from longwind.service.local.paths import is_free, plain_path, spare_path
from longwind.service.stores import File, Form
from longwind.system import disk


def _copied(source: IO[bytes], target: IO[bytes]) -> str:
    """Gives the ETag."""
    digest = new_digest()
    while piece := source.read(1 << 20):
        digest.update(piece)
        target.write(piece)
    return digest.hexdigest()


@contextmanager
def reaching_disk() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if disk.is_disk_full(error):
            raise disk.disk_full_error("the service's folder") from error
        raise StorageError(
            f"Cannot use the service's folder: {error.strerror or error}. Close "
            "any program that has the file open."
        ) from error


def remove_tree(path: Path) -> None:
    """Of a link, only the link goes."""
    with suppress(FileNotFoundError):
        is_folder = path.is_dir() and not path.is_symlink()
        disk.retry_if_locked(partial(shutil.rmtree, path) if is_folder else path.unlink)


class FileFolder:
    """`files/` holds each file, and `earlier/` the versions that the service replaced."""

    def __init__(self, folder: Path, database: Database, scratch: Path) -> None:
        self._shown, self._scratch = folder / "files", scratch
        self._root, self._earlier = (disk.long_path(folder / each) for each in ("files", "earlier"))
        self._database, self.index = database, Index(self._root, database)
        self.links = Links(database.note("signing key"))

    def listed(self, prefix: str, reread: bool = False) -> Iterator[File]:
        with reaching_disk():
            self.index.follow(prefix, reread)
        for each in self.index.under(prefix):
            landed = datetime.datetime.fromtimestamp(each.landed, datetime.UTC)
            yield File(each.key.removeprefix(prefix), each.bytes, each.etag, landed)

    def open(self, key: str) -> BinaryIO | None:
        entry = self.index.of(key)
        if entry is None:
            return None
        try:
            return disk.retry_if_locked(lambda: (self._root / entry.path).open("rb"))
        except FileNotFoundError:
            return None
        except OSError as error:
            raise InputError(
                f"Cannot read {key.rpartition('/')[2]}: {error.strerror}. Close the program that "
                "has it open, or check who may read it."
            ) from None

    def copy(self, key: str, target: BinaryIO) -> str | None:
        file = self.open(key)
        if file is None:
            return None
        with file:
            return _copied(file, target)

    def put(self, key: str, data: bytes) -> None:
        self.receive(key, io.BytesIO(data))

    def _etag_now(self, entry: Entry | None) -> str | None:
        """From the disk, since another program may have changed the file."""
        if entry is None or (file := self.open(entry.key)) is None:
            return None
        with file:
            is_same = entry.matches(os.fstat(file.fileno()))
            return entry.etag if is_same else _copied(file, io.BytesIO())

    def _keep_earlier(self, path: str) -> None:
        if (self._root / path).is_file():
            moment = datetime.datetime.now(datetime.UTC).strftime("%Y%m%dT%H%M%S.%f")
            folder, _, name = path.rpartition("/")
            site, draft = "/".join(folder.split("/")[:3]), self._scratch / uuid.uuid4().hex
            disk.retry_if_locked(lambda: shutil.copyfile(self._root / path, draft))
            disk.atomic_move(draft, self._earlier / site / f"{moment}-{disk.portable_name(name)}")

    def _path_for(self, key: str) -> str:
        path = plain_path(key)
        is_own = path == key or not (self._root / path).exists()  # else a dropped file may be there
        if is_own and is_free(self._root, path) and not self.index.has_path(path):
            return path
        return spare_path(key)

    def receive(
        self, key: str, source: IO[bytes], etag: str | None = None, landed: float | None = None
    ) -> bool:
        """Whether it was stored, which with an ETag needs the old file to have that. One that is
        given the time that it `landed` is no news.
        """
        draft = self._scratch / uuid.uuid4().hex
        try:
            with reaching_disk():
                with draft.open("wb") as target:
                    own_etag = _copied(source, target)
                room.check_room(self._scratch)
                with self._database.writing() as connection:
                    old = self.index.of(key)
                    had = self._etag_now(old)
                    if etag is not None and had not in (etag, own_etag):
                        return False
                    path = old.path if old else self._path_for(key)
                    if had != own_etag:
                        self._keep_earlier(path)
                    disk.atomic_move(draft, self._root / path)
                    status = (self._root / path).stat()
                    marks = status.st_size, status.st_mtime_ns, own_etag, landed or time.time()
                    enter(connection, Entry(key, path, *marks), is_news=landed is None)
            return True
        finally:
            draft.unlink(missing_ok=True)

    def remove(self, key: str, etag: str | None = None) -> bool:
        with reaching_disk(), self._database.writing() as connection:
            entry = self.index.of(key)
            if etag is not None and self._etag_now(entry) != etag:
                return False
            if entry:
                self._keep_earlier(entry.path)
                remove_tree(self._root / entry.path)
                strike(connection, entry)
        return True

    def erase(self, prefix: str) -> None:
        folder, _, start = prefix.rpartition("/")
        with reaching_disk(), self._database.writing() as connection:
            for top in (self._root / plain_path(folder), self._earlier / plain_path(folder)):
                if not start:
                    remove_tree(top)
                for path in list(top.iterdir()) if top.is_dir() else ():
                    if path.name.startswith(start):
                        remove_tree(path)
            statement = "DELETE FROM files WHERE key BETWEEN ? AND ?"
            connection.execute(statement, (prefix, prefix + LAST))

    def link(self, key: str, disposition: str) -> str:
        return self.links.url("GET", key=key, disposition=disposition)

    def form(self, key: str, etag: str | None = None, token_id: str | None = None) -> Form:
        return Form(self.links.url("POST", key=key, etag=etag, token_id=token_id))

    def check_room(self, size: int) -> None:
        """On its way in, an upload lies twice among the temporary files, and once here."""
        temporary = Path(tempfile.gettempdir())
        is_one_disk = temporary.stat().st_dev == self._scratch.stat().st_dev
        room.check_room(self._scratch, 3 * size if is_one_disk else size)
        room.check_room(temporary, 2 * size)

    def origin(self) -> str:
        return ORIGIN.get()

    def address(self, prefix: str) -> str:
        """The folder is made, so that there is one to drop files in."""
        path = plain_path(prefix.removesuffix("/"))
        with reaching_disk():
            (self._root / path).mkdir(parents=True, exist_ok=True)
        return f"{self._shown / path}{os.sep}"

    def site_prefixes(self) -> list[str]:
        """Of every folder that mast files may be dropped in."""
        with reaching_disk():
            found = (path.relative_to(self._root) for path in self._root.glob("mast/*/*"))
            return [f"{path.as_posix()}/" for path in found if str(path).isascii()]
