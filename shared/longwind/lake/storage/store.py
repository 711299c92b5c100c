"""A lake's objects, in a folder or a bucket. Keys are relative to the lake."""

import errno
import os
import re
import tempfile
import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import fsspec

from longwind.errors import InputError, StorageError
from longwind.system.disk import atomic_write, disk_full_error, is_disk_full, retry_if_locked, sync
from longwind.system.extras import import_optional


def filesystem(url: str) -> tuple[Any, str]:
    """The filesystem of a folder or an `s3://` URL, and the path in it."""
    if url.startswith("s3://"):
        retries = {"retries": {"mode": "standard", "max_attempts": 5}}
        s3 = import_optional("s3fs", "s3").S3FileSystem(
            use_listings_cache=False,
            endpoint_url=os.environ.get("AWS_ENDPOINT_URL_S3")
            or os.environ.get("AWS_ENDPOINT_URL"),
            max_concurrency=1,  # or it asks each object's size first, which doubles the requests
            config_kwargs=retries | {"max_pool_connections": 32},
        )
        return s3, url.removeprefix("s3://").rstrip("/")
    if "://" in url and not url.startswith("file://"):
        raise InputError(f"{url}: give a folder, or an s3:// URL.")
    path = re.sub(r"^file://(/(?=[A-Za-z]:))?", "", url)  # as in file:///C:/lake
    folder = Path(path).expanduser().resolve()
    return fsspec.filesystem("file", auto_mkdir=True), folder.as_posix()


@dataclass(frozen=True)
class Store:
    url: str

    @classmethod
    def at(cls, lake: str | os.PathLike[str]) -> "Store":
        """A folder is made absolute, so that workers in other folders find it."""
        url = os.fspath(lake)
        return cls(url.rstrip("/") if url.startswith("s3://") else filesystem(url)[1])

    def __getstate__(self) -> dict[str, str]:
        return {"url": self.url}  # each process makes its own connection

    @cached_property
    def _where(self) -> tuple[Any, str]:
        return filesystem(self.url)

    @contextmanager
    def _reaching(self) -> Iterator[tuple[Any, str]]:
        try:
            yield self._where
        except (InputError, StorageError):
            raise
        except Exception as error:  # botocore's errors share no base with the system's
            if is_disk_full(error):
                raise disk_full_error(self.url) from error
            raise StorageError(
                f"Cannot use the lake at {self.url}: {error or type(error).__name__}. "
                "Check the path, the credentials and the connection, and run it again."
            ) from error

    def get(self, key: str) -> bytes | None:
        """The object, or None if there is none."""
        return self.get_many([key])[0]

    def get_many(self, keys: Sequence[str]) -> list[bytes | None]:
        """The objects, fetched side by side."""
        with self._reaching() as (fs, root):
            paths = [f"{root}/{key}" for key in keys]
            # Unlike `cat`, this takes no * or [ in a path for a pattern.
            found = fs.cat_ranges(
                paths, [None] * len(paths), [None] * len(paths), on_error="return"
            )
            for index, each in enumerate(found):
                if isinstance(each, PermissionError) and not self.url.startswith("s3://"):
                    found[index] = each = retry_if_locked(Path(paths[index]).read_bytes)
                if isinstance(each, Exception) and not isinstance(each, FileNotFoundError):
                    raise each
                if isinstance(each, Exception):
                    # Its traceback would keep every caller's arrays until the next collection.
                    each.__traceback__ = None
        return [None if isinstance(each, Exception) else each for each in found]

    def put_many(self, objects: Mapping[str, bytes]) -> None:
        with self._reaching() as (fs, root):
            fs.pipe({f"{root}/{key}": data for key, data in objects.items()})

    def put(self, key: str, data: bytes) -> None:
        """Write one object so that a reader sees all of the old one or all of the new."""
        with self._reaching() as (fs, root):
            if self.url.startswith("s3://"):
                fs.pipe_file(f"{root}/{key}", data)
                return
            atomic_write(Path(root, key), data)

    def flush(self, folder: str) -> None:
        """Put a folder's files on the disk, so that no power cut can leave them empty."""
        if self.url.startswith("s3://"):
            return
        with self._reaching() as (_, root):
            top = Path(root, folder)
            for path in (*top.rglob("*"), top, *top.parents[: len(Path(folder).parts)]):
                sync(path)

    @contextmanager
    def locked(self, folder: str) -> Iterator[None]:
        """Keeps others from the same work meanwhile; for a bucket, those on this machine."""
        from filelock import FileLock

        with self._reaching() as (_, root):
            path = Path(root, folder, ".working")
            if self.url.startswith("s3://"):
                name = uuid.uuid5(uuid.NAMESPACE_URL, f"{self.url}/{folder}")
                path = Path(tempfile.gettempdir(), f"longwind-{name}.lock")
            lock = FileLock(path)
            lock.acquire()
        try:
            yield
        finally:
            lock.release()

    def swap(self, key: str, old: bytes | None, new: bytes) -> bool:
        """Write the object only if it still is `old`, or is absent where that is None."""
        with self._reaching() as (fs, root):
            path = f"{root}/{key}"
            if not self.url.startswith("s3://"):
                from filelock import FileLock

                with FileLock(Path(path).with_name(".lock")):
                    unchanged = self.get(key) == old
                    if unchanged:
                        self.put(key, new)
                    return unchanged
            # The tag is read first: if the object changes after that, the write fails.
            condition = {"mode": "create"} if old is None else {"IfMatch": fs.info(path)["ETag"]}
            if old is not None and self.get(key) != old:
                return False
            try:
                fs.pipe_file(path, new, **condition)
            except OSError as error:
                # A retry fails its own condition when the first try's answer was lost.
                now = self.get(key)
                if now == old and error.errno not in (
                    errno.EEXIST,
                    errno.EINVAL,
                ):
                    raise
                return now == new
            return True

    def names(self, folder: str = "") -> list[str]:
        """What lies directly in a folder."""
        with self._reaching() as (fs, root):
            try:
                paths = fs.ls(f"{root}/{folder}".rstrip("/"), detail=False)
            except FileNotFoundError:
                return []
        names = (path.rstrip("/").rpartition("/")[2] for path in paths)
        return sorted(name for name in names if not name.startswith("."))

    def sizes(self, folder: str) -> dict[str, int]:
        """The bytes of every object under a folder, by key."""
        with self._reaching() as (fs, root):
            found = fs.find(f"{root}/{folder}", detail=True)
        return {path[len(root) + 1 :]: info["size"] for path, info in found.items()}

    def delete(self, key: str) -> None:
        """Remove an object or a folder, if it is there."""
        with self._reaching() as (fs, root):
            path = f"{root}/{key}"
            if fs.exists(path):
                retry_if_locked(lambda: fs.rm(path, recursive=True))
