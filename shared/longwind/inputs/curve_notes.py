"""Reading the notes beside a power curve's table: its cut-out speed and its air density."""

import re
from collections.abc import Iterable
from itertools import zip_longest

from longwind.tables.text.structure import cells

_CUT_OUT_WORDS = re.compile(r"(?:cut[\W_]?(?:out|off)|abschalt|v_?out\b)(.*)", re.I)
_DENSITY_WORDS = re.compile(r"densi|dichte|dichtheid|\brho\b|ρ|kg ?/ ?m|kg ?m-3", re.I)
_DENSITY = re.compile(r"(?<![\d.])[01][.,]\d{1,4}(?!\d|\.\d| ?[MmkK]W)")
# A line with more numbers than this is a row of the table.
_MAX_NUMBERS = 8


def plausible_cut_out(numbers: Iterable[float]) -> float | None:
    return next((float(each) for each in numbers if 10 <= each <= 45), None)


def stated_cut_out(lines: list[str]) -> float | None:
    """Find the cut-out speed in a note such as `Cut-in / cut-out speed: 3 / 22.5 m/s`."""
    matches = (_CUT_OUT_WORDS.search(line[:300]) for line in lines)
    rests = (found[1] for found in matches if found)
    numbers = (each for rest in rests for each in re.findall(r"\d+(?:[.,]\d(?!\d))?", rest))
    return plausible_cut_out(float(each.replace(",", ".")) for each in numbers)


def densities_in(text: str) -> list[float]:
    """Return the numbers in a text that could be air densities in kg/m³."""
    numbers = (float(each.replace(",", ".")) for each in _DENSITY.findall(text))
    return [each for each in numbers if 0.6 <= each <= 1.6]


def _under_heading(line: str, next_line: str) -> list[float]:
    delimiter = max("\t;,", key=line.count)
    columns = zip(cells(line, delimiter), cells(next_line, delimiter), strict=False)
    return [n for name, cell in columns if _DENSITY_WORDS.search(name) for n in densities_in(cell)]


def stated_densities(lines: list[str]) -> list[float]:
    """Find the densities in notes such as `Air density: 1.06 kg/m3`, or under such a heading."""
    found: list[float] = []
    for line, next_line in zip_longest(lines, lines[1:], fillvalue=""):
        if _DENSITY_WORDS.search(line[:300]) and len(re.findall(r"[\d.]+", line)) <= _MAX_NUMBERS:
            # A cell that names the density may have the value in the cell after it.
            parts = re.split(r"[;\t]|, |,(?=\D)", line)
            at = [i for i, part in enumerate(parts) if _DENSITY_WORDS.search(part)]
            near = (
                densities_in(parts[i]) or densities_in("".join(parts[i + 1 : i + 2])) for i in at
            )
            found += [each for values in near for each in values] or _under_heading(line, next_line)
    return list(dict.fromkeys(found))
