"""Choosing the lake that serves a team at a position.

The operator's lake comes first. Elsewhere, each team fetches into its own lake. A shared one would
reveal other teams' sites through its extent, its versions or how fast a job ends.
"""

from collections.abc import Sequence

from longwind.lake.extract.surroundings import find_surroundings
from longwind.lake.fetch.points.providers import PROVIDERS
from longwind.lake.storage.places import datasets_in
from longwind.lake.storage.store import LakeStore
from longwind.service.backend import settings


def team_lake(team: str) -> str:
    """Return the team's lake. No request can name it, as no dataset's name starts with `_`."""
    return f"{settings().lake_url}/_teams/{team}"


def lake_for(team: str, datasets: Sequence[str], lat: float, lon: float) -> str:
    store = LakeStore.at(settings().lake_url)
    if any(name.partition("@")[0].lower() not in PROVIDERS for name in datasets):
        return settings().lake_url
    found = (find_surroundings(store, name, lat, lon) for name in datasets or datasets_in(store))
    serves = all(found) if datasets else any(found)
    return settings().lake_url if serves else team_lake(team)
