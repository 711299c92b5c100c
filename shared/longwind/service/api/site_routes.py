"""The routes for sites."""

import secrets
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Annotated

from aws_lambda_powertools.event_handler import Response
from aws_lambda_powertools.event_handler.openapi.params import Query

from longwind.methods import check_methods
from longwind.service.api.app import Limit, SiteId, app, current_team, paged, team_site
from longwind.service.api.conditions import IfMatch, check_match
from longwind.service.api.models import (
    Latest,
    Page,
    SiteFields,
    SiteView,
)
from longwind.service.api.problems import not_found
from longwind.service.api.submitting import IdempotencyKey, site_id_for
from longwind.service.backend import backend
from longwind.service.state import jobs, quotas, sites, table
from longwind.service.state.files import (
    prefix_of,
)
from longwind.service.state.sites import Site
from longwind.spec.keywords import Keywords
from longwind.spec.parsing import job_from
from longwind.studies import check_studies


def _check_options(keywords: Keywords) -> None:
    """Refuse at once any option that would fail whatever the files contain."""
    options = job_from(keywords).options
    check_studies(set(options.study) - {"all"})
    check_methods((options.method,), options)


def _view(site: Site) -> SiteView:
    prefix = backend().files.address(prefix_of("mast", site.team, site.id))
    return SiteView(**site.model_dump(), mast_prefix=prefix, etag=site.etag)


def _with_etag(site: Site, status: int = 200) -> Response[SiteView]:
    return Response(status, "application/json", _view(site), {"ETag": f'"{site.etag}"'})


def _with_latest(team: str, site: SiteView) -> SiteView:
    for job in jobs.jobs_of(team, site.id, page=8):
        if job.summary and not job.deleted:
            site.latest = Latest(job=job.id, finished=job.finished, summary=job.summary)
            break
    return site


def _edited(site: Site, fields: SiteFields) -> Site:
    site = site.replace(**fields.given())
    _check_options(site.options_with({}))
    return site


@app.post("/v1/sites", summary="Create a site", status_code=201)
def create_site(fields: SiteFields, key: IdempotencyKey = None) -> Response[SiteView]:
    site = _edited(Site(team=current_team(), id=site_id_for(key, fields.given())), fields)
    return _with_etag(table.save(site) or team_site(site.id), 201)


@app.get("/v1/sites", summary="List the team's sites")
def list_sites(
    limit: Limit = 50,
    cursor: Annotated[str | None, Query(pattern=f"^{sites.ID_PATTERN}$")] = None,
    latest: Annotated[bool, Query(description="add each one's current result")] = False,
) -> Page[SiteView]:
    found = table.with_prefix(Site, sites.site_key(current_team(), ""), cursor, page=limit + 1)
    page = paged(map(_view, found), limit, lambda site: site.id)
    if latest:
        with ThreadPoolExecutor(8) as pool:
            page["items"] = list(pool.map(partial(_with_latest, current_team()), page["items"]))
    return Page(**page)


@app.get("/v1/sites/<site>", summary="Get a site")
def get_site(site: SiteId) -> Response[SiteView]:
    return _with_etag(team_site(site))


@app.patch("/v1/sites/<site>", summary="Change the fields that are given")
def change_site(site: SiteId, fields: SiteFields, if_match: IfMatch = None) -> Response[SiteView]:
    def edited(old: Site) -> Site:
        new = _edited(old, fields)
        # otherwise this may be the retry of a change whose response was lost
        if new.etag != old.etag:
            check_match(if_match, old.etag, "site")
        return new

    stored = table.update(Site, sites.site_key(current_team(), site), edited)
    if stored is None:
        raise not_found("site")
    return _with_etag(stored)


@app.delete("/v1/sites/<site>", summary="Delete a site, its files and its results", status_code=204)
def delete_site(site: SiteId, if_match: IfMatch = None) -> Response[None]:
    """The site disappears at once, and a job erases its files and results."""
    found, purge = team_site(site), jobs.job_id(secrets.token_hex(8), 0)
    check_match(if_match, found.etag, "site")
    quotas.start(jobs.Job(team=found.team, id=purge, kind="purge", request={"site": site}))
    table.delete(found.key)
    return Response(204)
