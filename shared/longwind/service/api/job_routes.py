"""The routes that start jobs, follow them and return their results."""

import io
import json
from collections.abc import Callable
from typing import Annotated, Any

from aws_lambda_powertools.event_handler import Response
from aws_lambda_powertools.event_handler.openapi.params import Path, Query

from longwind.documents.base import Json
from longwind.documents.stored import upgraded
from longwind.errors import InputError
from longwind.jobs.commands import CORRECT, job_for, study_command
from longwind.service import limits
from longwind.service.api.app import Limit, SiteId, app, current_team, paged, team_site
from longwind.service.api.models import (
    JOB_DOCUMENTS,
    SCHEMAS,
    CorrectionRequest,
    ExtractionRequest,
    InspectionRequest,
    JobChange,
    JobRequest,
    JobView,
    Output,
    Page,
    StudyRequest,
)
from longwind.service.api.problems import HttpError, not_found
from longwind.service.api.submitting import IdempotencyKey, submit
from longwind.service.backend import backend
from longwind.service.state import jobs, table
from longwind.service.state.jobs import Job, JobKind, Status
from longwind.service.state.sites import MAST_PLACEHOLDER, find_site
from longwind.studies import STUDIES

JobId = Annotated[str, Path(pattern=f"^{jobs.ID_PATTERN}$")]


def _link(job: Job, name: str) -> str:
    return backend().files.link(job.outputs + name, f'attachment; filename="{name}"')


def job_view(job: Job) -> JobView:
    files = [
        Output(name=name, bytes=size, url=_link(job, name)) for name, size in job.files.items()
    ]
    marker = jobs.FetchingMarker(team=job.team, job=job.id)
    is_fetching = job.status == "running" and table.load(jobs.FetchingMarker, marker.key)
    waits_for = job.waits_for if job.status == "queued" else None
    shown = job.model_dump(exclude={"files"})
    return JobView(
        **shown,
        files=files,
        options=job.request.get("options"),
        stage="fetching" if is_fetching else waits_for,
    )


def _team_job(name: str) -> Job:
    job = table.load(Job, jobs.job_key(current_team(), name))
    if job is None or job.deleted or (job.site and not find_site(job.team, job.site)):
        raise not_found("job")
    return job


def _output(job: Job, name: str, media_type: str) -> Response[Any]:
    if job.status != "succeeded":
        advice = job.error.detail if job.error else "Ask again when it has succeeded."
        raise HttpError(409, f"The job's status is {job.status}. {advice}")
    if name not in job.files:
        raise HttpError(404, f"The job did not write {name}. Its `files` list what it wrote.")
    if job.files[name] > limits.REPLY_BYTES:
        return Response(303, headers={"Location": _link(job, name)})
    content = io.BytesIO()
    if backend().files.copy(job.outputs + name, content) is None:
        raise HttpError(404, f"The job's {name} is gone from storage. Run the job again.")
    headers = {"Content-Security-Policy": "sandbox"}
    return Response(200, media_type, content.getvalue().decode(), headers)


def _file_responses(media_type: str, schema: Json) -> Any:
    return {
        200: {"description": "The file", "content": {media_type: {"schema": schema}}},
        303: {"description": "The file is too large for a response; fetch it from Location"},
    }


@app.post("/v1/sites/<site>/corrections", summary="Correct the site's files", status_code=202)
def create_correction(
    site: SiteId, request: CorrectionRequest, key: IdempotencyKey = None
) -> JobView:
    found = team_site(site)
    job_for(CORRECT, request.options.given(), found.options_with({}) | MAST_PLACEHOLDER)
    return job_view(submit("correction", request.given(), key, found))


@app.post("/v1/sites/<site>/inspections", summary="Show how its files are read", status_code=202)
def create_inspection(
    site: SiteId, request: InspectionRequest, key: IdempotencyKey = None
) -> JobView:
    fields = request.given()
    return job_view(submit("inspection", fields, key, team_site(site), expendable=request.record))


@app.post(
    "/v1/sites/<site>/progress", summary="Follow the estimate month by month", status_code=202
)
def create_progress(site: SiteId, request: JobRequest, key: IdempotencyKey = None) -> JobView:
    """The next such job replaces this one."""
    return job_view(submit("progress", request.given(), key, team_site(site), expendable=True))


@app.post("/v1/studies/<study>", summary="Study a point, or a site's files", status_code=202)
def create_study(
    study: Annotated[str, Path(description=", ".join(STUDIES))],
    request: StudyRequest,
    key: IdempotencyKey = None,
) -> JobView:
    command = study_command(study)
    site = team_site(request.site) if request.site else None
    site_options = site.options_with({}) | MAST_PLACEHOLDER if site else None
    job_for(command, request.options.given(), site_options)
    fields = {"study": study, "report": request.report, "options": request.options.given()}
    return job_view(submit("study", fields, key, site))


@app.post("/v1/extractions", summary="Write a point's series to a file", status_code=202)
def create_extraction(request: ExtractionRequest, key: IdempotencyKey = None) -> JobView:
    return job_view(submit("extraction", request.model_dump(), key))


@app.get("/v1/sites/<site>/corrections", summary="List a site's corrections, the newest first")
def list_corrections(
    site: SiteId,
    status: Status | None = None,
    limit: Limit = 20,
    cursor: Annotated[str | None, Query(pattern=f"^{jobs.ID_PATTERN}$")] = None,
) -> Page[JobView]:
    """The site's current result is the one that `status=succeeded` and `limit=1` return."""
    return list_jobs(site, kind="correction", status=status, limit=limit, cursor=cursor)


@app.get("/v1/sites/<site>/jobs", summary="List a site's jobs, the newest first")
def list_jobs(
    site: SiteId,
    kind: JobKind | None = None,
    status: Status | None = None,
    limit: Limit = 20,
    cursor: Annotated[str | None, Query(pattern=f"^{jobs.ID_PATTERN}$")] = None,
) -> Page[JobView]:
    found = jobs.jobs_of(team_site(site).team, site, cursor, page=max(limit + 1, 10))
    if cursor and not cursor.startswith(site):
        raise InputError("That cursor belongs to another site's list. Start without one.")
    wanted = (
        j for j in found if kind in (None, j.kind) and status in (None, j.status) and not j.deleted
    )
    return Page(**paged(map(job_view, wanted), limit, lambda job: job.id))


@app.get("/v1/jobs/<job>", summary="Get a job's status, and links to its files")
def get_job(job: JobId) -> JobView:
    return job_view(_team_job(job))


def _update_job(name: str, edit: Callable[[Job], Job]) -> Job:
    job = table.update(
        Job, _team_job(name).key, lambda current: None if current.deleted else edit(current)
    )
    if job is None:
        raise not_found("job")
    if job.finished and not job.closed:  # a worker cleans up after it
        jobs.enqueue(job.key)
    return job


@app.post("/v1/jobs/<job>/cancellation", summary="Cancel a job that has not ended")
def cancel_job(job: JobId) -> JobView:
    def cancelled(current: Job) -> Job:
        if current.status in ("succeeded", "failed") or current.kind == "purge":
            raise HttpError(
                409, f"The job's status is {current.status}, so it cannot be cancelled."
            )
        return current.cancelled()

    return job_view(_update_job(job, cancelled))


@app.patch("/v1/jobs/<job>", summary="Name a site's result, pin it or unpin it")
def change_job(job: JobId, change: JobChange) -> JobView:
    """Changes the fields that are given."""

    def edited(current: Job) -> Job:
        if current.site is None or current.status != "succeeded":
            raise HttpError(409, "Only the result of a site's job can be pinned or named.")
        return current.replace(**change.given())

    return job_view(_update_job(job, edited))


@app.delete("/v1/jobs/<job>", summary="Delete a job and its result", status_code=204)
def delete_job(job: JobId) -> Response[None]:
    def deleted(current: Job) -> Job:
        if current.pinned:
            raise HttpError(409, "The result is pinned. Unpin it first.")
        return current.discarded()

    _update_job(job, deleted)
    return Response(204)


@app.get(
    "/v1/jobs/<job>/result",
    summary="Get a job's JSON, as the command line prints it",
    responses=_file_responses(
        "application/json", {"anyOf": [{"$ref": SCHEMAS + name} for name in JOB_DOCUMENTS]}
    ),
)
def get_result(job: JobId) -> Response[Any]:
    response = _output(_team_job(job), "result.json", "application/json")
    if response.body:
        response.body = json.dumps(upgraded(json.loads(response.body)))
    return response


@app.get(
    "/v1/jobs/<job>/report",
    summary="Get a job's report",
    responses=_file_responses("text/html", {"type": "string"}),
)
def get_report(job: JobId) -> Response[Any]:
    return _output(_team_job(job), "report.html", "text/html; charset=utf-8")
