"""The service from Python. Sites and jobs are the API's JSON, as dictionaries."""

import io
import logging
import os
import time
import uuid
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

from longwind.client.files import (
    Upload,
    UploadBody,
    as_one_file,
    form_around,
    listed,
    unused,
    uploads_of,
)
from longwind.client.http import Connection, message_in
from longwind.documents.base import Json
from longwind.errors import InputError, StorageError
from longwind.jobs.commands import CORRECT, job_for, study_command
from longwind.messages import Message
from longwind.outputs import kinds
from longwind.outputs.folder import OutputFolder
from longwind.spec.job import Job
from longwind.spec.keywords import KEYWORDS
from longwind.spec.parsing import job_from
from longwind.spec.writing import keywords_of, named_paths
from longwind.system.disk import Paths
from longwind.system.workers import progress_callback

if TYPE_CHECKING:
    import pandas as pd

_log = logging.getLogger(__name__)


def _id(thing: str | Json) -> str:
    return quote(thing if isinstance(thing, str) else thing["id"], safe="@")


def _files_of(job: Job) -> dict[Path, Upload]:
    """Return the job's attachments, once it is found to be one that the service can run."""
    if job.options.lake is not None or job.options.fetch or job.options.offline:
        raise InputError(
            Message("The service uses its own lake. Leave out {lake}, {fetch} and {offline}.")
        )
    if job.has_frames or isinstance(keywords_of(job).get("reference"), dict):
        raise InputError("The service takes paths, and the references as a list of them.")
    for path in job.site.data:
        if not path.exists():
            raise InputError(f"{path}: there is no such file. Check the path.")
    return {path: as_one_file(path) for path in named_paths(job.without_mast())}


def _for_standing_references(job: Job, options: Json) -> Json:
    """Return the options that are for the site's own references, in a job that names none."""
    if job.references:
        return {}
    given = {name: value for name, value in options.items() if value is not None}
    return {name: value for name, value in given.items() if KEYWORDS[name].is_for_references}


class Client:
    """A team's connection to the service. The token is by default `LONGWIND_TOKEN`'s.

    A site or a job is given as its id or its dictionary. What the service refuses raises
    `InputError`, and its own failure raises `StorageError`.
    """

    def __init__(self, url: str, token: str | None = None) -> None:
        token = (token or os.environ.get("LONGWIND_TOKEN", "")).strip()
        if not token:
            raise InputError("The service needs a token. Set LONGWIND_TOKEN.")
        self._http = Connection(url, token)

    def _all(self, path: str, **query: Any) -> Iterator[Json]:
        page = self._http.call("GET", path, **query)
        yield from page["items"]
        while page["next"]:
            page = self._http.call("GET", path, cursor=page["next"], **query)
            yield from page["items"]

    def _submit(self, path: str, body: Json, key: str | None = None) -> Json:
        return self._http.call("POST", path, body, key or uuid.uuid4().hex)

    def _fetch(self, file: Json) -> bytes:
        answer = self._http.send("GET", file["url"])
        if answer.status_code != 200:
            raise StorageError(f"Cannot fetch {file['name']} ({answer.status_code}). Try again.")
        return answer.content

    def _put(
        self, site: str | Json, name: str, file: Upload, role: str, etag: str | None = None
    ) -> None:
        size = file.size
        asked = {"name": name, "role": role, "bytes": size}
        form = self._http.call("POST", f"/sites/{_id(site)}/uploads", asked, etag=etag)
        before, after, kind = form_around(form["fields"])
        method, headers = form.get("method", "POST"), {"Content-Type": kind}
        if method == "PUT":
            before, after, headers = b"", b"", dict(form["headers"])
        with progress_callback(f"Uploading {name}") as progress:
            body = UploadBody(before, file, size, after, progress)
            answer = self._http.send(method, form["url"], data=body or b"", headers=headers)
        if answer.status_code == 412:
            raise InputError(f"{name} has changed meanwhile. Read it again, and change that.")
        if answer.status_code >= 300:
            is_json = answer.headers.get("Content-Type") == "application/json"  # S3's is XML
            advice = answer.json()["message"] if is_json else "Try again."
            raise StorageError(f"The upload of {name} failed ({answer.status_code}). {advice}")

    def datasets(self) -> list[Json]:
        """Each dataset's extent and freshness."""
        return list(self._all("/datasets"))

    def extract(self, dataset: str, lat: float, lon: float, **options: Any) -> "pd.DataFrame":
        """A point's series, with the options and the result of `longwind.extract`."""
        import pandas as pd

        point = {"dataset": dataset, "lat": lat, "lon": lon, "format": "parquet"}
        job = self.wait(self._submit("/extractions", point | options))
        series = next(file for file in job["files"] if file["name"] == "series.parquet")
        frame = pd.read_parquet(io.BytesIO(self._fetch(series)))
        frame.index, frame.attrs = frame.index.as_unit("s"), self.result(job)["about"]
        return frame

    def variability(self, dataset: str, lat: float, lon: float, **options: Any) -> Json:
        """A point's inter-annual variability and reference-period uncertainty."""
        path = f"/datasets/{_id(dataset)}/variability"
        return self._http.call("GET", path, lat=lat, lon=lon, **options)

    def create_site(self, **fields: Any) -> Json:
        """With any of `name`, `lat`, `lon`, `options` and `automatic`."""
        return self._submit("/sites", fields)

    def sites(self) -> list[Json]:
        """The team's sites."""
        return list(self._all("/sites"))

    def update_site(self, site: str | Json, *, if_match: str | None = None, **fields: Any) -> Json:
        """Change the fields given. `options` is replaced whole. With the site's `etag` as
        `if_match`, this is refused if someone has changed the site since.
        """
        return self._http.call("PATCH", f"/sites/{_id(site)}", fields, etag=if_match)

    def delete_site(self, site: str | Json) -> None:
        """Remove the site, its files and its results for good."""
        self._http.call("DELETE", f"/sites/{_id(site)}")

    def upload(
        self, site: str | Json, paths: Paths, role: str = "mast", *, if_match: str | None = None
    ) -> list[str]:
        """Add files or folders to the site, and give their names there.

        `role` is "mast", or "attachment" for a file that an option names. A file replaces an
        earlier one of its name; with `if_match`, only an attachment that still has that `etag`.
        """
        if role == "mast":
            files = uploads_of(listed(paths), keep_extractions=False)
        else:
            files = [as_one_file(path) for path in listed(paths)]
        names, taken = [], set[str]()
        for file in files:
            names.append(unused(file.name, taken))
            self._put(site, names[-1], file, role, if_match)
        return names

    def files(self, site: str | Json, role: str = "mast") -> list[Json]:
        """The site's files, and why any was rejected."""
        return list(self._all(f"/sites/{_id(site)}/files", role=role))

    def delete_file(self, site: str | Json, name: str, role: str = "mast") -> None:
        """Take a file out of the site's record."""
        self._http.call("DELETE", f"/sites/{_id(site)}/files", name=name, role=role)

    def submit(
        self,
        site: str | Json,
        *,
        idempotency_key: str | None = None,
        report: bool = True,
        **options: Any,
    ) -> Json:
        """Start a correction of the site's files. `options` go over the site's own, and those
        that take files name attachments. Without `report`, only the JSON is made.
        """
        body = {"options": options, "report": report}
        return self._submit(f"/sites/{_id(site)}/corrections", body, idempotency_key)

    def history(self, site: str | Json) -> list[Json]:
        """The site's corrections, the newest first."""
        return list(self._all(f"/sites/{_id(site)}/corrections"))

    def job(self, job: str | Json) -> Json:
        """The job as it stands now."""
        return self._http.call("GET", f"/jobs/{_id(job)}")

    def cancel(self, job: str | Json) -> Json:
        """Stop a job that has not ended. Gives the job as it then stands."""
        return self._http.call("POST", f"/jobs/{_id(job)}/cancellation")

    def pin(self, job: str | Json, pinned: bool = True) -> Json:
        """Keep a result for good, or no longer."""
        return self._http.call("PATCH", f"/jobs/{_id(job)}", {"pinned": pinned})

    def delete_job(self, job: str | Json) -> None:
        """Remove a job and its result for good."""
        self._http.call("DELETE", f"/jobs/{_id(job)}")

    def wait(self, job: str | Json, timeout: float = 3600) -> Json:
        """The job once it has succeeded. If it fails, its error is raised."""
        started, has_warned = time.monotonic(), False
        while (now := self.job(job))["status"] in ("queued", "running"):
            if now.get("stage") == "disk-full" and not has_warned:
                _log.warning("The service's disk is full. The job goes on when there is room.")
                has_warned = True
            waited = time.monotonic() - started
            if waited > timeout:
                raise StorageError(f"The job {now['id']} is still {now['status']}. Ask again.")
            time.sleep(min(max(waited / 10, 0.1), 5))
        error = now["error"]
        if error:
            raise (InputError if error["kind"] == "input" else StorageError)(message_in(error))
        return now

    def result(self, job: str | Json) -> Json:
        """A finished job's JSON: for a correction, what `Result.to_dict()` gives."""
        return self._http.call("GET", f"/jobs/{_id(job)}/result")

    def outputs(self, job: str | Json) -> dict[str, bytes]:
        """The content of each of a finished job's files, by name."""
        return {Path(file["name"]).name: self._fetch(file) for file in self.wait(job)["files"]}

    def download(self, job: str | Json, folder: str | os.PathLike[str]) -> Path:
        """Write a finished job's report and exports in the folder, as `write_results` does."""
        from longwind.report.folder import write_downloads

        name, files = self.job(job)["kind"], self.outputs(job)
        kind = {"correction": kinds.CORRECTION, "study": kinds.STUDY}.get(name)
        output = OutputFolder(Path(folder), kind or kinds.OutputKind(f"{name} job", tuple(files)))
        if kind is None and not output.can_write(kinds.RESULT):  # it may lie beside a correction
            files[f"{name}-{kinds.RESULT}"] = files.pop(kinds.RESULT)
        write_downloads(files, output)
        return Path(folder)

    def correct(
        self,
        mast: Paths,
        reference: Paths | None = None,
        method: str | None = None,
        period: str | Sequence[int] | None = None,
        *,
        site: str | Json | None = None,
        report: bool = True,
        **options: Any,
    ) -> Json:
        """Upload the files, correct them, and give the finished job.

        The arguments are those of `longwind.correct`, with paths only. With no `reference`, the
        service's lake is used. The files join `site`, or else make a new one, which is kept.
        """
        options |= {"mast": mast, "reference": reference, "method": method, "period": period}
        job = job_for(CORRECT, options) if site is None else job_from(options)
        files = _files_of(job)
        if site is None:
            place = job.options.model_dump(include={"name", "lat", "lon"})
            site = self.create_site(automatic=False, **place)
        options = _for_standing_references(job, options) | self._send_files(site, job, files)
        return self.wait(self.submit(site, report=report, **options))

    def study(
        self,
        name: str,
        mast: Paths | None = None,
        reference: Paths | None = None,
        period: str | Sequence[int] | None = None,
        *,
        site: str | Json | None = None,
        site_name: str | None = None,
        **options: Any,
    ) -> Json:
        """What `longwind.study` gives, with paths only. With no `reference`, the service's lake is
        used. It studies `site`'s files too; or else those given, which are not kept.
        """
        command = study_command(name)
        options |= {"mast": mast, "reference": reference, "period": period, "name": site_name}
        job = job_for(command, options) if site is None else job_from(options)
        files = _files_of(job)
        has_files = files or not job.site.is_empty
        own = self.create_site(automatic=False) if has_files and site is None else None
        try:
            site = site or own
            options = _for_standing_references(job, options) | self._send_files(site, job, files)
            body = {"site": site and _id(site), "options": options, "report": False}
            return self.result(self.wait(self._submit(f"/studies/{name}", body)))
        finally:
            if own:
                self.delete_site(own)

    def _send_files(self, site: Any, job: Job, files: dict[Path, Upload]) -> Json:
        """Upload the job's files, and return its keywords with each attachment by its name."""
        self.upload(site, job.site.data)
        names, taken = {}, set[str]()
        for path, file in files.items():
            names[path] = unused(file.name, taken)
            self._put(site, names[path], file, "attachment")
        keywords = keywords_of(job.without_mast(), names.__getitem__, with_defaults=True)
        return {name: each for name, each in keywords.items() if not KEYWORDS[name].traits.is_local}
