"""`batch`: every site of a table through `correct`, each on its own."""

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
from longwind.jobs.signatures import showing_keywords
from longwind.jobs.typed_keywords import CorrectKeywords
from longwind.messages import Message
from longwind.methods import check_methods
from longwind.outputs import kinds
from longwind.outputs.folder import OutputFolder, canonical_path
from longwind.portfolio import receipts, summary
from longwind.portfolio.table import Site, read_sites
from longwind.report.folder import write_document
from longwind.spec.job import VIA, Job
from longwind.spec.keywords import Keywords
from longwind.spec.options import MethodOptions, StudyOptions
from longwind.spec.parsing import job_from
from longwind.spec.writing import input_paths
from longwind.system.disk import Paths, portable_name, real_path
from longwind.system.wildcards import expand_wildcards, resolve_path
from longwind.system.workers import Workers


def _folder_name(name: str) -> str:
    """The name itself where every system takes it; else its letters and a hash."""
    if re.fullmatch(r"\w([\w -]{0,48}\w)?", name) and portable_name(name) == name:
        return name
    letters = re.sub(r"\W+", "-", name).strip("-")[:40] or "site"
    return f"{letters}+{hashlib.sha256(name.encode(errors='replace')).hexdigest()[:8]}"


def _job_of(site: Site, defaults: Keywords) -> Job:
    """A row that names its own kind of reference does without the other kind."""
    if site.problem:
        raise InputError(site.problem)
    own, dropped = site.arguments | {"name": site.name}, set()
    if "reference" in own:
        dropped |= {"lake", "dataset", "fetch"}
    if "lake" in own:
        dropped.add("reference")
    standing = {name: value for name, value in defaults.items() if name not in dropped}

    def locate(name: str, text: str) -> list[Path]:
        # The paths are absolute, since a cluster's workers have working folders of their own.
        return expand_wildcards(resolve_path(text, site.folder if name in own else Path.cwd()))

    return job_for(CORRECT, own, standing, locate)


@dataclass(frozen=True)
class _Task:
    name: str
    job: Job | InputError  # or why its row gives none
    folder: Path
    report: bool
    again: bool
    inputs_in_folder: list[Path]  # the files there that any site reads

    def answer(self) -> tuple[Status, Correction]:
        if isinstance(self.job, InputError):
            raise self.job
        inputs = receipts.fingerprint(self.job)
        if not self.again and (done := receipts.standing_result(self.folder, inputs, self.report)):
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
        """An earlier result stays, as its inputs may be gone, but must not pass for this run's."""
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
            row = summary.answered(self.name, self.folder.name, *self.answer())
            self.note_failure(None)
        except (InputError, StorageError) as error:
            return self.failed("input" if isinstance(error, InputError) else "storage", str(error))
        except Exception as error:  # even a fault of our own must not stop the other sites
            mend = "`longwind correct` on this site alone shows where."
            return self.failed("longwind", f"longwind failed with {error!r}. {mend}")
        return row


@showing_keywords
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
    """Correct each site of a table, into a folder of its own under `out`.

    The table has the columns `name` and `mast`, and any other argument of `correct`. Those given
    here hold where a cell is empty. A site that fails is a row with its `error`, and one whose
    inputs have not changed is skipped, unless `again`. `report` writes the report and the exports
    beside each `result.json`. `scheduler` is a Dask cluster's address, in place of `threads`, the
    number of processes on this machine. `progress` is called with the sites done and in all.

    Returns `summary.json`'s document; `pandas.DataFrame(document["sites"])` is its table.
    """
    defaults = {**options, "reference": reference, "method": method, "period": period}
    workers = Workers(scheduler, progress, threads)
    return run_portfolio(table, out, defaults, workers, report=report, again=again).to_dict()


def _check_defaults(defaults: Keywords, sites: list[Site]) -> None:
    """Refuse at once what would fail every site."""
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
    jobs: dict[str, Job | InputError] = {}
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
        tasks.append(_Task(site.name, jobs[site.name], folder, report, again, own_inputs))

    def killed(index: int) -> SiteRow:
        return tasks[index].failed("storage", "It kept killing its worker. Give them more memory.")

    rows = workers.run_in_processes(tasks, killed)
    document = Portfolio(sites=rows, notices=notices)
    with output.writing() as stage:
        summary.write_summary(document, stage)
    return document
