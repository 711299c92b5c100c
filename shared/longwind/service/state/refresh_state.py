"""Each site's state for the nightly refresh: its position, and where its references ended."""

import datetime
from collections.abc import Iterator

from longwind.service.state import table
from longwind.service.state.table import StoredRecord
from longwind.service.stores import Key


def refresh_state_key(team: str, site: str) -> Key:
    return "refresh", f"watch#{team}#{site}"


class RefreshState(StoredRecord, frozen=True):
    team: str
    site: str
    lat: float
    lon: float
    datasets: tuple[str, ...]
    is_fetched: bool  # whether the datasets are in the team's own lake
    mast_end: datetime.datetime
    ends: dict[str, datetime.datetime]  # each dataset's end at the last correction

    @property
    def key(self) -> Key:
        return refresh_state_key(self.team, self.site)


def refresh_states() -> Iterator[RefreshState]:
    return table.with_prefix(RefreshState, ("refresh", "watch#"))
