"""A site. Every key starts with its team, so no lookup can reach another team's site."""

import datetime
import hashlib
import json
from typing import Any

from pydantic import Field

from longwind.service.state import table
from longwind.service.state.table import StoredRecord
from longwind.service.stores import Key
from longwind.spec.keywords import Keywords
from longwind.spec.parsing import override_keywords

ID_PATTERN = "[0-9a-f]{16}"
# In a job's keywords, this is a placeholder for the mast files, which the worker reads itself.
MAST_PLACEHOLDER = {"mast": "mast"}


def site_key(team: str, site: str) -> Key:
    return f"team#{team}", f"site#{site}"


class Site(StoredRecord, frozen=True):
    team: str
    id: str
    name: str | None = None
    lat: float | None = None
    lon: float | None = None
    options: Keywords = {}
    automatic: bool = True
    created: datetime.datetime = Field(default_factory=table.now)
    file_removed: datetime.datetime | None = None  # when a mast file was last removed
    jobs: int = 0  # the number of its newest job
    runs: int = 0  # the number of its newest result
    pending: int | None = None  # the number of the newest automatic job
    pending_at: float = 0  # when that job was due, in Unix time

    @classmethod
    def upgraded(cls, stored: dict[str, Any]) -> dict[str, Any]:
        """Continue the run numbers after the job numbers, which older results used instead."""
        return stored | {"runs": stored["jobs"]} if stored.get("runs") is None else stored

    @property
    def key(self) -> Key:
        return site_key(self.team, self.id)

    @property
    def etag(self) -> str:
        """A hash of only the fields that users edit, so that starting a job does not change it."""
        fields = self.model_dump(include={"name", "lat", "lon", "options", "automatic"})
        return hashlib.sha256(json.dumps(fields, sort_keys=True).encode()).hexdigest()[:32]

    def options_with(self, overrides: Keywords) -> Keywords:
        """Return a job's options. An override of None resets an option to its default."""
        place = {"name": self.name, "lat": self.lat, "lon": self.lon}
        merged = override_keywords(place | self.options, overrides)
        return {name: value for name, value in merged.items() if value is not None}


def find_site(team: str, site: str) -> Site | None:
    return table.load(Site, site_key(team, site))
