"""Access to a lake's objects in a folder or a bucket. Keys are relative to the lake."""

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
    """Return the filesystem of a folder or an `s3://` URL, and the path within it."""
    if url.startswith("s3://"):
        retries = {"retries": {"mode": "standard", "max_attempts": 5}}
        s3 = import_optional("s3fs", "s3").S3FileSystem(
            use_listings_cache=False,
            endpoint_url=os.environ.get("AWS_ENDPOINT_URL_S3")
            or os.environ.get("AWS_ENDPOINT_URL"),
            # Otherwise it first asks for each object's size, which doubles the requests.
            max_concurrency=1,
            config_kwargs=retries | {"max_pool_connections": 32},
        )
        return s3, url.removeprefix("s3://").rstrip("/")
    if "://" in url and not url.startswith("file://"):
        raise InputError(f"{url}: give a folder, or an s3:// URL.")
    path = re.sub(r"^file://(/(?=[A-Za-z]:))?", "", url)  # as in file:///C:/lake
    folder = Path(path).expanduser().resolve()
    return fsspec.filesystem("file", auto_mkdir=True), folder.as_posix()


@dataclass(frozen=True)
class LakeStore:
    url: str

    @classmethod
    def at(cls, lake: str | os.PathLike[str]) -> "LakeStore":
        """Open a lake. A folder is made absolute, so that workers in other folders find it."""
        url = os.fspath(lake)
        return cls(url.rstrip("/") if url.startswith("s3://") else filesystem(url)[1])

    def __getstate__(self) -> dict[str, str]:
        return {"url": self.url}  # each process makes its own connection

    @cached_property
    def _filesystem(self) -> tuple[Any, str]:
        return filesystem(self.url)

    @contextmanager
    def _access(self) -> Iterator[tuple[Any, str]]:
        """Yield the filesystem and the root, and convert any failure to a StorageError."""
        try:
            yield self._filesystem
        except (InputError, StorageError):
            raise
        except Exception as error:  # botocore's errors have no common base with the system's.
            if is_disk_full(error):
                raise disk_full_error(self.url) from error
            raise StorageError(
                f"Cannot use the lake at {self.url}: {error or type(error).__name__}. "
                "Check the path, the credentials and the connection, and run it again."
            ) from error

    def get(self, key: str) -> bytes | None:
        """Read an object, or return None if it does not exist."""
        return self.get_many([key])[0]

    def get_many(self, keys: Sequence[str]) -> list[bytes | None]:
        """Read several objects concurrently."""
        with self._access() as (fs, root):
            paths = [f"{root}/{key}" for key in keys]
            # Unlike `cat`, this does not treat * or [ in a path as a pattern.
            found = fs.cat_ranges(
                paths, [None] * len(paths), [None] * len(paths), on_error="return"
            )
            for index, each in enumerate(found):
                if isinstance(each, PermissionError) and not self.url.startswith("s3://"):
                    found[index] = each = retry_if_locked(Path(paths[index]).read_bytes)
                if isinstance(each, Exception) and not isinstance(each, FileNotFoundError):
                    raise each
                if isinstance(each, Exception):
                    # Its traceback would keep the callers' arrays alive until the next garbage
                    # collection.
                    each.__traceback__ = None
        return [None if isinstance(each, Exception) else each for each in found]

    def put_many(self, objects: Mapping[str, bytes]) -> None:
        with self._access() as (fs, root):
            fs.pipe({f"{root}/{key}": data for key, data in objects.items()})

    def put(self, key: str, data: bytes) -> None:
        """Write one object atomically."""
        with self._access() as (fs, root):
            if self.url.startswith("s3://"):
                fs.pipe_file(f"{root}/{key}", data)
                return
            atomic_write(Path(root, key), data)

    def flush(self, folder: str) -> None:
        """Flush a folder's files to the disk, so that a power cut cannot leave them empty."""
        if self.url.startswith("s3://"):
            return
        with self._access() as (_, root):
            top = Path(root, folder)
            for path in (*top.rglob("*"), top, *top.parents[: len(Path(folder).parts)]):
                sync(path)

    @contextmanager
    def locked(self, folder: str) -> Iterator[None]:
        """Hold an exclusive lock on a folder. For a bucket, it covers only this machine."""
        from filelock import FileLock

        with self._access() as (_, root):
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
        """Compare and swap: write only if the object equals `old`, or is absent if that is None."""
        with self._access() as (fs, root):
            path = f"{root}/{key}"
            if not self.url.startswith("s3://"):
                from filelock import FileLock

                with FileLock(Path(path).with_name(".lock")):
                    unchanged = self.get(key) == old
                    if unchanged:
                        self.put(key, new)
                    return unchanged
            # The ETag is read first, so the write fails if the object changes after that.
            condition = {"mode": "create"} if old is None else {"IfMatch": fs.info(path)["ETag"]}
            if old is not None and self.get(key) != old:
                return False
            try:
                fs.pipe_file(path, new, **condition)
            except OSError as error:
                # A retry fails its own condition if the first attempt succeeded but its response
                # was lost.
                now = self.get(key)
                if now == old and error.errno not in (
                    errno.EEXIST,
                    errno.EINVAL,
                ):
                    raise
                return now == new
            return True

    def names(self, folder: str = "") -> list[str]:
        """List the names directly inside a folder."""
        with self._access() as (fs, root):
            try:
                paths = fs.ls(f"{root}/{folder}".rstrip("/"), detail=False)
            except FileNotFoundError:
                return []
        names = (path.rstrip("/").rpartition("/")[2] for path in paths)
        return sorted(name for name in names if not name.startswith("."))

    def sizes(self, folder: str) -> dict[str, int]:
        """Return the size in bytes of every object under a folder, by key."""
        with self._access() as (fs, root):
            found = fs.find(f"{root}/{folder}", detail=True)
        return {path[len(root) + 1 :]: info["size"] for path, info in found.items()}

    def delete(self, key: str) -> None:
        """Remove an object or a folder, if it exists."""
        with self._access() as (fs, root):
            path = f"{root}/{key}"
            if fs.exists(path):
                retry_if_locked(lambda: fs.rm(path, recursive=True))
