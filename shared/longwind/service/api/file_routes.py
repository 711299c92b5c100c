"""The routes for a site's files."""

from typing import Annotated

from aws_lambda_powertools.event_handler import Response
from aws_lambda_powertools.event_handler.openapi.params import Query

from longwind.errors import InputError
from longwind.service import limits
from longwind.service.api.app import Limit, SiteId, app, is_upload_only, paged, team_site, token_id
from longwind.service.api.conditions import IfMatch, check_match, precondition_failed
from longwind.service.api.models import (
    FileView,
    Page,
    UploadForm,
    UploadRequest,
)
from longwind.service.api.problems import HttpError
from longwind.service.backend import backend
from longwind.service.state import jobs
from longwind.service.state.files import (
    FileStatus,
    Role,
    file_statuses,
    files_of,
    prefix_of,
)
from longwind.service.state.sites import Site
from longwind.service.stores import StoredFile

NameQuery = Query(min_length=1, max_length=1024)


def _etag_of(site: Site, role: Role, name: str) -> str | None:
    return next((f.etag for f in files_of(role, site.team, site.id) if f.name == name), None)


def _condition(site: Site, role: Role, name: str, if_match: str | None) -> str | None:
    """Check If-Match, and return the ETag that the store must still find when it writes."""
    if if_match is None:
        return None
    if role != "attachment":
        raise InputError("If-Match is for sites and attachments. Leave it out for a mast's file.")
    etag = _etag_of(site, role, name)
    check_match(if_match, etag, "attachment")
    return etag


@app.post("/v1/sites/<site>/uploads", summary="Get a form that uploads one file")
def create_upload(site: SiteId, upload: UploadRequest, if_match: IfMatch = None) -> UploadForm:
    found = team_site(site)
    if upload.role != "mast" and is_upload_only():
        raise HttpError(403, "This token can only upload mast files.")
    reason = limits.too_large(upload.name, upload.bytes or 0)
    if reason:
        raise HttpError(413, reason)
    etag = _condition(found, upload.role, upload.name, if_match)
    backend().files.check_space(upload.bytes or 0)
    key = prefix_of(upload.role, found.team, found.id) + upload.name
    form = vars(backend().files.form(key, etag, token_id()))
    return UploadForm(**form, expires_in_seconds=limits.LINK_SECONDS, max_bytes=limits.FILE_BYTES)


def _file_view(file: StoredFile, status: FileStatus | None) -> FileView:
    view = FileView(**vars(file), state="unread", reason=None)
    if status and status.etag == file.etag:
        view.state, view.reason = "rejected" if status.reason else "accepted", status.reason
        view.parts = status.parts
        view.columns = status.columns
    return view


@app.get("/v1/sites/<site>/files", summary="List a site's files, and why any was rejected")
def list_files(
    site: SiteId,
    role: Role = "mast",
    limit: Limit = 100,
    cursor: Annotated[str | None, NameQuery] = None,
) -> Page[FileView]:
    found = team_site(site)
    statuses = file_statuses(found.team, site) if role == "mast" else {}
    files = (file for file in files_of(role, found.team, site) if file.name > (cursor or ""))
    views = (_file_view(file, statuses.get(file.name)) for file in files)
    page = paged(views, limit, lambda file: file.name)
    for view in page["items"] if role == "attachment" else ():
        view.url = backend().files.link(prefix_of(role, found.team, site) + view.name, "attachment")
    return Page(**page)


@app.delete("/v1/sites/<site>/files", summary="Remove a file from the site", status_code=204)
def delete_file(
    site: SiteId, name: Annotated[str, NameQuery], role: Role = "mast", if_match: IfMatch = None
) -> Response[None]:
    """The file's versions are kept, because earlier results were computed from them."""
    found = team_site(site)
    if _etag_of(found, role, name) is None:
        raise HttpError(404, "The site has no such file. Check its name and its role.")
    key = prefix_of(role, found.team, site) + name
    if not backend().files.remove(key, _condition(found, role, name, if_match)):
        raise precondition_failed("attachment")
    if role == "mast":  # the intake does this too, but moto sends no removal events
        jobs.schedule_correction(found.team, site)
    return Response(204)
