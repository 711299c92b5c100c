"""The result's tables as an Excel workbook."""

import datetime
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import xlsxwriter

Rows = list[dict[str, Any]]


def _flattened(value: Any, name: str = "") -> Iterator[tuple[str, Any]]:
    """Each plain value under its dotted name. Lists of rows have sheets of their own."""
    if isinstance(value, dict):
        for key, each in value.items():
            yield from _flattened(each, f"{name}.{key}" if name else key)
    elif not isinstance(value, list):
        yield name, value


def _sheets(document: dict[str, Any]) -> dict[str, Rows]:
    headline = (
        "format_version",
        "method",
        "site",
        "long_term",
        "uncertainty",
        "energy",
        "concurrent",
    )
    summary = {key: document[key] for key in headline}
    summary["measured"] = {"mean_speed": document["measured"]["mean_speed"]}
    provenance = document["provenance"]
    origins = {"site": provenance["site"], **provenance["references"]}
    return {
        "Summary": [{"figure": name, "value": value} for name, value in _flattened(summary)],
        "Exceedance": document["uncertainty"]["exceedance"],
        "Energy": (document["energy"] or {}).get("exceedance", []),
        "Sectors": document["long_term"]["sectors"] or [],
        "Yearly means": document["long_term"]["yearly_means"],
        "Monthly means": document["concurrent"]["monthly_means"],
        "Methods": document["methods"],
        "References": document["references"],
        "Channels": document["measured"]["channels"],
        "Flags": document["measured"]["flagged_periods"],
        "Warnings": [{"warning": text} for text in document["warnings"]],
        "Provenance": [{"item": name, "value": value} for name, value in _flattened(provenance)]
        + [
            {"item": file["name"], "value": file["sha256"]}
            for origin in origins.values()
            for file in origin["files"]
        ],
    }


def write_workbook(document: dict[str, Any], path: Path) -> None:
    with path.open("wb") as file, xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"created": datetime.datetime(2000, 1, 1)})  # the same bytes each time
        bold = book.add_format({"bold": True})
        for title, rows in _sheets(document).items():
            if not rows:
                continue
            sheet, flat = book.add_worksheet(title), [dict(_flattened(row)) for row in rows]
            for column, name in enumerate(dict.fromkeys(key for row in flat for key in row)):
                sheet.write_string(0, column, name, bold)
                for line, row in enumerate(flat, start=1):
                    # Text is written as text, so that a name like =1+1 is no formula.
                    write = sheet.write_string if isinstance(row.get(name), str) else sheet.write
                    write(line, column, row.get(name))
            sheet.freeze_panes(1, 0)
            sheet.autofit()
