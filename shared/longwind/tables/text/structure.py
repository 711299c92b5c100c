"""Finding a delimited table's delimiter, header, units and first record."""

import csv
import fnmatch
import glob
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from longwind.errors import InputError
from longwind.tables.clock.dates import looks_like_timestamp, split_timestamp
from longwind.tables.clock.period_labels import is_period_label
from longwind.tables.column_names import unit_in
from longwind.tables.limits import check_shape
from longwind.tables.text.legend import numbered_legend

SPACES = " "

_DELIMITERS = ("\t", ";", ",", "|", SPACES)
_HEIGHT_ROW = re.compile(r"height|h[öo]e?he|hauteur|altura|hoogte|h[öø][jy]de?|level|z\b", re.I)
_NUMBER = re.compile(
    r"'?[-+−]?(\d{1,3}([ .,']\d{3})+[.,]\d+|\d{1,3}( \d{3})+|\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?"
)
_MISSING = frozenset(
    ("", "nan", "na", "n/a", "#n/a", "null", "none", "mm", "m", "mq", "-", "--", "---")
)
_UNIT_WORDS = frozenset(("ts", "rn", "avg", "smp", "std", "max", "min", "mean", "%", "m", "utc"))

Row = list[str]


@dataclass(frozen=True)
class TableStructure:
    delimiter: str
    first_line: int  # the index of the first record
    names: Row
    labels: Row
    legends: Row  # from a numbered list beside the header
    preamble: list[Row]
    decimal: str


def cells(line: str, delimiter: str) -> Row:
    """Split a line into trimmed cells."""
    if '"' not in line:
        found = line.split() if delimiter == SPACES else line.split(delimiter)
    else:
        try:
            text = line.strip() if delimiter == SPACES else line
            found = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            found = [line]
    return list(map(str.strip, found))


def is_number(cell: str) -> bool:
    return len(cell) < 40 and bool(_NUMBER.fullmatch(unicodedata.normalize("NFKC", cell)))


def _is_time(cell: str) -> bool:
    return looks_like_timestamp(cell) or is_period_label(cell)


def _is_value(cell: str) -> bool:
    if is_number(cell) or cell.lower() in _MISSING:
        return True
    return _is_time(cell) or (len(cell) < 30 and not split_timestamp(cell)[0])


def delimiter_of(lines: list[str]) -> str:
    """Return the delimiter that splits the last lines into the most valid values."""
    numeric = (line for line in reversed(lines) if any(map(str.isdigit, line[:200])))
    sample = list(islice(numeric, 30))[::-1]

    def score(delimiter: str) -> float:
        rows = [cells(line[:5000], delimiter)[:60] for line in sample]
        clean = sum(sum(map(_is_value, row)) / len(row) for row in rows if len(row) > 1)
        return clean * (0.7 if delimiter == SPACES else 1)

    return max(_DELIMITERS, key=score)


def _count_filled(row: Row) -> int:
    return sum(map(bool, row))


def _first_record(rows: list[Row]) -> int | None:
    """Return the index of the first row that looks like the table's last rows.

    It must have a timestamp in the same column or, in a table with no timestamps, be mostly
    numeric.
    """
    last = list(islice((row for row in reversed(rows) if _count_filled(row) > 1), 30))[::-1]
    if not last:
        return None
    width = Counter(map(len, last)).most_common(1)[0][0]
    stamps = Counter(i for row in last for i, cell in enumerate(row[:12]) if _is_time(cell))
    time_column = min((i for i, count in stamps.items() if count >= 0.4 * len(last)), default=None)
    starts_with_number = sum(is_number(row[0]) for row in last) > len(last) / 2
    for index, row in enumerate(rows):
        if time_column is not None:
            is_record = len(row) > max(time_column, 1) and _is_time(row[time_column])
            is_record &= time_column == 0 or len(row) >= width - 1
            # A time with no values is a record, unless it is a date in a title.
            if len(row) == 1 and time_column == 0:
                is_record = all(_is_time("".join(r[:1])) for r in rows[index : index + 3])
        else:
            values = [cell for cell in row if cell]
            numbers = sum(map(is_number, values))
            is_record = len(row) >= 0.6 * width and numbers >= max(2, 0.3 * len(values))
            is_record = is_record and (
                is_number(values[0]) or (numbers >= len(values) / 2 and not starts_with_number)
            )
        # "Exported, 2024-05-01" in a title can look like a record, but a header follows it.
        if is_record and not any(_is_header(each, width) for each in rows[index + 1 : index + 9]):
            return index
    return None


def _is_header(row: Row, width: int) -> bool:
    words = [cell for cell in row if cell and not _is_value(cell)]
    return len(words) == _count_filled(row) >= max(2, 0.9 * width)


def _is_units(row: Row) -> bool:
    words = [cell.strip("[]() ") for cell in row[1:] if cell]
    units = [
        word.lower() in _UNIT_WORDS or is_number(word.rstrip("m ")) or _is_bare_unit(word)
        for word in words
    ]
    return sum(units) > 0.4 * len(units)


def _is_bare_unit(word: str) -> bool:
    return len(word) < 14 and unit_in(f" {word}") is not None and not re.search(r"[_(\[]", word)


def _header(above: list[Row], width: int) -> int | None:
    """Return the index of the column names: the lowest full row of words that are not units."""
    rows = [index for index, row in enumerate(above) if _count_filled(row)][-6:]
    wide = [
        index
        for index in rows
        if _count_filled(above[index]) >= max(min(2, width - 1), 0.5 * width)
        and not all(set(cell) <= set("-=_*") for cell in above[index])
    ]
    for index in reversed(wide):
        if not _is_units(above[index]):
            return index
    return wide[-1] if wide else None


def _joined_quotes(lines: list[str]) -> list[str]:
    """Join each quoted cell that spans several lines into its first line."""
    joined = list(lines)
    for index in range(len(joined) - 1):
        if joined[index].count('"') % 2:
            ends = (i for i in range(index + 1, index + 40) if i < len(joined))
            end = next((i for i in ends if "".join(joined[index : i + 1]).count('"') % 2 == 0), 0)
            if end and re.search(r'(^|[,;\t])"[^\W\d][^"]*$', joined[index]):
                joined[index : end + 1] = [" ".join(joined[index : end + 1])] + [""] * (end - index)
    return joined


@dataclass(frozen=True)
class Header:
    """The position of the column names in a known format."""

    line: int
    # the number of rows between the names and the records, if it is fixed
    rows_under: int | None = None


def find_header(lines: list[str], names: Sequence[str]) -> int | None:
    """Return the first line that has all these names among its cells, with any delimiter."""
    stems = [name.strip("*").lower() for name in names]
    for index, line in enumerate(lines):
        if all(stem in line.lower() for stem in stems):
            for delimiter in _DELIMITERS:
                row = [cell.lstrip("# ").lower() for cell in cells(line, delimiter)]
                if all(
                    fnmatch.filter(row, glob.escape(name.lower()).replace("[*]", "*"))
                    for name in names
                ):
                    return index
    return None


def may_be_record(line: str) -> bool:
    """Return whether a line starts with a digit, or consists mostly of values."""
    if re.match(r"""[\s"']*[-+]?\d""", line):
        return True
    rows = ([cell for cell in cells(line[:2000], each) if cell] for each in _DELIMITERS)
    return any(sum(map(_is_value, row)) >= max(2, 0.4 * len(row)) for row in rows)


def _with_heights(row: Row, names: Row) -> Row:
    """Add a unit to a row of bare heights, which its title or repeated column names identify."""
    repeats = len(set(filter(None, names))) < _count_filled(names)
    title = next(filter(_HEIGHT_ROW.match, row), "")
    if (title or repeats) and sum(map(is_number, row)) >= max(1, 0.5 * (_count_filled(row) - 1)):
        unit = "ft" if re.search(r"\b(ft|feet)\b", title) else "m"
        return [f"{cell} {unit}" if is_number(cell) else "" for cell in row]
    return row


def _decimal_mark(records: list[Row]) -> str:
    numbers = [cell for row in records for cell in row[:60] if is_number(cell)]
    commas, points = (sum(mark in each for each in numbers) for mark in ",.")
    return "," if commas > points else "."


def _measure_width(records: list[Row]) -> tuple[int, int, int]:
    """Return a record's number of cells, the last used position, and the number of used cells.

    The first comes from the first records only, so that a change of columns is detected.
    """
    width = Counter(map(len, records[:200])).most_common(1)[0][0]
    used = {index for row in records for index, cell in enumerate(row[:width]) if cell}
    return width, max(used) + 1, len(used)


def _with_time_of_day(names: Row, record: Row, delimiter: str) -> Row:
    """Add a name for the time of day, if a space splits one timestamp into two cells."""
    if (
        delimiter == SPACES
        and len(names) == len(record) - 1 > 0
        and not split_timestamp(record[1])[0]
    ):
        return [names[0], "time of day", *names[1:]]
    return names


def _padded(row: Row, size: int) -> Row:
    return [*row, *[""] * size][:size]


def find_structure(lines: list[str], source: str, known: Header | None) -> TableStructure:
    """Find the table's structure from its first lines, followed by a sample of the rest."""
    head = _joined_quotes(lines)
    legend = {} if known else numbered_legend(head)
    if legend:
        # The list may be of something else, or may be the records themselves.
        with suppress(InputError):
            rest = ["" if index in legend else line for index, line in enumerate(head)]
            return _structure(rest, source, None, [*legend.values()])
    return _structure(head, source, known, [])


def _structure(head: list[str], source: str, known: Header | None, legends: Row) -> TableStructure:
    start = known.line + 1 + (known.rows_under or 0) if known else 0
    delimiter = delimiter_of(head[start:])
    check_shape(
        source, 0, len(cells(max(head, key=len)[:1_000_000], delimiter)) * (delimiter != SPACES)
    )
    rows = [cells(line, delimiter) for line in head]
    first = _first_record(rows[start:])
    if first is None:
        raise InputError(
            f"{source} holds no table of records. Give a file with a header and a row for each "
            "time, with its columns separated by commas, semicolons, tabs or spaces."
        )
    first += start
    records = [row for row in rows[first:] if _count_filled(row) > 1] or [rows[first]]
    records = records[:200] + records[200 :: len(records) // 200 + 1]
    width, used, filled = _measure_width(records)
    above = [[row[0].lstrip("#% "), *row[1:]] if row else row for row in rows[:first]]
    if delimiter == SPACES:
        above = [[cell for cell in row if cell] for row in above]
    header = known.line if known else _header(above, filled)
    names = _with_time_of_day([] if header is None else above[header], records[0], delimiter)
    legends = _with_time_of_day(legends, records[0], delimiter)
    if legends and not used <= len(legends) <= width:
        raise InputError(f"{source} lists {len(legends)} columns, and has {used}.")
    if legends and (len(names) != len(legends) or all(map(is_number, filter(None, names)))):
        header, names, legends = None, legends, []
    if names and len(names) < used and sum(all(row[len(names) :]) for row in records[:200]) > 1:
        hint = "Decimal commas need semicolons between the columns. " * (delimiter == ",")
        raise InputError(
            f"{source}: the header has {len(names)} names, but line {first + 1} has {used} values. "
            f"{hint}Give each column one name."
        )
    size = max(width, len(names))
    check_shape(source, 0, size)
    under = (
        [] if header is None else [_with_heights(row, names) for row in above[header + 1 :] if row]
    )
    return TableStructure(
        delimiter=delimiter,
        first_line=first,
        names=[name or f"column {i + 1}" for i, name in enumerate(_padded(names, size))],
        labels=[" ".join(c for row in under for c in row[i : i + 1] if c) for i in range(size)],
        legends=_padded(legends, size),
        preamble=above[:header],
        decimal="." if delimiter == "," else _decimal_mark(records),
    )
