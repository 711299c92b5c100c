"""What `correct` returns, and writing it."""

import os
from pathlib import Path

import pandas as pd
from pydantic import Field, InstanceOf

from longwind.documents.base import Json
from longwind.documents.correction import Correction
from longwind.documents.studies import StudyDocument
from longwind.errors import InputError
from longwind.messages import as_keyword
from longwind.outputs import kinds
from longwind.outputs.folder import OutputFolder
from longwind.report.exhibits import Exhibits
from longwind.report.folder import write_correction, write_study
from longwind.report.text import caveat, headline
from longwind.spec.job import Job
from longwind.spec.site_file import free_name, site_file_bytes


class Result(Correction, frozen=True, arbitrary_types_allowed=True):
    """The site's long-term wind, and how uncertain it is. docs/result.md describes every part.

    `series` is the long-term series in UTC, or None from a method that gives none.
    """

    series: pd.DataFrame | None = Field(exclude=True)
    exhibits: InstanceOf[Exhibits] = Field(exclude=True)  # what the report draws
    job: InstanceOf[Job] | None = Field(exclude=True)  # for site.toml, if the inputs were files
    input_paths: InstanceOf[frozenset[Path]] = Field(exclude=True)  # writing must not replace these

    # Two results are equal only if they are one, since frames do not compare.
    __eq__ = object.__eq__
    __hash__ = object.__hash__

    @property
    def mean_speed(self) -> float:
        """The long-term mean speed, in m/s."""
        return self.long_term.mean_speed

    def __repr__(self) -> str:
        first = "No basis for a decision. " if caveat(self) else ""
        return f"<Result: {first}{headline(self)}>"

    __str__ = __repr__

    def _repr_html_(self) -> str:
        from longwind.report.templates import templates

        page = templates().get_template("notebook.html")
        return page.render(
            vars(self), caveat=caveat(self), spell=as_keyword, headline=headline(self)
        )


def write_report(result: Result, folder: Path) -> None:
    """Write the report, the JSON and the exports in a folder that holds nothing else."""
    write_correction(result, result.exhibits, result.series, folder)


def write_job(result: Result, output: OutputFolder, stage: Path) -> None:
    """Write the result's site.toml, if its records were files."""
    if result.job is not None:
        content = site_file_bytes(result.job, output.path)
        (stage / free_name(output, content)).write_bytes(content)


def save_result(result: Result, output: OutputFolder) -> None:
    with output.writing() as stage:
        write_report(result, stage)
        write_job(result, output, stage)


def write_results(result: Result | Json, folder: str | os.PathLike[str]) -> Path:
    """Write the report, the JSON, the workbook and, where the method gives them, the series, the
    WAsP `.tab` and the files of `export=`; for a study's document, the report and the JSON. Returns
    the report's path.

    These take the place of the unchanged files of an earlier job of the same kind. If any other
    file is in the way, this raises `InputError` and writes nothing.
    """
    if isinstance(result, Result):
        inputs = result.input_paths
        save_result(result, OutputFolder(Path(folder), kinds.CORRECTION, inputs))
    elif "study" in result:
        with OutputFolder(Path(folder), kinds.STUDY).writing() as stage:
            write_study(StudyDocument.from_dict(result), stage)
    else:
        raise InputError("Give the Result itself, or the document that `study` returns.")
    return Path(folder, kinds.REPORT)
