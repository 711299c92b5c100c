"""A site's files.

The file store determines which files exist. A `FileStatus` records whether each one was accepted
when it was last read.
"""

import hashlib
from collections.abc import Iterator
from typing import Literal

from longwind.messages import MessagePart
from longwind.service.backend import backend
from longwind.service.state import table
from longwind.service.state.table import StoredRecord
from longwind.service.stores import Key, StoredFile

Role = Literal["mast", "attachment"]
ROLES: tuple[Role, ...] = ("mast", "attachment")


def prefix_of(role: Role, team: str, site: str) -> str:
    return f"{role}/{team}/{site}/"


def files_of(role: Role, team: str, site: str, reread: bool = False) -> Iterator[StoredFile]:
    return backend().files.listed(prefix_of(role, team, site), reread)


class FileStatus(StoredRecord, frozen=True):
    team: str
    site: str
    name: str
    etag: str
    reason: str | None  # why it was rejected
    parts: tuple[MessagePart, ...] | None = None  # the reason's parts, if it refers to options
    columns: list[str] = []  # a rejected file's columns, for the user to choose from

    @property
    def key(self) -> Key:
        name = hashlib.sha256(self.name.encode()).hexdigest()
        return f"team#{self.team}", f"file#{self.site}#{name}"


def file_statuses(team: str, site: str) -> dict[str, FileStatus]:
    return {
        each.name: each for each in table.with_prefix(FileStatus, (f"team#{team}", f"file#{site}#"))
    }
