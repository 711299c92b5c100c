"""Reading: 10-minute data in 40 columns"""

import argparse
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import longwind
from benchmarks.measuring import in_fresh_process
from benchmarks.tables import show
from tests.planted import wind


def forty_columns(start: str, end: str, step: str = "10min", seed: int = 0) -> pd.DataFrame:
    base, random, columns = wind(start, end, step, seed), np.random.default_rng(1), {}
    for height in (120, 100, 80, 60, 40):
        for boom in "NS":
            speed = base["speed"] * (height / 100) ** 0.2 * random.normal(1, 0.01, len(base))
            name = f"Spd{height}m{boom}"
            columns |= {name: speed, f"{name}Std": speed / 9, f"{name}Max": speed * 1.3}
        columns |= {f"Dir{height}m": base["direction"], f"Dir{height}mStd": base["speed"]}
    return pd.DataFrame(columns).round(2)


def _write(path: Path, end: str) -> Path:
    forty_columns("2010", end).to_csv(path, date_format="%d/%m/%Y %H:%M")
    return path


def run(_: argparse.Namespace) -> None:
    with tempfile.TemporaryDirectory() as folder:
        tiny, *files = (
            _write(Path(folder, f"{e}.csv"), e) for e in ("2010-01-20", "2011", "2015", "2020")
        )
        read = [partial(longwind.read_measurements, path) for path in (tiny, *files)]
        (_, idle), *runs = (in_fresh_process(read[0], each) for each in read)
        show(
            "Read and cleaned, with day-first dates; memory is above that of an idle reader",
            ["Years", "File, MB", "Seconds", "Times one year", "Memory, MB", "Times one year"],
            (
                [
                    years,
                    path.stat().st_size // 10**6,
                    f"{s:.1f}",
                    f"{s / runs[0][0]:.1f}",
                    f"{mb - idle:.0f}",
                    f"{(mb - idle) / (runs[0][1] - idle):.1f}",
                ]
                for years, path, (s, mb) in zip((1, 5, 10), files, runs, strict=True)
            ),
        )
