"""A portfolio's answers, a row for each site."""

import csv
from pathlib import Path
from typing import Any, Literal

from longwind.report.folder import json_text, staged

FORMAT_VERSION = 1
Failure = Literal["input", "storage", "longwind"]
Row = dict[str, Any]

# Each column, and its place in a result's document.
_FIGURES = {
    "method": "method",
    "lat": "site.lat",
    "lon": "site.lon",
    "height_m": "site.height_m",
    "period": "long_term.period",
    "measured_mean_speed": "measured.mean_speed",
    "mean_speed": "long_term.mean_speed",
    "weibull_a": "long_term.weibull_a",
    "weibull_k": "long_term.weibull_k",
    "iav_percent": "uncertainty.iav_percent",
    "correction_percent": "uncertainty.correction_percent",
    "total_percent": "uncertainty.total_percent",
}
COLUMNS = ("name", "status", *_FIGURES, "warnings", "failure", "error", "folder")


def answered(name: str, folder: str, status: str, document: dict[str, Any]) -> Row:
    row: Row = dict.fromkeys(COLUMNS) | {"name": name, "status": status, "folder": folder}
    for column, place in _FIGURES.items():
        part, _, key = place.partition(".")
        row[column] = document[part][key] if key else document[part]
    return row | {"warnings": document["warnings"]}


def failed(name: str, failure: Failure, error: str) -> Row:
    told = {"name": name, "status": "failed", "failure": failure, "error": error}
    return dict.fromkeys(COLUMNS) | told | {"warnings": []}


def _cell(value: Any) -> Any:
    """A spreadsheet would run text such as =1+1, unless an apostrophe leads it."""
    text = " ".join(value) if isinstance(value, list) else value
    is_formula = isinstance(text, str) and text.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{text}" if is_formula else text


def write_summary(rows: list[Row], warnings: list[str], out: Path) -> dict[str, Any]:
    """`summary.json`, which is returned, and the same rows as `summary.csv`."""
    document = {"format_version": FORMAT_VERSION, "sites": rows, "warnings": warnings}
    with staged(out) as stage:
        (stage / "summary.json").write_text(json_text(document), "utf-8")
        # Excel takes a file for UTF-8 only by its mark.
        with (stage / "summary.csv").open(
            "w", encoding="utf-8-sig", errors="replace", newline=""
        ) as file:
            csv.writer(file).writerows([COLUMNS, *(map(_cell, row.values()) for row in rows)])
    return document
