"""The `batch` job: correct each site of a table independently."""

import hashlib
import os
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Unpack

import pandas as pd

from longwind.documents.base import Json
from longwind.documents.correction import Correction
from longwind.documents.portfolio import Failure, Portfolio, SiteRow, Status
from longwind.errors import InputError, StorageError
from longwind.jobs.commands import CORRECT, job_for
from longwind.jobs.correct import run_correction
from longwind.jobs.loading import period_of
from longwind.jobs.result import write_job, write_report
from longwind.jobs.signatures import document_keywords
from longwind.jobs.typed_keywords import CorrectKeywords
from longwind.messages import Message
from longwind.methods import check_methods
from longwind.outputs import kinds
from longwind.outputs.folder import OutputFolder, canonical_path
from longwind.portfolio import receipts, summary
from longwind.portfolio.table import PortfolioSite, read_sites
from longwind.report.folder import write_document
from longwind.spec.job import VIA, JobSpec
from longwind.spec.keywords import Keywords
from longwind.spec.options import MethodOptions, StudyOptions
from longwind.spec.parsing import job_from
from longwind.spec.writing import input_paths
from longwind.system.disk import Paths, portable_name, real_path
from longwind.system.wildcards import expand_wildcards, resolve_path
from longwind.system.workers import Workers


def _folder_name(name: str) -> str:
    """Return the name if every file system accepts it, or else its letters and a hash."""
    if re.fullmatch(r"\w([\w -]{0,48}\w)?", name) and portable_name(name) == name:
        return name
    letters = re.sub(r"\W+", "-", name).strip("-")[:40] or "site"
    return f"{letters}+{hashlib.sha256(name.encode(errors='replace')).hexdigest()[:8]}"


def _job_of(site: PortfolioSite, defaults: Keywords) -> JobSpec:
    """Create a row's job. A row's reference files override a default lake, and vice versa."""
    if site.problem:
        raise InputError(site.problem)
    row_keywords, dropped = site.arguments | {"name": site.name}, set()
    if "reference" in row_keywords:
        dropped |= {"lake", "dataset", "fetch"}
    if "lake" in row_keywords:
        dropped.add("reference")
    inherited = {name: value for name, value in defaults.items() if name not in dropped}

    def locate(name: str, text: str) -> list[Path]:
        # The paths are absolute, since a cluster's workers have working folders of their own.
        return expand_wildcards(
            resolve_path(text, site.folder if name in row_keywords else Path.cwd())
        )

    return job_for(CORRECT, row_keywords, inherited, locate)


@dataclass(frozen=True)
class _Task:
    name: str
    job: JobSpec | InputError  # the error, if its row is invalid
    folder: Path
    report: bool
    again: bool
    inputs_in_folder: list[Path]  # the files there that any site reads

    def run_or_skip(self) -> tuple[Status, Correction]:
        if isinstance(self.job, InputError):
            raise self.job
        inputs = receipts.fingerprint(self.job)
        done = None if self.again else receipts.reusable_result(self.folder, inputs, self.report)
        if done:
            return "skipped", done
        output = OutputFolder(self.folder, kinds.CORRECTION, self.inputs_in_folder)
        # A report is written again and not deleted, even if this run does not ask for one.
        report = self.report or output.owns(kinds.REPORT)
        output.check([kinds.RESULT, kinds.RECEIPT])
        if report:
            output.check(patterns=[kinds.EXPORTS[name] for name in self.job.options.export])
        result = run_correction(self.job)
        with output.writing() as stage:
            if report:
                write_report(result, stage)
                write_job(result, output, stage)
            else:
                write_document(result.to_dict(), stage)
            receipts.write_receipt(stage, inputs, report)
        return "corrected", result

    def note_failure(self, error: str | None) -> None:
        """Mark an earlier result as outdated. It is kept, because its inputs may be gone."""
        (name,) = kinds.FAILURE_NOTE.files
        if not (self.folder / (kinds.RECEIPT if error else name)).exists():
            return
        output = OutputFolder(self.folder, kinds.FAILURE_NOTE)
        with suppress(InputError, StorageError), output.writing() as stage:
            if error:
                note = f"The last run failed, so the files here are from an earlier one.\n{error}\n"
                (stage / name).write_text(note, "utf-8", "replace")

    def failed(self, failure: Failure, error: str) -> SiteRow:
        self.note_failure(error)
        return SiteRow(name=self.name, status="failed", failure=failure, error=error)

    def __call__(self) -> SiteRow:
        try:
            row = summary.row_of_result(self.name, self.folder.name, *self.run_or_skip())
            self.note_failure(None)
        except (InputError, StorageError) as error:
            return self.failed("input" if isinstance(error, InputError) else "storage", str(error))
        except Exception as error:  # even a bug in longwind must not stop the other sites
            advice = "Run `longwind correct` on this site alone to see where."
            return self.failed("longwind", f"longwind failed with {error!r}. {advice}")
        return row


@document_keywords
def batch(
    table: pd.DataFrame | str | os.PathLike[str],
    out: str | os.PathLike[str],
    reference: Paths | None = None,
    method: str = "auto",
    period: str | Sequence[int] | None = None,
    *,
    report: bool = False,
    again: bool = False,
    threads: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
    **options: Unpack[CorrectKeywords],
) -> Json:
    """Correct each site of a table, and write each result to its own folder.

    A site that fails becomes a row with an `error`, and does not stop the others.

    Parameters
    ----------
    table
        A CSV file or a frame, with a row for each site. Its columns are `name`, `mast` and any
        other argument of `correct`.
    out
        The folder for the sites' folders, `summary.csv` and `summary.json`.
    reference, method, period
        The same as for `correct`. They apply where the table's cell is empty.
    report
        Whether to write the report and the exports beside each `result.json`. The default is False.
    again
        Whether to recompute sites whose inputs have not changed. The default is False.
    threads
        The number of processes on this machine. By default it follows the number of processors.
    scheduler
        The address of a Dask cluster to use instead of this machine.
    progress
        A function that is called with the number of sites done and their total.
    **options
        The options of `correct`. They apply where the table's cell is empty.

    Returns
    -------
    The document in `summary.json`. `pandas.DataFrame(document["sites"])` gives its table.

    Raises
    ------
    InputError
        If the table cannot be read, or an argument would fail every site.
    StorageError
        If the summary cannot be written.

    Examples
    --------
    >>> import longwind, pandas
    >>> table = pandas.DataFrame({"name": ["Hill"], "mast": ["mast.csv"]})
    >>> document = longwind.batch(table, "portfolio", reference="era5.csv")
    >>> document["sites"][0]["status"]
    'corrected'
    """
    defaults = {**options, "reference": reference, "method": method, "period": period}
    workers = Workers(scheduler, progress, threads)
    return run_portfolio(table, out, defaults, workers, report=report, again=again).to_dict()


def _check_defaults(defaults: Keywords, sites: list[PortfolioSite]) -> None:
    """Refuse at once any default that would fail every site."""
    has_via = any(VIA in site.arguments for site in sites)
    job = job_from(({VIA: VIA} if has_via else {}) | defaults)
    check_methods((job.options.method,), MethodOptions())
    period_of(job)
    if not any("study" in site.arguments for site in sites):
        job_for(CORRECT, {name: defaults.get(name) for name in StudyOptions.model_fields})
    if job.has_frames:
        raise InputError("A portfolio's inputs are files. Save each frame, and give its path.")


def run_portfolio(
    table: pd.DataFrame | str | os.PathLike[str],
    out: str | os.PathLike[str],
    defaults: Keywords,
    workers: Workers,
    *,
    report: bool,
    again: bool,
) -> Portfolio:
    if workers.threads is not None and workers.threads < 1:
        raise InputError(Message("{threads:{}}: give 1 or more.", workers.threads))
    sites, notices = read_sites(table)
    _check_defaults(defaults, sites)
    jobs: dict[str, JobSpec | InputError] = {}
    inputs: list[Path] = []
    for site in sites:
        try:
            jobs[site.name] = job = _job_of(site, defaults)
            inputs += input_paths(job)
        except InputError as error:
            jobs[site.name] = error
    inputs += [] if isinstance(table, pd.DataFrame) else [Path(table)]
    output = OutputFolder(Path(out).absolute(), kinds.PORTFOLIO, inputs)
    output.check()
    output.check_writable()
    inputs_by_folder = defaultdict(list)
    for path in inputs:
        inputs_by_folder[canonical_path(real_path(path).parent)].append(path)
    tasks = []
    for site in sites:
        folder = output.path / _folder_name(site.name)
        own_inputs = inputs_by_folder[canonical_path(folder)]
        tasks.append(
            _Task(
                name=site.name,
                job=jobs[site.name],
                folder=folder,
                report=report,
                again=again,
                inputs_in_folder=own_inputs,
            )
        )

    def killed(index: int) -> SiteRow:
        return tasks[index].failed(
            "storage",
            "The worker process was killed repeatedly on this site. Give the workers more memory.",
        )

    rows = workers.run_in_processes(tasks, killed)
    document = Portfolio(sites=rows, notices=notices)
    with output.writing() as stage:
        summary.write_summary(document, stage)
    return document
