"""A site's files."""

from typing import Annotated

from aws_lambda_powertools.event_handler import Response
from aws_lambda_powertools.event_handler.openapi.params import Query

from longwind.errors import InputError
from longwind.service import limits
from longwind.service.api.app import Limit, SiteId, app, is_upload_only, own_site, paged, token_id
from longwind.service.api.conditions import IfMatch, changed, check_match
from longwind.service.api.models import (
    FileView,
    Page,
    UploadForm,
    UploadRequest,
)
from longwind.service.api.problems import RefusalError
from longwind.service.home import home
from longwind.service.state import jobs
from longwind.service.state.files import (
    Role,
    Verdict,
    files_of,
    prefix_of,
    verdicts_of,
)
from longwind.service.state.sites import Site
from longwind.service.stores import File

NameQuery = Query(min_length=1, max_length=1024)


def _etag_of(site: Site, role: Role, name: str) -> str | None:
    return next((f.etag for f in files_of(role, site.team, site.id) if f.name == name), None)


def _condition(site: Site, role: Role, name: str, if_match: str | None) -> str | None:
    """The ETag that the store must still find when it writes."""
    if if_match is None:
        return None
    if role != "attachment":
        raise InputError("If-Match is for sites and attachments. Leave it out for a mast's file.")
    check_match(if_match, etag := _etag_of(site, role, name), "attachment")
    return etag


@app.post("/v1/sites/<site>/uploads", summary="Get a form that uploads one file")
def create_upload(site: SiteId, upload: UploadRequest, if_match: IfMatch = None) -> UploadForm:
    found = own_site(site)
    if upload.role != "mast" and is_upload_only():
        raise RefusalError(403, "This token can only upload mast files.")
    reason = limits.too_large(upload.name, upload.bytes or 0)
    if reason:
        raise RefusalError(413, reason)
    etag = _condition(found, upload.role, upload.name, if_match)
    home().files.check_room(upload.bytes or 0)
    key = prefix_of(upload.role, found.team, found.id) + upload.name
    form = vars(home().files.form(key, etag, token_id()))
    return UploadForm(**form, expires_in_seconds=limits.LINK_SECONDS, max_bytes=limits.FILE_BYTES)


def _file_view(file: File, verdict: Verdict | None) -> FileView:
    view = FileView(**vars(file), state="unread", reason=None)
    if verdict and verdict.etag == file.etag:
        view.state, view.reason = "rejected" if verdict.reason else "accepted", verdict.reason
        view.parts = verdict.parts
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
    site: SiteId, name: Annotated[str, NameQuery], role: Role = "mast", if_match: IfMatch = None
) -> Response[None]:
    """Its versions are kept, since earlier results rest on them."""
    found = own_site(site)
    if _etag_of(found, role, name) is None:
        raise RefusalError(404, "The site has no such file. Check its name and its role.")
    key = prefix_of(role, found.team, site) + name
    if not home().files.remove(key, _condition(found, role, name, if_match)):
        raise changed("attachment")
    if role == "mast":  # the intake does this too, but moto sends none
        jobs.correct_soon(found.team, site)
    return Response(204)
