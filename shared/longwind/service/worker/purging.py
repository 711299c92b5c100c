"""Erasing all that a deleted site has left."""

from longwind.service.file_cache.store import parsed_prefix
from longwind.service.home import home
from longwind.service.state import table
from longwind.service.state.files import ROLES, prefix_of, verdicts_of
from longwind.service.state.jobs import jobs_of
from longwind.service.state.sites import site_key
from longwind.service.state.watches import watch_key
from longwind.service.worker.forgetting import forget_site


def purge_site(team: str, site: str) -> None:
    """The site's files go early, so that a full disk has room for the other steps. The jobs go
    before their results, so that one which is still running removes its own.
    """
    table.delete(site_key(team, site))
    for role in ROLES:
        home().files.erase(prefix_of(role, team, site))
    forget_site(team, site)
    table.delete(watch_key(team, site))
    for record in (*jobs_of(team, site), *verdicts_of(team, site).values()):
        table.delete(record.key)
    for prefix in (parsed_prefix(team, site), f"result/{team}/{site}-"):
        home().files.erase(prefix)
