"""Reading: the real logger files, with the words of their headers replaced by nonsense"""

import argparse
import random
import re
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from benchmarks.tables import show
from longwind import InputError, read_measurements
from longwind.messages import Option
from longwind.tables.files import open_sources
from longwind.tables.formats import read_text

# What a user would give for each; the rest need nothing.
OPTIONS: dict[str, dict[str, Any]] = {
    "met_eireann_daily_via_excel.csv": {"unit": "knots"},
    "nora3.csv": {"height": 100},
    "scada_four_turbines.csv": {"where": "Wind_turbine_name=R80711"},
    "scintec_sodar.mnd": {"height": 100},
    "speed_in_knots.csv": {"unit": "knots"},
    "twelve_stations.csv": {"speed": "Station1_WND"},
    "windcube.sta": {"height": 98},
    "windcube_v1.sta": {"height": 100},
    "zx_lidar.csv": {"height": 117},
    "zx_one_day.csv": {"height": 99},
}
_NO_RECORDS = re.compile(r"curve|\.(md|wtg|pow|rld)$")
_UNIT = re.compile(
    r"m|s|ms|km|h|mph|knots?|ft|feet|deg(rees?)?|deg[tcf]|c|f|k|[hk]?pa|mbar|atm|mm|db|v|mv|hz|utc",
    re.I,
)
_RECORD = re.compile(r"([^,;\t ]*[,;\t ]+)?[\s\"]*(\d{1,4}[-/.]\w+[-/.]\d|\d{8})|[-+\d.,\sEM]+$")
_SPEED_TOLERANCE, _DIRECTION_TOLERANCE = 0.005, 3.0


class Outcome(NamedTuple):
    verdict: str
    serious: list[str]

    @property
    def is_silent(self) -> bool:
        """A clock that was stated only in words is lost with them, and is shown as assumed."""
        return self.verdict.startswith(("wrong", "no ")) and not self.serious


def garbled(line: str, seed: int) -> str:
    """Replace each word except units by nonsense of the same shape, consistently."""

    def other(found: re.Match[str]) -> str:
        word, generator = found[0], random.Random(f"{seed} {found[0].lower()}")
        if _UNIT.fullmatch(word):
            return word
        letters = "".join(
            generator.choice("bjlxy" if n % 2 == 0 else "oi") for n in range(len(word) + 2)
        )
        return letters.capitalize() if word[0].isupper() else letters

    return re.sub(r"[A-Z]?[^\W\d_A-Zº]+|[A-Z]+(?![a-z])", other, line)


def _direction(frame: pd.DataFrame) -> complex:
    known = frame.get("direction", pd.Series(dtype=float)).dropna().to_numpy()
    return np.exp(1j * np.radians(known)).mean() if len(known) else 0j


def _verdict(read: pd.DataFrame, true: pd.DataFrame) -> str:
    if abs(read["speed"].mean() / true["speed"].mean() - 1) > _SPEED_TOLERANCE:
        return "wrong speed"
    found, right = _direction(read), _direction(true)
    if right and not found:
        return "no direction"
    if found and (not right or abs(np.angle(found / right, deg=True)) > _DIRECTION_TOLERANCE):
        return "wrong direction"
    return "right" if read.index[0] == true.index[0] else "right but for the clock"


def _verdict_after(
    answers: list[Option], path: Path, options: dict[str, Any], true: pd.DataFrame
) -> str:
    for answer in answers:
        value = answer.value if isinstance(answer.value, bool) else answer.value[0]
        with suppress(InputError):
            read = read_measurements(path, **options | {answer.name: value})
            if _verdict(read, true).startswith("right"):
                return "right after a question"
    return "a question, and more is needed"


def outcome(path: Path, folder: Path, seed: int = 0) -> Outcome:
    options = OPTIONS.get(path.name, {})
    *_, source = open_sources([path])
    lines = (e if _RECORD.match(e) else garbled(e, seed) for e in read_text(source).split("\n"))
    copy = folder / "garbled.txt"
    copy.write_text("\n".join(lines), "utf-8")
    true = read_measurements(path, **options)
    if "where" in options:
        column, value = options["where"].split("=")
        options = {"where": {garbled(column, seed): value}}
    if "speed" in options:
        options = {"speed": garbled(options["speed"], seed)}
    try:
        read = read_measurements(copy, **options)
    except InputError as error:
        answers = [each for each in error.message.options if each.is_answer]
        return Outcome(_verdict_after(answers, copy, options, true) if answers else "refused", [])
    serious = [each["code"] for each in read.attrs["notices"] if each["severity"] == "serious"]
    return Outcome(_verdict(read, true), serious)


def files_in(loggers: Path) -> list[Path]:
    return [path for path in sorted(loggers.iterdir()) if not _NO_RECORDS.search(path.name)]


def run(arguments: argparse.Namespace) -> None:
    with tempfile.TemporaryDirectory() as folder:
        found = {
            path.name: outcome(path, Path(folder))
            for path in files_in(arguments.sites.with_name("loggers"))
        }
    rows = [(name, each.verdict, ", ".join(each.serious)) for name, each in found.items()]
    show("Each file", ["File", "Outcome", "Serious notices"], rows)
    counts = pd.Series([each.verdict for each in found.values()]).value_counts()
    silent = sum(each.is_silent for each in found.values())
    show("In all", ["Outcome", "Files"], [*counts.items(), ("misread in silence", silent)])
