"""Purging the reanalysis that was fetched for a deleted site, since it reveals the position."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager

from longwind.lake.fetch.points.cds_series import series_place
from longwind.lake.fetch.points.providers import PROVIDERS
from longwind.lake.storage.catalog import find_archive
from longwind.lake.storage.places import Tiling, find_tiling
from longwind.lake.storage.store import LakeStore
from longwind.service.backend import backend
from longwind.service.state import table
from longwind.service.state.jobs import Job, job_key
from longwind.service.state.lakes import team_lake
from longwind.service.state.refresh_state import RefreshState, refresh_state_key
from longwind.service.state.sites import Site, find_site, site_key
from longwind.service.state.table import StoredRecord
from longwind.service.stores import Key

Position = tuple[float, float]
_NO_SITE = ""


class FetchPosition(StoredRecord, frozen=True):
    """A position where a site's job may have fetched. A site's position can change."""

    team: str
    site: str
    lat: float
    lon: float

    @property
    def key(self) -> Key:
        return f"team#{self.team}", f"visit#{self.site}#{self.lat}#{self.lon}"


def _fetch_positions(team: str, start: str = "") -> list[FetchPosition]:
    return list(table.with_prefix(FetchPosition, (f"team#{team}", f"visit#{start}")))


def _positions(team: str) -> dict[str, set[Position]]:
    """Return each site's positions.

    Release 0.2.0 stored no `FetchPosition`, so the refresh states and the jobs are searched too.
    """
    found: dict[str, set[Position]] = defaultdict(set)
    stored: list[FetchPosition | RefreshState] = [
        *_fetch_positions(team),
        *table.with_prefix(RefreshState, refresh_state_key(team, "")),
    ]
    for each in stored:
        found[each.site].add((each.lat, each.lon))
    for job in table.with_prefix(Job, job_key(team, "")):
        options = job.request.get("options", job.request)
        if None not in (options.get("lat"), options.get("lon")) and (job.site or not job.finished):
            found[job.site or _NO_SITE].add((options["lat"], options["lon"]))
    return found


def _places_for(positions: set[Position], tilings: dict[str, Tiling]) -> set[str]:
    """Return the places that a fetch at these positions creates, even if it never finished."""
    places = {f"era5/{series_place(*each)[0]}" for each in positions}
    for dataset, tiling in tilings.items():
        for cell in filter(None, (tiling.grid.cell(*each) for each in positions)):
            places |= {f"{dataset}/{place}" for row in tiling.tiles_of(cell) for place in row}
    return places


def purge_reanalysis(team: str, site: str) -> None:
    """Erase a site's places from the team's lake, unless another site or a job needs them."""
    positions, store = _positions(team), LakeStore.at(team_lake(team))
    if positions[site]:
        live = {each.id for each in table.with_prefix(Site, site_key(team, ""))} | {_NO_SITE}
        needed = {each for name in live - {site} for each in positions[name]}
        known = {name: find_tiling(store, name) for name in PROVIDERS}
        tilings = {name: tiling for name, tiling in known.items() if tiling}
        for place in _places_for(positions[site], tilings) - _places_for(needed, tilings):
            archive = find_archive(store, place)
            if archive and any(archive.grid.cell(*each) for each in needed):
                continue  # another site lies on its edge
            # first, so that no reader finds a partial archive
            store.delete(f"{place}/catalog.json")
            backend().erase_from_lake(f"{store.url}/{place}")
    for position in _fetch_positions(team, f"{site}#"):
        table.delete(position.key)


@contextmanager
def fetching_for_site(team: str, site: str | None, lat: float, lon: float) -> Iterator[None]:
    """Record a fetch for a site, and purge it afterwards if the site was deleted meanwhile."""
    if site is None:
        yield
        return
    position = FetchPosition(team=team, site=site, lat=lat, lon=lon)
    table.save(position)
    try:
        yield
    finally:
        if find_site(team, site) is None:
            table.save(position)
            purge_reanalysis(team, site)
