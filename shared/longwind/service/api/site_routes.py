"""Sites and their files."""

import secrets
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Annotated

from aws_lambda_powertools.event_handler import Response
from aws_lambda_powertools.event_handler.openapi.params import Query

from longwind.errors import InputError
from longwind.methods import check_methods
from longwind.options import Given, MethodOptions
from longwind.service import limits
from longwind.service.api.app import Limit, SiteId, app, is_upload_only, own_site, paged, team
from longwind.service.api.models import (
    FileView,
    Latest,
    Page,
    SiteFields,
    SiteView,
    UploadForm,
    UploadRequest,
)
from longwind.service.api.problems import RefusalError, not_found
from longwind.service.api.submitting import IdempotencyKey, site_id_for
from longwind.service.home import home
from longwind.service.state import jobs, lanes, sites, table
from longwind.service.state.files import (
    Role,
    Verdict,
    files_of,
    prefix_of,
    verdicts_of,
)
from longwind.service.state.sites import Site
from longwind.service.stores import File
from longwind.studies import check_studies

NameQuery = Query(min_length=1, max_length=1024)


def check_options(options: Given) -> None:
    """Refuse at once what would fail whatever the files hold."""
    if ("lat" in options) != ("lon" in options):
        raise InputError("Give both lat and lon, or neither.")
    check_studies(set(options.get("study", ())) - {"all"})
    own = {name: value for name, value in options.items() if name in MethodOptions.model_fields}
    check_methods((options.get("method", "auto"),), MethodOptions.checked(**own))


def _view(site: Site) -> SiteView:
    prefix = home().files.address(prefix_of("mast", site.team, site.id))
    return SiteView(**site.model_dump(), mast_prefix=prefix)


def _with_latest(team: str, site: SiteView) -> SiteView:
    for job in jobs.jobs_of(team, site.id, page=8):
        if job.summary and not job.deleted:
            site.latest = Latest(job=job.id, finished=job.finished, summary=job.summary)
            break
    return site


def _edited(site: Site, fields: SiteFields) -> Site:
    site = site.but(**fields.given())
    check_options(site.options_with({}))
    return site


@app.post("/v1/sites", summary="Create a site", status_code=201)
def create_site(fields: SiteFields, key: IdempotencyKey = None) -> SiteView:
    site = _edited(Site(team=team(), id=site_id_for(key, fields.given())), fields)
    return _view(table.save(site) or own_site(site.id))


@app.get("/v1/sites", summary="List the team's sites")
def list_sites(
    limit: Limit = 50,
    cursor: Annotated[str | None, Query(pattern=f"^{sites.ID_PATTERN}$")] = None,
    latest: Annotated[bool, Query(description="add each one's current result")] = False,
) -> Page[SiteView]:
    found = table.under(Site, sites.site_key(team(), ""), cursor, page=limit + 1)
    page = paged(map(_view, found), limit, lambda site: site.id)
    if latest:
        with ThreadPoolExecutor(8) as pool:
            page["items"] = list(pool.map(partial(_with_latest, team()), page["items"]))
    return Page(**page)


@app.get("/v1/sites/<site>", summary="Get a site")
def get_site(site: SiteId) -> SiteView:
    return _view(own_site(site))


@app.patch("/v1/sites/<site>", summary="Change the fields that are given")
def change_site(site: SiteId, fields: SiteFields) -> SiteView:
    changed = table.change(Site, sites.site_key(team(), site), lambda old: _edited(old, fields))
    if changed is None:
        raise not_found("site")
    return _view(changed)


@app.delete("/v1/sites/<site>", summary="Delete a site, its files and its results", status_code=204)
def delete_site(site: SiteId) -> Response[None]:
    """The site goes at once, and a job erases the rest."""
    found, purge = own_site(site), jobs.job_id(secrets.token_hex(8), 0)
    lanes.start(jobs.Job(team=found.team, id=purge, kind="purge", request={"site": site}))
    table.delete(found.key)
    return Response(204)


@app.post("/v1/sites/<site>/uploads", summary="Get a form that uploads one file")
def create_upload(site: SiteId, upload: UploadRequest) -> UploadForm:
    found = own_site(site)
    if upload.role != "mast" and is_upload_only():
        raise RefusalError(403, "This token can only upload mast files.")
    if reason := limits.too_large(upload.name, upload.bytes or 0):
        raise RefusalError(413, reason)
    form = vars(home().files.form(prefix_of(upload.role, found.team, found.id) + upload.name))
    return UploadForm(**form, expires_in_seconds=limits.LINK_SECONDS, max_bytes=limits.FILE_BYTES)


def _file_view(file: File, verdict: Verdict | None) -> FileView:
    view = FileView(**vars(file), state="unread", reason=None)
    if verdict and verdict.etag == file.etag:
        view.state, view.reason = "rejected" if verdict.reason else "accepted", verdict.reason
        view.columns = verdict.columns
    return view


@app.get("/v1/sites/<site>/files", summary="List a site's files, and why any was rejected")
def list_files(
    site: SiteId,
    role: Role = "mast",
    limit: Limit = 100,
    cursor: Annotated[str | None, NameQuery] = None,
) -> Page[FileView]:
    found = own_site(site)
    verdicts = verdicts_of(found.team, site) if role == "mast" else {}
    files = (file for file in files_of(role, found.team, site) if file.name > (cursor or ""))
    views = (_file_view(file, verdicts.get(file.name)) for file in files)
    page = paged(views, limit, lambda file: file.name)
    for view in page["items"] if role == "attachment" else ():
        view.url = home().files.link(prefix_of(role, found.team, site) + view.name, "attachment")
    return Page(**page)


@app.delete("/v1/sites/<site>/files", summary="Take a file out of the record", status_code=204)
def delete_file(
    site: SiteId, name: Annotated[str, NameQuery], role: Role = "mast"
) -> Response[None]:
    """The bucket keeps its versions, since earlier results rest on them."""
    found = own_site(site)
    if all(file.name != name for file in files_of(role, found.team, site)):
        raise RefusalError(404, "The site has no such file. Check its name and its role.")
    key = prefix_of(role, found.team, site) + name
    home().files.remove(key)
    if role == "mast":  # the bucket's event does this too, but moto sends none
        jobs.correct_soon(found.team, site)
    return Response(204)
