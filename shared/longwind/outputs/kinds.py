"""The kinds of job that write files, and what their files are called."""

import json
from dataclasses import dataclass


@dataclass(frozen=True)
class OutputKind:
    """The files that one kind of job writes. A job replaces only files of its own kind."""

    name: str
    files: tuple[str, ...]  # the usual files, with the main document first
    optional_files: tuple[str, ...] = ()  # these may hold wildcards
    document_keys: tuple[str, ...] = ()  # the keys that identify its JSON document

    def is_document(self, content: bytes) -> bool:
        """Return whether the content is the JSON document of this kind of job."""
        try:
            document = json.loads(content)
        except (ValueError, RecursionError):
            return False
        keys = {"format_version", *self.document_keys}
        return isinstance(document, dict) and keys <= document.keys()


RESULT = "result.json"
REPORT = "report.html"
WORKBOOK = "tables.xlsx"
SERIES = ("long_term_series.csv", "long_term_series.parquet", "long_term_series.nc")
TAB = "long_term.tab"
CREDITS = "long_term_credits.txt"
RECEIPT = "receipt.json"
EXPORTS = {
    "windkit": "long_term_windkit.nc",
    "windio": "long_term_windio.yaml",
    "sam": "long_term_[12][0-9][0-9][0-9].srw",
}

CORRECTION = OutputKind(
    "correction",
    (RESULT, REPORT, WORKBOOK, *SERIES, TAB, CREDITS),
    (*EXPORTS.values(), RECEIPT, "site.toml", "site.last-run*.toml"),
    ("long_term", "provenance"),
)
STUDY = OutputKind("study", (RESULT, REPORT), document_keys=("study",))
INSPECTION = OutputKind(
    "inspection", ("inspection.json", "inspection.html"), document_keys=("channels",)
)
VALIDATION = OutputKind(
    "validation", ("validation.json", "validation.png"), document_keys=("scores",)
)
PORTFOLIO = OutputKind("portfolio", ("summary.json", "summary.csv"), document_keys=("sites",))
FAILURE_NOTE = OutputKind("failure note", ("FAILED.txt",))
RESULT_KINDS = (CORRECTION, STUDY, INSPECTION, VALIDATION, PORTFOLIO, FAILURE_NOTE)


def extraction(name: str) -> OutputKind:
    """Return the output kind of an extracted series.

    Each file name is a kind of its own, so that many extractions can share a folder.
    """
    return OutputKind(f"extraction to {name}", (name,))
