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

    from longwind.report.exhibits import Exhibits
    from longwind.wind.series import WindSeries


def json_text(document: Json) -> str:
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def write_document(document: Json, folder: Path) -> None:
    (folder / kinds.RESULT).write_text(json_text(document), "utf-8")


def write_inspection(document: Inspection, record: "WindSeries", folder: Path) -> None:
    """Under names of its own, so that it can lie beside a result."""
    from longwind.report.page import render_inspection

    json_name, page_name = kinds.INSPECTION.files
    (folder / json_name).write_text(json_text(document.to_dict()), "utf-8")
    (folder / page_name).write_text(render_inspection(document, record), "utf-8")


def write_study(document: StudyDocument, folder: Path) -> None:
    from longwind.report.page import render_study

    write_document(document.to_dict(), folder)
    (folder / kinds.REPORT).write_text(render_study(document), "utf-8")


def write_downloads(files: Mapping[str, bytes], output: OutputFolder) -> None:
    """Write the files of a job of the service, by name."""
    with output.writing() as stage:
        for name, content in files.items():
            own_name = site_file.free_name(output, content) if name == site_file.NAME else name
            (stage / own_name).write_bytes(content)


def _hand_over(
    document: Correction, exhibits: "Exhibits", series: "pd.DataFrame | None", folder: Path
) -> None:
    """The files of `--export`. The job has checked that the result has what each needs."""
    if series is not None and "direction" in series:  # the other programs take no missing one
        series = series.assign(direction=series["direction"].ffill().bfill())
        series = series if series.index.tz is None else series.tz_convert(None)
    if "windkit" in exhibits.exports and exhibits.series_step:
        from longwind.report.handover.windkit import write_windkit

        write_windkit(document, series, exhibits.series_step, folder / kinds.EXPORTS["windkit"])
    if "windio" in exhibits.exports and (distribution := exhibits.long_term.distribution):
        from longwind.report.handover.windio import windio_text

        text = windio_text(document, distribution, exhibits.turbulence)
        (folder / kinds.EXPORTS["windio"]).write_bytes(text.encode("ascii"))
    if "sam" in exhibits.exports and exhibits.series_step:
        from longwind.report.handover.sam import sam_files

        for name, text in sam_files(document, series, exhibits.series_step):
            (folder / name).write_bytes(text.encode("ascii"))


def write_correction(
    document: Correction, exhibits: "Exhibits", series: "pd.DataFrame | None", folder: Path
) -> None:
    from longwind.report.page import render_page
    from longwind.report.series_files import write_series
    from longwind.report.tab import tab_text
    from longwind.report.workbook import write_workbook

    title = title_of(document)
    about = document.site.to_dict() | {"title": title, "provenance": document.provenance.to_dict()}
    about["averaging_seconds"] = exhibits.series_step and exhibits.series_step.seconds
    write_document(document.to_dict(), folder)
    (folder / kinds.REPORT).write_text(render_page(document, exhibits), "utf-8")
    write_workbook(document, folder / kinds.WORKBOOK)
    if series is not None:
        for name in kinds.SERIES:
            write_series(series, folder / name, about)
    credits = document.provenance.credits
    if credits:  # a CSV and a .tab have no room for them
        (folder / kinds.CREDITS).write_text("\n\n".join(credits) + "\n", "utf-8")
    if exhibits.exports:
        _hand_over(document, exhibits, series, folder)
    climate = exhibits.long_term
    if climate.rose is not None and climate.distribution is not None:
        (folder / kinds.TAB).write_bytes(tab_text(document, climate.distribution).encode("ascii"))
