"""Writing a result's files."""

import json
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from longwind.disk import long_path, patiently
from longwind.documents.correction import Correction
from longwind.documents.parts import Json, to_json
from longwind.documents.readings import Inspection
from longwind.documents.studies import StudyDocument
from longwind.errors import InputError
from longwind.report.job_file import write_job
from longwind.report.text import title_of

if TYPE_CHECKING:
    import pandas as pd

    from longwind.report.exhibits import Exhibits
    from longwind.wind.series import WindSeries

_SERIES = ("long_term_series.csv", "long_term_series.parquet", "long_term_series.nc")
_TAB, _CREDITS = "long_term.tab", "long_term_credits.txt"
_WINDKIT, _WINDIO = "long_term_windkit.nc", "long_term_windio.yaml"
_SAM = "long_term_[12][0-9][0-9][0-9].srw"


def json_text(document: Json) -> str:
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def _check_replaceable(files: list[Path]) -> None:
    """Before the first is touched, or a table that is open in Excel would leave a folder with half
    of each run. Windows refuses to rename such a file, even to its own name.
    """
    for file in filter(Path.is_file, files):
        try:
            patiently(partial(file.replace, file))
        except PermissionError:
            raise InputError(
                f"Cannot replace {file.name}. Close the program that has it open, or give another "
                "--out."
            ) from None


@contextmanager
def staged(folder: Path) -> Iterator[Path]:
    """A place to write in. Its files move into the folder only once all of them are whole."""
    try:
        (target := long_path(folder)).mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".longwind-", dir=target) as stage:
            yield Path(stage)
            files = list(Path(stage).iterdir())
            _check_replaceable([target / file.name for file in files])
            for file in files:
                patiently(partial(file.replace, target / file.name))
    except OSError as error:
        raise InputError(
            f"Cannot write in {folder}: {error.strerror or error}. Give another --out, or close "
            "the program that has its files open."
        ) from None


@contextmanager
def result_folder(folder: Path) -> Iterator[Path]:
    """As `staged`, and removes the exports of an earlier run, which would pass for this one's."""
    with staged(folder) as stage:
        yield stage
        names = (*_SERIES, _TAB, _WINDKIT, _WINDIO, _SAM, _CREDITS, "tables.xlsx", "report.html")
        earlier = [file for name in names for file in stage.parent.glob(name)]
        _check_replaceable([*earlier, stage.parent / "result.json"])
        for file in earlier:
            patiently(partial(file.unlink, missing_ok=True))


def write_json_only(document: Json, folder: Path) -> None:
    """A result with no report and no exports."""
    with result_folder(folder) as stage:
        (stage / "result.json").write_text(json_text(document), "utf-8")
        write_job(None, folder, stage)


def write_inspection(document: Inspection, record: "WindSeries", folder: Path) -> None:
    """Under names of its own, so that it can lie beside a result."""
    from longwind.report.page import render_inspection

    with staged(folder) as stage:
        (stage / "inspection.json").write_text(json_text(to_json(document)), "utf-8")
        (stage / "inspection.html").write_text(render_inspection(document, record), "utf-8")


def write_study(document: StudyDocument, folder: Path) -> None:
    from longwind.report.page import render_study

    with result_folder(folder) as stage:
        (stage / "result.json").write_text(json_text(document.to_json()), "utf-8")
        (stage / "report.html").write_text(render_study(document), "utf-8")


def _hand_over(
    document: Correction, exhibits: "Exhibits", series: "pd.DataFrame | None", folder: Path
) -> None:
    """The files of `--export`. The job has checked that the result has what each needs."""
    if series is not None and "direction" in series:  # the other programs take no missing one
        series = series.assign(direction=series["direction"].ffill().bfill())
        series = series if series.index.tz is None else series.tz_convert(None)
    if "windkit" in exhibits.exports:
        from longwind.report.handover.windkit import write_windkit

        write_windkit(document, series, folder / _WINDKIT)
    if "windio" in exhibits.exports and (distribution := exhibits.long_term.distribution):
        from longwind.report.handover.windio import windio_text

        text = windio_text(document, distribution, exhibits.turbulence)
        (folder / _WINDIO).write_bytes(text.encode("ascii"))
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
    about = to_json(document.site) | {"title": title, "provenance": to_json(document.provenance)}
    # The series' writers leave the interpreter free, so they run beside the page.
    with result_folder(folder) as stage, ThreadPoolExecutor(2) as pool:
        names = () if series is None else _SERIES
        writing = [pool.submit(write_series, series, stage / name, about) for name in names]
        (stage / "result.json").write_text(json_text(to_json(document, Correction)), "utf-8")
        (stage / "report.html").write_text(render_page(document, exhibits), "utf-8")
        write_workbook(document, stage / "tables.xlsx")
        write_job(exhibits.job, folder, stage)
        if credits := document.provenance.credits:  # a CSV and a .tab have no room for them
            (stage / _CREDITS).write_text("\n\n".join(credits) + "\n", "utf-8")
        for each in writing:
            each.result()
        if exhibits.exports:
            _hand_over(document, exhibits, series, stage)
        climate = exhibits.long_term
        if climate.rose is not None and climate.distribution is not None:
            (stage / _TAB).write_bytes(tab_text(document, climate.distribution).encode("ascii"))
