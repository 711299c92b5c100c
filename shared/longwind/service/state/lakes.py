"""Which lake serves a team at a position.

The operator's comes first. Elsewhere each team fetches into a lake of its own, since a shared one
would tell of other teams' sites: by its extent, its versions, or how soon a job ends.
"""

from collections.abc import Sequence

from longwind.lake.extract.surroundings import find_surroundings
from longwind.lake.fetch.points.providers import PROVIDERS
from longwind.lake.storage.places import datasets_in
from longwind.lake.storage.store import LakeStore
from longwind.service.home import settings


def own_lake(team: str) -> str:
    """No dataset's name can start with an underscore, so no request can name this folder."""
    return f"{settings().lake_url}/_teams/{team}"


def lake_for(team: str, datasets: Sequence[str], lat: float, lon: float) -> str:
    store = LakeStore.at(settings().lake_url)
    if any(name.partition("@")[0].lower() not in PROVIDERS for name in datasets):
        return settings().lake_url
    found = (find_surroundings(store, name, lat, lon) for name in datasets or datasets_in(store))
    serves = all(found) if datasets else any(found)
    return settings().lake_url if serves else own_lake(team)
