"""Recognising the results that releases up to 0.3.0 wrote, which no manifest lists.

Their content shows that longwind wrote them, but not that nobody has changed them since. So a new
run moves them to a subfolder, and never deletes them.
"""

import gzip
import json
import re
import tomllib
import zipfile
from pathlib import Path

from longwind.outputs.kinds import RESULT, OutputKind

_SERIES_HEADER = rb"\Atime,speed[\w,]*\r?\n[\d-]{10}T[\d:]{8}Z,"
# What longwind's files of each type contain.
_SIGNATURES = {
    ".csv": _SERIES_HEADER + rb"|\A\xef\xbb\xbfname,status,",
    ".gz": _SERIES_HEADER,
    ".html": rb"longwind \S+, result format \d|with no long-term correction",
    ".json": rb'"format_version"',
    ".nc": rb"format_version",
    ".parquet": rb"format_version",
    ".png": rb"Matplotlib version",
    ".srw": rb"\Alongwind,at ",
    ".tab": rb"\ALong-term wind ",
    ".txt": rb"\AThe last run failed|Copernicus|NASA|NOAA|ECMWF|CC BY",
    ".xlsx": rb">2000-01-01T00:00:00Z<",
    ".yaml": rb"\A# From longwind ",
}
# The keys of a site.toml that are not listed among a result's options.
_NOT_OPTIONS = {"format_version", "mast", "reference", "method", "period", "lake", "fetch"}


def _is_job_of_result(path: Path) -> bool:
    """Return whether a site.toml has only longwind's comment, and the options of its result."""
    heading, _, text = path.read_text("utf-8").partition("\n")
    options = json.loads(path.with_name(RESULT).read_bytes())["provenance"]["options"]
    job = {key: value for key, value in tomllib.loads(text).items() if key not in _NOT_OPTIONS}
    numbers_agree = all(options.get(k) == v for k, v in job.items() if isinstance(v, int | float))
    has_no_comment = heading.startswith("# For `longwind correct") and "#" not in text
    return has_no_comment and job.keys() <= options.keys() and numbers_agree


def _content(path: Path) -> bytes:
    if path.suffix == ".xlsx":
        with zipfile.ZipFile(path) as workbook:
            return workbook.read("docProps/core.xml")
    with gzip.open(path) if path.suffix == ".gz" else path.open("rb") as file:
        return file.read()


def _is_longwind_output(path: Path, kind: OutputKind) -> bool:
    if path.is_symlink():
        return False
    try:
        if path.suffix == ".toml":
            return _is_job_of_result(path)
        if kind.document_keys and path.name == kind.files[0]:
            return kind.is_document(path.read_bytes())
        return re.search(_SIGNATURES[path.suffix.lower()], _content(path)) is not None
    except (OSError, EOFError, ValueError, LookupError, zipfile.BadZipFile):
        return False


def unlisted_results(folder: Path, kind: OutputKind) -> list[Path]:
    """Return the files of this kind of job, if the folder holds its main document."""
    if not _is_longwind_output(folder / kind.files[0], kind):
        return []
    usual = [folder / name for name in kind.files]
    optional = [path for pattern in kind.optional_files for path in folder.glob(pattern)]
    return [path for path in (*usual, *optional) if _is_longwind_output(path, kind)]
