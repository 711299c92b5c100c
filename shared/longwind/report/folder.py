"""Writing a result's files."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from longwind.documents.base import Json
from longwind.documents.correction import Correction
from longwind.documents.readings import Inspection
from longwind.documents.studies import StudyDocument
from longwind.outputs import kinds
from longwind.outputs.folder import OutputFolder
from longwind.report.text import title_of
from longwind.spec import site_file

if TYPE_CHECKING:
    import pandas as pd

    from longwind.report.report_data import ReportData
    from longwind.wind.series import WindSeries


def json_text(document: Json) -> str:
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def write_document(document: Json, folder: Path) -> None:
    (folder / kinds.RESULT).write_text(json_text(document), "utf-8")


def write_inspection(document: Inspection, record: "WindSeries", folder: Path) -> None:
    """Write an inspection. Its file names differ from a result's, so both can share a folder."""
    from longwind.report.page import render_inspection

    json_name, page_name = kinds.INSPECTION.files
    (folder / json_name).write_text(json_text(document.to_dict()), "utf-8")
    (folder / page_name).write_text(render_inspection(document, record), "utf-8")


def write_study(document: StudyDocument, folder: Path) -> None:
    from longwind.report.page import render_study

    write_document(document.to_dict(), folder)
    (folder / kinds.REPORT).write_text(render_study(document), "utf-8")


def write_downloads(files: Mapping[str, bytes], output: OutputFolder) -> None:
    """Write the downloaded files of a service's job."""
    with output.writing() as stage:
        for name, content in files.items():
            file_name = site_file.free_name(output, content) if name == site_file.NAME else name
            (stage / file_name).write_bytes(content)


def _write_exports(
    document: Correction, report_data: "ReportData", series: "pd.DataFrame | None", folder: Path
) -> None:
    """Write the files of `--export`. The job has already checked that the result suits them."""
    if series is not None and "direction" in series:  # other programs accept no missing direction
        series = series.assign(direction=series["direction"].ffill().bfill())
        series = series if series.index.tz is None else series.tz_convert(None)
    if "windkit" in report_data.exports and report_data.series_step:
        from longwind.report.exports.windkit import write_windkit

        write_windkit(document, series, report_data.series_step, folder / kinds.EXPORTS["windkit"])
    distribution = report_data.long_term.distribution
    if "windio" in report_data.exports and distribution:
        from longwind.report.exports.windio import windio_text

        text = windio_text(document, distribution, report_data.turbulence)
        (folder / kinds.EXPORTS["windio"]).write_bytes(text.encode("ascii"))
    if "sam" in report_data.exports and report_data.series_step:
        from longwind.report.exports.sam import sam_files

        for name, text in sam_files(document, series, report_data.series_step):
            (folder / name).write_bytes(text.encode("ascii"))


def write_correction(
    document: Correction, report_data: "ReportData", series: "pd.DataFrame | None", folder: Path
) -> None:
    from longwind.report.page import render_page
    from longwind.report.series_files import write_series
    from longwind.report.tab import tab_text
    from longwind.report.workbook import write_workbook

    title = title_of(document)
    metadata = document.site.to_dict() | {
        "title": title,
        "provenance": document.provenance.to_dict(),
    }
    metadata["averaging_seconds"] = report_data.series_step and report_data.series_step.seconds
    write_document(document.to_dict(), folder)
    (folder / kinds.REPORT).write_text(render_page(document, report_data), "utf-8")
    write_workbook(document, folder / kinds.WORKBOOK)
    if series is not None:
        for name in kinds.SERIES:
            write_series(series, folder / name, metadata)
    credits = document.provenance.credits
    if credits:  # the CSV and .tab formats have no place for them
        (folder / kinds.CREDITS).write_text("\n\n".join(credits) + "\n", "utf-8")
    if report_data.exports:
        _write_exports(document, report_data, series, folder)
    climate = report_data.long_term
    if climate.rose is not None and climate.distribution is not None:
        (folder / kinds.TAB).write_bytes(tab_text(document, climate.distribution).encode("ascii"))
