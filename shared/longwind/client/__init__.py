"""The Python client of the service. Sites and jobs are the API's JSON, as dictionaries."""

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
    unique_name,
    upload_paths,
    uploads_of,
)
from longwind.client.http import Connection, message_in
from longwind.documents.base import Json
from longwind.errors import InputError, StorageError
from longwind.jobs.commands import CORRECT, job_for, study_command
from longwind.messages import Message
from longwind.outputs import kinds
from longwind.outputs.folder import OutputFolder
from longwind.spec.job import JobSpec
from longwind.spec.keywords import KEYWORDS
from longwind.spec.parsing import job_from
from longwind.spec.writing import keywords_of, named_paths
from longwind.system.disk import Paths
from longwind.system.workers import progress_callback

if TYPE_CHECKING:
    import pandas as pd

_log = logging.getLogger(__name__)


def _id(site_or_job: str | Json) -> str:
    return quote(site_or_job if isinstance(site_or_job, str) else site_or_job["id"], safe="@")


def _files_of(job: JobSpec) -> dict[Path, Upload]:
    """Check that the service can run the job, and return its attachments."""
    if job.options.lake is not None or job.options.fetch or job.options.offline:
        raise InputError(
            Message("The service uses its own lake. Leave out {lake}, {fetch} and {offline}.")
        )
    if job.has_frames or isinstance(keywords_of(job).get("reference"), dict):
        raise InputError("The service needs files. Give paths, and give the references as a list.")
    for path in job.site.data:
        if not path.exists():
            raise InputError(f"{path}: there is no such file. Check the path.")
    return {path: as_one_file(path) for path in named_paths(job.without_mast())}


def _site_reference_options(job: JobSpec, options: Json) -> Json:
    """Return the options that are for the site's own references, in a job that names none."""
    if job.references:
        return {}
    given = {name: value for name, value in options.items() if value is not None}
    return {name: value for name, value in given.items() if KEYWORDS[name].is_for_references}


class Client:
    """A team's connection to a longwind service.

    A site or a job is passed to the methods as its id or its dictionary. The examples of the
    methods continue from the one below.

    Parameters
    ----------
    url
        The service's URL. It must use https, unless it is on this machine.
    token
        The team's token. The default is the environment variable `LONGWIND_TOKEN`.

    Raises
    ------
    InputError
        From any method, if the service refuses the request or the token.
    StorageError
        From any method, if the service fails or cannot be reached.

    Examples
    --------
    >>> import longwind
    >>> client = longwind.Client(url)
    >>> site = client.create_site(name="Hill", lat=53.3049, lon=-6.212, automatic=False)
    >>> names = client.upload(site, "mast.csv.gz")
    >>> job = client.wait(client.submit(site, method="variance-ratio"))
    >>> job["status"]
    'succeeded'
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
        response = self._http.send("GET", file["url"])
        if response.status_code != 200:
            raise StorageError(f"Cannot fetch {file['name']} ({response.status_code}). Try again.")
        return response.content

    def _put(
        self, site: str | Json, name: str, file: Upload, role: str, etag: str | None = None
    ) -> None:
        size = file.size
        request = {"name": name, "role": role, "bytes": size}
        form = self._http.call("POST", f"/sites/{_id(site)}/uploads", request, etag=etag)
        before, after, content_type = form_around(form["fields"])
        method, headers = form.get("method", "POST"), {"Content-Type": content_type}
        if method == "PUT":
            before, after, headers = b"", b"", dict(form["headers"])
        with progress_callback(f"Uploading {name}") as progress:
            body = UploadBody(before, file, size, after, progress)
            response = self._http.send(method, form["url"], data=body or b"", headers=headers)
        if response.status_code == 412:
            raise InputError(
                f"{name} has changed since you read it. Read it again, and repeat the change."
            )
        if response.status_code >= 300:
            is_json = response.headers.get("Content-Type") == "application/json"  # S3's is XML
            advice = response.json()["message"] if is_json else "Try again."
            raise StorageError(f"The upload of {name} failed ({response.status_code}). {advice}")

    def datasets(self) -> list[Json]:
        """List the datasets in the service's lake.

        Returns
        -------
        Each dataset's name, extent and latest time.

        Examples
        --------
        >>> "merra2" in [dataset["dataset"] for dataset in client.datasets()]
        True
        """
        return list(self._all("/datasets"))

    def extract(self, dataset: str, lat: float, lon: float, **options: Any) -> "pd.DataFrame":
        """Extract the series at one position from the service's lake.

        Parameters
        ----------
        dataset
            The dataset's name.
        lat, lon
            The position, in degrees north and east.
        **options
            `height`, `period`, `interpolation` and `pressure`, as for `longwind.extract`.

        Returns
        -------
        The frame that `longwind.extract` returns.

        Examples
        --------
        >>> wind = client.extract("merra2", 53.3049, -6.212, period="2010-2010")
        >>> len(wind)
        8760
        """
        import pandas as pd

        point = {"dataset": dataset, "lat": lat, "lon": lon, "format": "parquet"}
        job = self.wait(self._submit("/extractions", point | options))
        series = next(file for file in job["files"] if file["name"] == "series.parquet")
        frame = pd.read_parquet(io.BytesIO(self._fetch(series)))
        frame.index, frame.attrs = frame.index.as_unit("s"), self.result(job)["about"]
        return frame

    def variability(self, dataset: str, lat: float, lon: float, **options: Any) -> Json:
        """Compute the inter-annual variability and reference-period uncertainty at a position.

        Parameters
        ----------
        dataset
            The dataset's name.
        lat, lon
            The position, in degrees north and east.
        **options
            The route's other query parameters, such as `height` in m.

        Returns
        -------
        The figures in percent of the mean speed, as a dictionary.

        Examples
        --------
        >>> client.variability("merra2", 53.3049, -6.212)["iav_percent"] > 0
        True
        """
        path = f"/datasets/{_id(dataset)}/variability"
        return self._http.call("GET", path, lat=lat, lon=lon, **options)

    def create_site(self, **fields: Any) -> Json:
        """Create a site.

        Parameters
        ----------
        **fields
            Any of `name`, `lat` and `lon` in degrees, `options` for its corrections, and
            `automatic`. Unless `automatic` is False, new mast files start a correction.

        Returns
        -------
        The new site.

        Examples
        --------
        >>> client.create_site(name="Valley", lat=53.3, lon=-6.2)["name"]
        'Valley'
        """
        return self._submit("/sites", fields)

    def sites(self) -> list[Json]:
        """List the team's sites.

        Returns
        -------
        A dictionary for each site.

        Examples
        --------
        >>> "Hill" in [each["name"] for each in client.sites()]
        True
        """
        return list(self._all("/sites"))

    def update_site(self, site: str | Json, *, if_match: str | None = None, **fields: Any) -> Json:
        """Change the given fields of a site.

        Parameters
        ----------
        site
            The site or its id.
        if_match
            The site's `etag`. If given, the change is refused if the site has changed since.
        **fields
            The fields of `create_site`. `options` replaces all of the site's options.

        Returns
        -------
        The changed site.

        Examples
        --------
        >>> client.update_site(site, name="Hill top")["name"]
        'Hill top'
        """
        return self._http.call("PATCH", f"/sites/{_id(site)}", fields, etag=if_match)

    def delete_site(self, site: str | Json) -> None:
        """Delete a site, its files and its results permanently.

        Parameters
        ----------
        site
            The site or its id.

        Examples
        --------
        >>> client.delete_site(client.create_site(name="Trial"))
        """
        self._http.call("DELETE", f"/sites/{_id(site)}")

    def upload(
        self, site: str | Json, paths: Paths, role: str = "mast", *, if_match: str | None = None
    ) -> list[str]:
        """Add files or folders to a site. A file replaces an earlier one of the same name.

        Parameters
        ----------
        site
            The site or its id.
        paths
            One path or a list of paths.
        role
            "mast", the default, for measurements, or "attachment" for a file that an option names.
        if_match
            An attachment's `etag`. If given, the attachment is replaced only if it is unchanged.

        Returns
        -------
        The names that the files have in the service.

        Examples
        --------
        >>> client.upload(site, "curve.csv", role="attachment")
        ['curve.csv']
        """
        if role == "mast":
            files = uploads_of(upload_paths(paths), keep_extractions=False)
        else:
            files = [as_one_file(path) for path in upload_paths(paths)]
        names, used_names = [], set[str]()
        for file in files:
            names.append(unique_name(file.name, used_names))
            self._put(site, names[-1], file, role, if_match)
        return names

    def files(self, site: str | Json, role: str = "mast") -> list[Json]:
        """List a site's files.

        Parameters
        ----------
        site
            The site or its id.
        role
            "mast", the default, or "attachment".

        Returns
        -------
        Each file's name and size and, if it was rejected, the reason.

        Examples
        --------
        >>> [file["name"] for file in client.files(site)]
        ['mast.csv.gz']
        """
        return list(self._all(f"/sites/{_id(site)}/files", role=role))

    def delete_file(self, site: str | Json, name: str, role: str = "mast") -> None:
        """Remove a file from a site.

        Parameters
        ----------
        site
            The site or its id.
        name
            The file's name in the service.
        role
            "mast", the default, or "attachment".

        Examples
        --------
        >>> client.delete_file(site, "curve.csv", role="attachment")
        """
        self._http.call("DELETE", f"/sites/{_id(site)}/files", name=name, role=role)

    def submit(
        self,
        site: str | Json,
        *,
        idempotency_key: str | None = None,
        report: bool = True,
        **options: Any,
    ) -> Json:
        """Start a correction of a site's files.

        Parameters
        ----------
        site
            The site or its id.
        idempotency_key
            Requests with the same key start only one job. By default each call has a new key.
        report
            Whether to write the report and the exports as well as the JSON. The default is True.
        **options
            The options of `longwind.correct`. They override the site's options, and those that take
            files name attachments.

        Returns
        -------
        The job, which may still be queued.

        Examples
        --------
        >>> second_job = client.submit(site, period="2005-2016", report=False)
        """
        body = {"options": options, "report": report}
        return self._submit(f"/sites/{_id(site)}/corrections", body, idempotency_key)

    def history(self, site: str | Json) -> list[Json]:
        """List a site's corrections.

        Parameters
        ----------
        site
            The site or its id.

        Returns
        -------
        The jobs, with the newest first.

        Examples
        --------
        >>> client.history(site)[0]["id"] == second_job["id"]
        True
        """
        return list(self._all(f"/sites/{_id(site)}/corrections"))

    def job(self, job: str | Json) -> Json:
        """Get a job's current state.

        Parameters
        ----------
        job
            The job or its id.

        Returns
        -------
        The job, with its `status` and, once it has succeeded, its `files`.

        Examples
        --------
        >>> client.job(job["id"])["kind"]
        'correction'
        """
        return self._http.call("GET", f"/jobs/{_id(job)}")

    def cancel(self, job: str | Json) -> Json:
        """Cancel a job that has not finished.

        Parameters
        ----------
        job
            The job or its id.

        Returns
        -------
        The job's state after the request.

        Examples
        --------
        >>> second_job = client.cancel(second_job)
        """
        return self._http.call("POST", f"/jobs/{_id(job)}/cancellation")

    def pin(self, job: str | Json, pinned: bool = True) -> Json:
        """Pin a job, so that its result is kept permanently.

        Parameters
        ----------
        job
            The job or its id.
        pinned
            True, the default, pins the job, and False unpins it.

        Returns
        -------
        The changed job.

        Examples
        --------
        >>> client.pin(job)["pinned"]
        True
        """
        return self._http.call("PATCH", f"/jobs/{_id(job)}", {"pinned": pinned})

    def delete_job(self, job: str | Json) -> None:
        """Delete a job and its result permanently.

        Parameters
        ----------
        job
            The job or its id.

        Examples
        --------
        >>> client.delete_job(second_job)
        """
        self._http.call("DELETE", f"/jobs/{_id(job)}")

    def wait(self, job: str | Json, timeout: float = 3600) -> Json:
        """Wait for a job to finish.

        Parameters
        ----------
        job
            The job or its id.
        timeout
            The longest wait, in seconds. The default is 3600.

        Returns
        -------
        The job, once it has succeeded.

        Raises
        ------
        InputError
            If the job failed because of its input.
        StorageError
            If it failed for another reason, or has not finished in time.

        Examples
        --------
        >>> client.wait(job, timeout=600)["status"]
        'succeeded'
        """
        started, has_warned = time.monotonic(), False
        current = self.job(job)
        while current["status"] in ("queued", "running"):
            if current.get("stage") == "disk-full" and not has_warned:
                _log.warning(
                    "The service's disk is full. The job will continue when there is room."
                )
                has_warned = True
            waited = time.monotonic() - started
            if waited > timeout:
                raise StorageError(
                    f"The job {current['id']} is still {current['status']}. Ask again."
                )
            time.sleep(min(max(waited / 10, 0.1), 5))
            current = self.job(job)
        error = current["error"]
        if error:
            raise (InputError if error["kind"] == "input" else StorageError)(message_in(error))
        return current

    def result(self, job: str | Json) -> Json:
        """Get a finished job's JSON document.

        Parameters
        ----------
        job
            The job or its id.

        Returns
        -------
        The document. For a correction it is what `Result.to_dict()` returns.

        Examples
        --------
        >>> client.result(job)["method"]
        'variance-ratio'
        """
        return self._http.call("GET", f"/jobs/{_id(job)}/result")

    def outputs(self, job: str | Json) -> dict[str, bytes]:
        """Wait for a job, and download its files into memory.

        Parameters
        ----------
        job
            The job or its id.

        Returns
        -------
        The content of each file, by name.

        Examples
        --------
        >>> "report.html" in client.outputs(job)
        True
        """
        return {Path(file["name"]).name: self._fetch(file) for file in self.wait(job)["files"]}

    def download(self, job: str | Json, folder: str | os.PathLike[str]) -> Path:
        """Wait for a job, and write its report and exports as `write_results` does.

        Parameters
        ----------
        job
            The job or its id.
        folder
            The output folder.

        Returns
        -------
        The folder's path.

        Examples
        --------
        >>> (client.download(job, "result") / "report.html").exists()
        True
        """
        from longwind.report.folder import write_downloads

        name, files = self.job(job)["kind"], self.outputs(job)
        kind = {"correction": kinds.CORRECTION, "study": kinds.STUDY}.get(name)
        output = OutputFolder(Path(folder), kind or kinds.OutputKind(f"{name} job", tuple(files)))
        # a correction's result may be there
        if kind is None and not output.can_write(kinds.RESULT):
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
        """Upload a mast's files, correct them, and wait for the result.

        Parameters
        ----------
        mast, reference, method, period
            The same as for `longwind.correct`, but with paths only. With no `reference`, the
            service's lake is used.
        site
            The site that the files are added to. By default a new site is created and kept.
        report
            Whether to write the report and the exports as well as the JSON. The default is True.
        **options
            The options of `longwind.correct`.

        Returns
        -------
        The finished job.

        Examples
        --------
        >>> finished = client.correct("mast.csv.gz", lat=53.3049, lon=-6.212, report=False)
        >>> finished["status"]
        'succeeded'
        """
        options |= {"mast": mast, "reference": reference, "method": method, "period": period}
        job = job_for(CORRECT, options) if site is None else job_from(options)
        files = _files_of(job)
        if site is None:
            place = job.options.model_dump(include={"name", "lat", "lon"})
            site = self.create_site(automatic=False, **place)
        options = _site_reference_options(job, options) | self._send_files(site, job, files)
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
        """Run a study in the service, and wait for its result.

        Parameters
        ----------
        name, mast, reference, period, site_name
            The same as for `longwind.study`, but with paths only. With no `reference`, the
            service's lake is used.
        site
            A site whose files are studied too. Without one, the uploaded files are not kept.
        **options
            The options of `longwind.study`.

        Returns
        -------
        The document that `longwind.study` returns.

        Examples
        --------
        >>> client.study("variability", lat=53.3049, lon=-6.212)["study"]
        'variability'
        """
        command = study_command(name)
        options |= {"mast": mast, "reference": reference, "period": period, "name": site_name}
        job = job_for(command, options) if site is None else job_from(options)
        files = _files_of(job)
        has_files = files or not job.site.is_empty
        temporary_site = self.create_site(automatic=False) if has_files and site is None else None
        try:
            site = site or temporary_site
            options = _site_reference_options(job, options) | self._send_files(site, job, files)
            body = {"site": site and _id(site), "options": options, "report": False}
            return self.result(self.wait(self._submit(f"/studies/{name}", body)))
        finally:
            if temporary_site:
                self.delete_site(temporary_site)

    def _send_files(self, site: Any, job: JobSpec, files: dict[Path, Upload]) -> Json:
        """Upload the job's files, and return its keywords with each attachment by its name."""
        self.upload(site, job.site.data)
        names, used_names = {}, set[str]()
        for path, file in files.items():
            names[path] = unique_name(file.name, used_names)
            self._put(site, names[path], file, "attachment")
        keywords = keywords_of(job.without_mast(), names.__getitem__, with_defaults=True)
        return {name: each for name, each in keywords.items() if not KEYWORDS[name].traits.is_local}
