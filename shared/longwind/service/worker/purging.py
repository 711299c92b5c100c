"""Erasing everything that belongs to a deleted site."""

from longwind.service.backend import backend
from longwind.service.file_cache.store import parsed_prefix
from longwind.service.state import table
from longwind.service.state.files import ROLES, file_statuses, prefix_of
from longwind.service.state.jobs import jobs_of
from longwind.service.state.refresh_state import refresh_state_key
from longwind.service.state.sites import site_key
from longwind.service.worker.lake_purging import purge_reanalysis


def purge_site(team: str, site: str) -> None:
    """Erase a site's files, reanalysis, records and results.

    The files go first, so that a full disk has space for the other steps. The jobs go before their
    results, so that a job that is still running removes its own.
    """
    table.delete(site_key(team, site))
    for role in ROLES:
        backend().files.erase(prefix_of(role, team, site))
    purge_reanalysis(team, site)
    table.delete(refresh_state_key(team, site))
    for record in (*jobs_of(team, site), *file_statuses(team, site).values()):
        table.delete(record.key)
    for prefix in (parsed_prefix(team, site), f"result/{team}/{site}-"):
        backend().files.erase(prefix)
