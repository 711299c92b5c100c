"""The table of sites, with a row for each site and a column for each argument that varies."""

import csv
import difflib
import io
import os
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from longwind.documents.notices import Notice, notice
from longwind.errors import InputError
from longwind.spec.keywords import KEYWORDS, Keyword, Keywords
from longwind.system.disk import normalized_name
from longwind.system.wildcards import resolve_path
from longwind.tables.files import open_source
from longwind.tables.formats import read_text

_ALIASES = {
    "site": "name",
    "site_name": "name",
    "file": "mast",
    "files": "mast",
    "mast_file": "mast",
    "references": "reference",
    "datasets": "dataset",
    "latitude": "lat",
    "longitude": "lon",
    "long": "lon",
    "lng": "lon",
    "time_zone": "timezone",
}
# These are the options' own units. "Height (ft)" must not be read as metres.
_UNIT_SUFFIX = re.compile(r"[ _]*[(\[](m|h|deg|degrees|°[ne]?|kg/m3|m/s)[)\]]$|_(m|deg)$")

MAX_SITES = 10_000

Line = tuple[int, list[str]]


@dataclass(frozen=True)
class PortfolioSite:
    name: str
    arguments: Keywords  # `mast`, and those of `correct` that the row gives
    folder: Path  # the folder that its paths are relative to
    problem: str | None = None  # what is wrong with the row itself


def _normalized(heading: str) -> str:
    return unicodedata.normalize("NFKC", heading).casefold().strip(" #-")


def _column(heading: str) -> str:
    key = re.sub(r"[\s-]+", "_", _UNIT_SUFFIX.sub("", _normalized(heading)))
    return _ALIASES.get(key, key)


def _lines(path: Path) -> list[Line]:
    """Return the header and the rows below it, using the delimiter that gives a column `mast`."""
    text, found = read_text(open_source(path)), []
    for delimiter in ",;\t|":
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        try:
            lines = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
        except csv.Error as error:
            raise InputError(f"{path.name} is not a table ({error}). Save it as CSV.") from None
        heads = (i for i, (_, row) in enumerate(lines) if "mast" in map(_column, row))
        head = next(heads, None)
        if head is not None:
            found.append(lines[head:])
    if not found:
        raise InputError(
            f"{path.name} has no column `mast`. Give a table with a row for each site, and a "
            "header such as name,mast,lat,lon."
        )
    return max(found, key=lambda lines: len(lines[0][1]))


def _header(headings: Sequence[str], source: str) -> tuple[list[str | None], list[str]]:
    """Return each column's argument, and the headings that are not arguments."""
    columns: list[str | None] = []
    for heading in headings:
        column = _column(heading)
        if column not in KEYWORDS:
            # If a misspelt option were ignored, every site would silently get the default.
            bare = _column(re.sub(r"[(\[].*|^no[ _-]|_(ft|feet)$", "", _normalized(heading)))
            bare = "day_first" if bare == "month_first" else bare
            near = difflib.get_close_matches(bare, (*KEYWORDS, *_ALIASES), 1, 0.8)
            if near:
                raise InputError(
                    f"{source}: the column {heading!r} is not an option, but is close to "
                    f"{_ALIASES.get(near[0], near[0])!r}. Rename it, with values as `longwind "
                    "correct --help-all` describes them, or rename it to 'notes'."
                )
        elif column in columns:
            raise InputError(f"{source} has two columns for {column!r}. Keep one.")
        columns.append(column if column in KEYWORDS else None)
    return columns, [h for h, column in zip(headings, columns, strict=True) if h and not column]


def _value(keyword: Keyword, text: str) -> Any:
    """Split a cell into its values, where its option takes several or one for each input."""
    if not keyword.is_list and keyword.read_option is None:
        values = [text]
    else:
        values = [each for each in re.split(r"\s*[;|\n]\s*", text) if each]
    if keyword.is_list and not (keyword.is_file or keyword.traits.is_phrase):
        values = " ".join(values).replace(",", " ").split()
    if keyword.value_type is float and not keyword.is_list:
        values = [each.replace(",", ".").replace("−", "-").lstrip("'") for each in values]
    return values[0] if len(values) == 1 and not keyword.is_list else values


def _site(line: Line, columns: list[str | None], folder: Path) -> PortfolioSite:
    number, row = line
    arguments = {
        column: _value(KEYWORDS[column], text)
        for column, text in zip(columns, row, strict=False)
        if column and text
    }
    mast = next(iter(arguments.get("mast", ())), None)
    name = arguments.get("name") or (
        resolve_path(mast.removesuffix(".gz"), folder).stem if mast else ""
    )
    problem = None
    if any(row[len(columns) :]):
        problem = f"Line {number} has more cells than the header. Quote those that hold a comma."
    elif mast is None:
        problem = f"Line {number} has no mast. Give its files, or take the row out."
    return PortfolioSite(name or f"line {number}", arguments, folder, problem)


def _text(cell: object) -> str:
    if isinstance(cell, list | tuple):
        return "\n".join(map(str, cell))
    if pd.isna(cell):
        return ""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def read_sites(
    table: pd.DataFrame | str | os.PathLike[str],
) -> tuple[list[PortfolioSite], list[Notice]]:
    """Read the sites. Paths are relative to the table's folder, or a frame's to the working one."""
    if isinstance(table, pd.DataFrame):
        source, folder = "The table", Path.cwd()
        frame = table.reset_index(drop=table.index.name is None)
        rows = [frame.columns, *frame.itertuples(index=False)]
        lines = [(number, list(map(_text, row))) for number, row in enumerate(rows, start=1)]
    else:
        source, folder = Path(table).name, Path(table).absolute().parent
        lines = _lines(Path(table))
    (_, headings), *body = lines
    count = sum(any(row) for _, row in body)
    if count > MAX_SITES:
        raise InputError(
            f"{source} has {count:,} rows, and the limit is {MAX_SITES:,} sites. Split the table."
        )
    columns, unused = _header(headings, source)
    sites: dict[str, PortfolioSite] = {}
    for number, row in body:
        is_comment = any(row) and row[0].startswith("#") and not any(row[1:])
        if not any(row) or is_comment or row == headings:
            continue
        site = _site((number, row), columns, folder)
        # Names become folders.
        if sites.setdefault(normalized_name(site.name), site) is not site:
            raise InputError(
                f"{source}: line {number} is a second site called {site.name!r}. Give each a name "
                "of its own, in the column `name`."
            )
    if not sites:
        raise InputError(f"{source} lists no sites. Add a row for each below the header.")
    text = f"{source}: ignored the columns {', '.join(unused)}, which are not options."
    return list(sites.values()), [notice("columns-unused", text)] if unused else []
