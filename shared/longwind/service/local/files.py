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
from longwind.service.local import disk_space
from longwind.service.local.database import LAST, Database
from longwind.service.local.index import FileIndex, IndexedFile, add_entry, new_digest, remove_entry
from longwind.service.local.links import ORIGIN, Links
from longwind.service.local.paths import alternative_path, is_free, plain_path
from longwind.service.stores import SignedForm, StoredFile
from longwind.system import disk


def _copy_with_etag(source: IO[bytes], target: IO[bytes]) -> str:
    """Copy a stream, and return its ETag."""
    digest = new_digest()
    for chunk in iter(lambda: source.read(1 << 20), b""):
        digest.update(chunk)
        target.write(chunk)
    return digest.hexdigest()


@contextmanager
def disk_errors() -> Iterator[None]:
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
    """Remove a file or a folder. For a link, remove only the link."""
    with suppress(FileNotFoundError):
        is_folder = path.is_dir() and not path.is_symlink()
        disk.retry_if_locked(partial(shutil.rmtree, path) if is_folder else path.unlink)


class FileFolder:
    """`files/` holds each file, and `earlier/` the versions that the service replaced."""

    def __init__(self, folder: Path, database: Database, scratch: Path) -> None:
        self._display_root, self._scratch = folder / "files", scratch
        self._root, self._earlier = (disk.long_path(folder / each) for each in ("files", "earlier"))
        self._database, self.index = database, FileIndex(self._root, database)
        self.links = Links(database.get_value("signing key"))

    def listed(self, prefix: str, reread: bool = False) -> Iterator[StoredFile]:
        with disk_errors():
            self.index.sync(prefix, reread)
        for each in self.index.under(prefix):
            landed = datetime.datetime.fromtimestamp(each.landed, datetime.UTC)
            yield StoredFile(each.key.removeprefix(prefix), each.bytes, each.etag, landed)

    def open(self, key: str) -> BinaryIO | None:
        entry = self.index.get(key)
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
            return _copy_with_etag(file, target)

    def put(self, key: str, data: bytes) -> None:
        self.receive(key, io.BytesIO(data))

    def _current_etag(self, entry: IndexedFile | None) -> str | None:
        """Return the ETag from the disk, because another program may have changed the file."""
        if entry is None:
            return None
        file = self.open(entry.key)
        if file is None:
            return None
        with file:
            is_same = entry.matches(os.fstat(file.fileno()))
            return entry.etag if is_same else _copy_with_etag(file, io.BytesIO())

    def _keep_earlier(self, path: str) -> None:
        if (self._root / path).is_file():
            moment = datetime.datetime.now(datetime.UTC).strftime("%Y%m%dT%H%M%S.%f")
            folder, _, name = path.rpartition("/")
            site, draft = "/".join(folder.split("/")[:3]), self._scratch / uuid.uuid4().hex
            disk.retry_if_locked(lambda: shutil.copyfile(self._root / path, draft))
            disk.atomic_move(draft, self._earlier / site / f"{moment}-{disk.portable_name(name)}")

    def _path_for(self, key: str) -> str:
        path = plain_path(key)
        # otherwise a user's file may be there
        is_available = path == key or not (self._root / path).exists()
        if is_available and is_free(self._root, path) and not self.index.has_path(path):
            return path
        return alternative_path(key)

    def receive(
        self, key: str, source: IO[bytes], etag: str | None = None, landed: float | None = None
    ) -> bool:
        """Store a file, and return whether it was stored.

        With `etag`, the existing file must have that ETag. With `landed`, its time of arrival, the
        file is being migrated and is not reported to the intake.
        """
        draft = self._scratch / uuid.uuid4().hex
        try:
            with disk_errors():
                with draft.open("wb") as target:
                    new_etag = _copy_with_etag(source, target)
                disk_space.check_space(self._scratch)
                with self._database.writing() as connection:
                    old = self.index.get(key)
                    old_etag = self._current_etag(old)
                    if etag is not None and old_etag not in (etag, new_etag):
                        return False
                    path = old.path if old else self._path_for(key)
                    if old_etag != new_etag:
                        self._keep_earlier(path)
                    disk.atomic_move(draft, self._root / path)
                    status = (self._root / path).stat()
                    entry = IndexedFile(
                        key=key,
                        path=path,
                        bytes=status.st_size,
                        changed=status.st_mtime_ns,
                        etag=new_etag,
                        landed=landed or time.time(),
                    )
                    add_entry(connection, entry, notify=landed is None)
            return True
        finally:
            draft.unlink(missing_ok=True)

    def remove(self, key: str, etag: str | None = None) -> bool:
        with disk_errors(), self._database.writing() as connection:
            entry = self.index.get(key)
            if etag is not None and self._current_etag(entry) != etag:
                return False
            if entry:
                self._keep_earlier(entry.path)
                remove_tree(self._root / entry.path)
                remove_entry(connection, entry)
        return True

    def erase(self, prefix: str) -> None:
        folder, _, start = prefix.rpartition("/")
        with disk_errors(), self._database.writing() as connection:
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

    def form(self, key: str, etag: str | None = None, token_id: str | None = None) -> SignedForm:
        return SignedForm(self.links.url("POST", key=key, etag=etag, token_id=token_id))

    def check_space(self, size: int) -> None:
        """Check for space. An upload is stored twice among the temporary files, and once here."""
        temporary = Path(tempfile.gettempdir())
        is_one_disk = temporary.stat().st_dev == self._scratch.stat().st_dev
        disk_space.check_space(self._scratch, 3 * size if is_one_disk else size)
        disk_space.check_space(temporary, 2 * size)

    def origin(self) -> str:
        return ORIGIN.get()

    def address(self, prefix: str) -> str:
        """Return the folder for a prefix, and create it so that files can be dropped in."""
        path = plain_path(prefix.removesuffix("/"))
        with disk_errors():
            (self._root / path).mkdir(parents=True, exist_ok=True)
        return f"{self._display_root / path}{os.sep}"

    def site_prefixes(self) -> list[str]:
        """Return the prefix of every folder that mast files can be dropped in."""
        with disk_errors():
            found = (path.relative_to(self._root) for path in self._root.glob("mast/*/*"))
            return [f"{path.as_posix()}/" for path in found if str(path).isascii()]
