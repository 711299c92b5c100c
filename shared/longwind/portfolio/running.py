"""`batch`: every site of a table through `correct`, each on its own."""

import hashlib
import os
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from longwind.disk import Paths, portable_name, real_path
from longwind.documents.base import Json
from longwind.documents.correction import Correction
from longwind.documents.portfolio import Failure, Portfolio, SiteRow, Status
from longwind.errors import InputError, StorageError
from longwind.jobs.correct import correct
from longwind.jobs.result import write_job, write_report
from longwind.measurements.dataframes import as_paths
from longwind.methods import check_methods
from longwind.options import Given, MethodOptions, Options
from longwind.outputs import kinds
from longwind.outputs.folder import OutputFolder, identity
from longwind.portfolio import receipts, summary
from longwind.portfolio.table import Site, read_sites
from longwind.report.folder import write_document
from longwind.report.job_file import anchored, input_paths
from longwind.wind.period import Period
from longwind.workers import Workers


def _folder_name(name: str) -> str:
    """The name itself where every system takes it; else its letters and a hash."""
    if re.fullmatch(r"\w([\w -]{0,48}\w)?", name) and portable_name(name) == name:
        return name
    letters = re.sub(r"\W+", "-", name).strip("-")[:40] or "site"
    return f"{letters}+{hashlib.sha256(name.encode(errors='replace')).hexdigest()[:8]}"


@dataclass(frozen=True)
class _Task:
    site: Site
    defaults: Given
    folder: Path
    report: bool
    again: bool
    inputs_in_folder: list[Path]  # the files there that any site reads

    def arguments(self) -> Given:
        """A row that names its own kind of reference does without the other kind."""
        own = self.site.arguments
        dropped = ("lake", "dataset", "fetch") * ("reference" in own) + ("reference",) * (
            "lake" in own
        )
        kept = {name: value for name, value in self.defaults.items() if name not in dropped}
        return kept | own | {"name": self.site.name}

    def answer(self) -> tuple[Status, Correction]:
        if self.site.problem:
            raise InputError(self.site.problem)
        options = self.arguments()
        mast, reference = as_paths(options.pop("mast")), options.pop("reference", None)
        asked = (
            mast,
            reference and as_paths(reference),
            options.pop("method"),
            options.pop("period"),
        )
        checked = Options.checked(**options)
        inputs = receipts.fingerprint(asked, checked)
        if not self.again and (done := receipts.standing_result(self.folder, inputs, self.report)):
            return "skipped", done
        output = OutputFolder(self.folder, kinds.CORRECTION, self.inputs_in_folder)
        # A report is written again and not deleted, even if this run does not ask for one.
        report = self.report or output.owns(kinds.REPORT)
        output.check([kinds.RESULT, kinds.RECEIPT])
        if report:
            output.check(patterns=[kinds.EXPORTS[name] for name in checked.export])
        result = correct(*asked, **options)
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
        return SiteRow(name=self.site.name, status="failed", failure=failure, error=error)

    def __call__(self) -> SiteRow:
        try:
            row = summary.answered(self.site.name, self.folder.name, *self.answer())
            self.note_failure(None)
        except (InputError, StorageError) as error:
            return self.failed("input" if isinstance(error, InputError) else "storage", str(error))
        except Exception as error:  # even a fault of our own must not stop the other sites
            mend = "`longwind correct` on this site alone shows where."
            return self.failed("longwind", f"longwind failed with {error!r}. {mend}")
        return row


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
    **options: Any,
) -> Json:
    """Correct each site of a table, into a folder of its own under `out`.

    The table has the columns `name` and `mast`, and any other argument of `correct`. Those given
    here hold where a cell is empty. A site that fails is a row with its `error`, and one whose
    inputs have not changed is skipped, unless `again`. `report` writes the report and the exports
    beside each `result.json`. `scheduler` is a Dask cluster's address, in place of `threads`.
    `progress` is called with the sites done, and the sites in all.

    Returns `summary.json`'s document; `pandas.DataFrame(document["sites"])` is its table.
    """
    check_methods((method,), MethodOptions())
    Options.checked(**options)
    if threads is not None and threads < 1:
        raise InputError(f"--threads {threads}: give 1 or more.")
    years = None if period is None else str(Period.parse(period))
    sites, notices = read_sites(table)
    given = options | {"reference": reference, "method": method, "period": years}
    defaults = anchored(given)  # a cluster's workers have working folders of their own
    inputs = [
        path for job in (defaults, *(s.arguments for s in sites)) for path in input_paths(job)
    ]
    inputs += [] if isinstance(table, pd.DataFrame) else [Path(table)]
    output = OutputFolder(Path(out).absolute(), kinds.PORTFOLIO, inputs)
    output.check()
    output.check_writable()
    inputs_by_folder = defaultdict(list)
    for path in inputs:
        inputs_by_folder[identity(real_path(path).parent)].append(path)
    tasks = []
    for site in sites:
        folder = output.path / _folder_name(site.name)
        own_inputs = inputs_by_folder[identity(folder)]
        tasks.append(_Task(site, defaults, folder, report, again, own_inputs))

    def killed(index: int) -> SiteRow:
        return tasks[index].failed("storage", "It kept killing its worker. Give them more memory.")

    rows = Workers(scheduler, progress, threads).run_in_processes(tasks, killed)
    document = Portfolio(sites=rows, notices=notices)
    with output.writing() as stage:
        summary.write_summary(document, stage)
    return document.to_dict()
