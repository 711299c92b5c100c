"""A site's files. The store is the truth of which there are; a record holds what was found of
each when it was last read.
"""

import hashlib
from collections.abc import Iterator
from typing import Literal

from longwind.messages import MessagePart
from longwind.service.home import home
from longwind.service.state import table
from longwind.service.state.table import Record
from longwind.service.stores import File, Key

Role = Literal["mast", "attachment"]
ROLES: tuple[Role, ...] = ("mast", "attachment")


def prefix_of(role: Role, team: str, site: str) -> str:
    return f"{role}/{team}/{site}/"


def files_of(role: Role, team: str, site: str, reread: bool = False) -> Iterator[File]:
    return home().files.listed(prefix_of(role, team, site), reread)


class Verdict(Record, frozen=True):
    team: str
    site: str
    name: str
    etag: str
    reason: str | None  # why it was rejected
    parts: tuple[MessagePart, ...] | None = None  # of a reason that refers to options
    columns: list[str] = []  # of a rejected one, to choose from

    @property
    def key(self) -> Key:
        name = hashlib.sha256(self.name.encode()).hexdigest()
        return f"team#{self.team}", f"file#{self.site}#{name}"


def verdicts_of(team: str, site: str) -> dict[str, Verdict]:
    return {each.name: each for each in table.under(Verdict, (f"team#{team}", f"file#{site}#"))}
