"""What the service's rules stand on. `tests/service/test_stores.py` holds each home to it.

A store that fails raises `StorageError`, whatever its own library raised.
"""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import BinaryIO, Literal, Protocol

Key = tuple[str, str]  # a partition, and a place in its order
# "places" is the night's work for each site.
Queue = Literal["jobs", "places", "refresh"]


@dataclass(frozen=True)
class Document:
    text: str
    tag: str  # of the write that made it


class Documents(Protocol):
    def get(self, key: Key) -> Document | None: ...

    def swap(
        self, key: Key, old_tag: str, new: Document, due: float | None, expires: float | None
    ) -> bool:
        """Write it only if the key still has that tag, or with an empty tag has no document.
        The same write may be repeated. Some time after `expires`, the document goes.
        """

    def delete(self, key: Key) -> None: ...

    def under(
        self, prefix: Key, after: str | None, backwards: bool, page: int
    ) -> Iterator[Document]:
        """Those whose keys start so, from after the one whose key ends in `after`."""

    def overdue(self, moment: float) -> Iterator[Key]:
        """The keys of those whose `due` has passed. This may lag a little."""

    def tally(self, key: Key, expires: float) -> int:
        """Add one to a counter, and give the sum."""


@dataclass(frozen=True)
class File:
    name: str  # its key, without the prefix that was listed
    bytes: int
    etag: str
    landed: datetime.datetime


@dataclass(frozen=True)
class Form:
    """How to upload one file with no token."""

    url: str
    method: Literal["POST", "PUT"] = "POST"
    fields: dict[str, str] = field(default_factory=dict)
    headers: dict[str, str] = field(default_factory=dict)


class Files(Protocol):
    """A file that lands under `mast/`, or leaves it, is told to `state.intake`."""

    def listed(self, prefix: str, reread: bool = False) -> Iterator[File]:
        """List the files by name. The prefix ends in a slash.

        With `reread`, each ETag is that of the present content, even if another program changed
        the file and kept its size and its time.
        """

    def copy(self, key: str, target: BinaryIO) -> str | None:
        """Gives the ETag of what it wrote there, or None if there is no such file."""

    def put(self, key: str, data: bytes) -> None: ...

    def remove(self, key: str, etag: str | None = None) -> bool:
        """Its versions stay. Given an ETag that the file lacks, this does nothing, and is false."""

    def erase(self, prefix: str) -> None:
        """Remove every version of every file whose key starts so."""

    def link(self, key: str, disposition: str) -> str:
        """A URL that gives the file for `limits.LINK_SECONDS`."""

    def form(self, key: str, etag: str | None = None, token_id: str | None = None) -> Form:
        """With an ETag, the upload is answered 412 unless the file still has it. With the id of the
        token that asks, the file is not kept if that token or the site has gone by then.
        """

    def check_room(self, size: int) -> None:
        """Raise `DiskFullError` unless a file of this size fits."""

    def origin(self) -> str:
        """The scheme and the host of links and forms."""

    def address(self, prefix: str) -> str:
        """Where another program may put files under the prefix."""


class TokenRows(Protocol):
    """A row is a token's texts, with its `id` among them."""

    def get(self, name: str) -> dict[str, str] | None: ...

    def put(self, row: dict[str, str]) -> None: ...

    def all(self) -> Iterator[dict[str, str]]: ...
