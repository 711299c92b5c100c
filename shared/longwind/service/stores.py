"""The storage interfaces. `tests/service/test_stores.py` checks each backend against them.

A store that fails raises `StorageError`, whatever its own library raised.
"""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import BinaryIO, Literal, Protocol

Key = tuple[str, str]  # the partition key and the sort key
# The queue "places" carries the nightly refresh of each site's reanalysis.
Queue = Literal["jobs", "places", "refresh"]


@dataclass(frozen=True)
class StoredDocument:
    text: str
    tag: str  # identifies the write that stored it


class DocumentStore(Protocol):
    def get(self, key: Key) -> StoredDocument | None: ...

    def swap(
        self, key: Key, old_tag: str, new: StoredDocument, due: float | None, expires: float | None
    ) -> bool:
        """Compare and swap: write only if the key still has `old_tag`, and return whether it did.

        An empty tag means that the key must have no document. Repeating the same write succeeds.
        The document is deleted some time after `expires`.
        """

    def delete(self, key: Key) -> None: ...

    def under(
        self, prefix: Key, after: str | None, backwards: bool, page: int
    ) -> Iterator[StoredDocument]:
        """Yield the documents with this key prefix, starting after the key that ends in `after`."""

    def overdue(self, moment: float) -> Iterator[Key]:
        """Yield the keys of the documents whose `due` has passed. The list may lag a little."""

    def tally(self, key: Key, expires: float) -> int:
        """Add one to a counter, and return its new value."""


@dataclass(frozen=True)
class StoredFile:
    name: str  # its key, without the prefix that was listed
    bytes: int
    etag: str
    landed: datetime.datetime


@dataclass(frozen=True)
class SignedForm:
    """A signed form, with which one file can be uploaded without a token."""

    url: str
    method: Literal["POST", "PUT"] = "POST"
    fields: dict[str, str] = field(default_factory=dict)
    headers: dict[str, str] = field(default_factory=dict)


class FileStore(Protocol):
    """A store of files. It reports each change under `mast/` to `state.intake`."""

    def listed(self, prefix: str, reread: bool = False) -> Iterator[StoredFile]:
        """List the files by name. The prefix ends in a slash.

        With `reread`, each ETag is that of the current content, even if another program changed the
        file without changing its size or its modification time.
        """

    def copy(self, key: str, target: BinaryIO) -> str | None:
        """Copy a file into `target` and return its ETag, or None if there is no such file."""

    def put(self, key: str, data: bytes) -> None: ...

    def remove(self, key: str, etag: str | None = None) -> bool:
        """Remove a file and keep its versions. If `etag` does not match, only return False."""

    def erase(self, prefix: str) -> None:
        """Remove every version of every file with this key prefix."""

    def link(self, key: str, disposition: str) -> str:
        """Return a URL that serves the file for `limits.LINK_SECONDS`."""

    def form(self, key: str, etag: str | None = None, token_id: str | None = None) -> SignedForm:
        """Create a signed upload form.

        With `etag`, the upload gets status 412 unless the file still has that ETag. With
        `token_id`, the file is discarded if that token is no longer valid or the site was deleted.
        """

    def check_space(self, size: int) -> None:
        """Raise `DiskFullError` unless a file of this size fits."""

    def origin(self) -> str:
        """Return the scheme and the host that links and forms use."""

    def address(self, prefix: str) -> str:
        """Return the location where another program can put files under the prefix."""


class TokenStore(Protocol):
    """A store of tokens. Each row is a dictionary of strings that includes the token's `id`."""

    def get(self, name: str) -> dict[str, str] | None: ...

    def put(self, row: dict[str, str]) -> None: ...

    def all(self) -> Iterator[dict[str, str]]: ...
