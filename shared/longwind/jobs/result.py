"""The result of `correct`, and how it is written to a folder."""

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
from longwind.report.folder import write_correction, write_study
from longwind.report.report_data import ReportData
from longwind.report.text import caveat, headline
from longwind.spec.job import JobSpec
from longwind.spec.site_file import free_name, site_file_bytes


class Result(Correction, frozen=True, arbitrary_types_allowed=True):
    """A site's long-term wind and its uncertainty, as `correct` returns them.

    The parts are frozen pydantic models. docs/result.md describes every field.

    Attributes
    ----------
    long_term
        The long-term period, the mean speed in m/s and the Weibull parameters.
    measured
        The same statistics for the measurement campaign.
    uncertainty
        The standard uncertainties, in percent of the mean speed.
    notices
        What was found in the data, and what to do about it.
    series
        The long-term series in UTC, or None if the method gives none.

    Examples
    --------
    >>> import longwind
    >>> result = longwind.correct("mast.csv", "era5.csv")
    >>> result.mean_speed == result.to_dict()["long_term"]["mean_speed"]
    True
    """

    series: pd.DataFrame | None = Field(exclude=True)
    report_data: InstanceOf[ReportData] = Field(exclude=True)  # what the report draws
    job: InstanceOf[JobSpec] | None = Field(exclude=True)  # for site.toml, if the inputs were files
    input_paths: InstanceOf[frozenset[Path]] = Field(exclude=True)  # writing must not replace these

    # Results compare by identity, because `==` on frames does not give a truth value.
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
            vars(self), caveat=caveat(self), format_option=as_keyword, headline=headline(self)
        )


def write_report(result: Result, folder: Path) -> None:
    """Write the report, the JSON and the exports into an empty folder."""
    write_correction(result, result.report_data, result.series, folder)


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
    """Write a result's report and exports into a folder.

    A correction gives the report, the JSON, the workbook and, if its method gives them, the series,
    the WAsP `.tab` file and the files of `export=`. A study gives the report and the JSON. These
    replace the unchanged files of an earlier job of the same kind.

    Parameters
    ----------
    result
        The `Result` of `correct`, or the document that `study` returns.
    folder
        The output folder. It is created if it does not exist.

    Returns
    -------
    The path of the report.

    Raises
    ------
    InputError
        If any other file would be overwritten. Nothing is written in that case.
    StorageError
        If the disk fails or is full.

    Examples
    --------
    >>> import longwind
    >>> result = longwind.correct("mast.csv", "era5.csv")
    >>> longwind.write_results(result, "result").name
    'report.html'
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
