"""The reanalysis that was fetched for a site shows where it is, so it goes when the site does."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager

from longwind.lake.fetch.points.cds_series import series_place
from longwind.lake.fetch.points.providers import PROVIDERS
from longwind.lake.storage.catalog import find_archive
from longwind.lake.storage.places import Tiling, find_tiling
from longwind.lake.storage.store import LakeStore
from longwind.service.home import home
from longwind.service.state import table
from longwind.service.state.jobs import Job, job_key
from longwind.service.state.lakes import own_lake
from longwind.service.state.sites import Site, find_site, site_key
from longwind.service.state.table import Record
from longwind.service.state.watches import Watch, watch_key
from longwind.service.stores import Key

Position = tuple[float, float]
_NO_SITE = ""


class Visit(Record, frozen=True):
    """A site's job may have fetched here. Its position can come from its files, or change."""

    team: str
    site: str
    lat: float
    lon: float

    @property
    def key(self) -> Key:
        return f"team#{self.team}", f"visit#{self.site}#{self.lat}#{self.lon}"


def _visits(team: str, start: str = "") -> list[Visit]:
    return list(table.under(Visit, (f"team#{team}", f"visit#{start}")))


def _positions(team: str) -> dict[str, set[Position]]:
    """By site. Release 0.2.0 noted no visits, so the watches and the jobs are asked too."""
    found: dict[str, set[Position]] = defaultdict(set)
    noted: list[Visit | Watch] = [*_visits(team), *table.under(Watch, watch_key(team, ""))]
    for each in noted:
        found[each.site].add((each.lat, each.lon))
    for job in table.under(Job, job_key(team, "")):
        asked = job.request.get("options", job.request)
        if None not in (asked.get("lat"), asked.get("lon")) and (job.site or not job.finished):
            found[job.site or _NO_SITE].add((asked["lat"], asked["lon"]))
    return found


def _places_for(positions: set[Position], tilings: dict[str, Tiling]) -> set[str]:
    """Those that a fetch for them makes, whether or not it got as far as a catalog."""
    places = {f"era5/{series_place(*each)[0]}" for each in positions}
    for dataset, tiling in tilings.items():
        for cell in filter(None, (tiling.grid.cell(*each) for each in positions)):
            places |= {f"{dataset}/{place}" for row in tiling.tiles_of(cell) for place in row}
    return places


def forget_site(team: str, site: str) -> None:
    """Erase its places from the team's lake, but for those that another site or a job needs."""
    positions, store = _positions(team), LakeStore.at(own_lake(team))
    if positions[site]:
        live = {each.id for each in table.under(Site, site_key(team, ""))} | {_NO_SITE}
        needed = {each for name in live - {site} for each in positions[name]}
        tilings = {name: found for name in PROVIDERS if (found := find_tiling(store, name))}
        for place in _places_for(positions[site], tilings) - _places_for(needed, tilings):
            archive = find_archive(store, place)
            if archive and any(archive.grid.cell(*each) for each in needed):
                continue  # a site on its edge
            store.delete(f"{place}/catalog.json")  # first, so that no reader finds half of it
            home().erase_from_lake(f"{store.url}/{place}")
    for visit in _visits(team, f"{site}#"):
        table.delete(visit.key)


@contextmanager
def visiting(team: str, site: str | None, lat: float, lon: float) -> Iterator[None]:
    """Around what may fetch for a site, which may be deleted meanwhile."""
    if site is None:
        yield
        return
    visit = Visit(team=team, site=site, lat=lat, lon=lon)
    table.save(visit)
    try:
        yield
    finally:
        if find_site(team, site) is None:
            table.save(visit)
            forget_site(team, site)
