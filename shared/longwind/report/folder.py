"""Writing a result's files."""

import json
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from longwind.errors import InputError
from longwind.report.text import site_name

if TYPE_CHECKING:
    from longwind.jobs.result import Result

_SERIES = ("long_term_series.csv", "long_term_series.parquet", "long_term_series.nc")
_TAB = "long_term.tab"


def json_text(document: dict[str, Any]) -> str:
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


@contextmanager
def staged(folder: Path) -> Iterator[Path]:
    """A place to write in. Its files move into the folder only once all of them are whole."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".longwind-", dir=folder) as stage:
            yield Path(stage)
            for file in list(Path(stage).iterdir()):
                file.replace(folder / file.name)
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
        for name in (*_SERIES, _TAB, "tables.xlsx", "report.html"):
            (folder / name).unlink(missing_ok=True)


def write_json_only(document: dict[str, Any], folder: Path) -> None:
    """A result with no report and no exports."""
    with result_folder(folder) as stage:
        (stage / "result.json").write_text(json_text(document), "utf-8")


def write_results(result: "Result | dict[str, Any]", folder: str | os.PathLike[str]) -> Path:
    """Write the report, the JSON, the workbook and, where the method gives them, the series and
    the WAsP `.tab`; for a study's document, the report and the JSON. Returns the report's path.
    """
    from longwind.report.page import render_page, render_study
    from longwind.report.series_files import write_series
    from longwind.report.tab import tab_text
    from longwind.report.workbook import write_workbook

    if isinstance(result, dict):
        if "study" not in result:
            raise InputError("Give the Result itself, or the document that `study` returns.")
        with result_folder(Path(folder)) as stage:
            (stage / "result.json").write_text(json_text(result), "utf-8")
            (stage / "report.html").write_text(render_study(result), "utf-8")
        return Path(folder, "report.html")
    folder, document, exhibits = Path(folder), result.to_dict(), result._exhibits
    with result_folder(folder) as stage:
        (stage / "result.json").write_text(json_text(document), "utf-8")
        (stage / "report.html").write_text(render_page(document, exhibits), "utf-8")
        write_workbook(document, stage / "tables.xlsx")
        if result.series is not None:
            title = f"Long-term wind at {site_name(document)}"
            about = document["site"] | {"title": title, "provenance": document["provenance"]}
            for name in _SERIES:
                write_series(result.series, stage / name, about)
        climate = exhibits.long_term
        if climate.rose is not None and climate.distribution is not None:
            (stage / _TAB).write_bytes(tab_text(document, climate.distribution).encode("ascii"))
    return folder / "report.html"
