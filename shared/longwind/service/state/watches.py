"""What the nights know of a site: where its references are, and how far they reached."""

import datetime
from collections.abc import Iterator

from longwind.service.state import table
from longwind.service.state.table import Record
from longwind.service.stores import Key


def watch_key(team: str, site: str) -> Key:
    return "refresh", f"watch#{team}#{site}"


class Watch(Record, frozen=True):
    team: str
    site: str
    lat: float
    lon: float
    datasets: tuple[str, ...]
    is_fetched: bool  # they are in the team's own lake
    mast_end: datetime.datetime
    ends: dict[str, datetime.datetime]  # of each dataset, at the last correction

    @property
    def key(self) -> Key:
        return watch_key(self.team, self.site)


def watches() -> Iterator[Watch]:
    return table.under(Watch, ("refresh", "watch#"))
