"""Runs in the peers' environment: the seconds that each method takes to fit and to synthesise.

    python timing.py SITE.csv REFERENCE.csv > seconds.json

Both files are hourly. Loading them, and building windkit's datasets, is not timed.
"""

import contextlib
import json
import sys
import timeit
import warnings
from functools import partial
from typing import Any

import brightwind as bw
import pandas as pd
from correct import windkit_series
from windkit.ltc.mcp import LinRegMCP, VarRatMCP


def by_brightwind(kind: Any, *series: pd.Series, **options: Any) -> None:
    model = kind(*series, "1h", **options)
    model.run(show_params=False)
    model.synthesize()


def seconds(site: pd.DataFrame, reference: pd.DataFrame) -> dict[str, float]:
    x, y, vane = reference["speed"], site["speed"], reference["direction"]
    both = site.index.intersection(reference.index)
    concurrent, measured, whole = (
        windkit_series(each["speed"], each["direction"])
        for each in (reference.loc[both], site.loc[both], reference)
    )
    lines = partial(by_brightwind, bw.Correl.OrdinaryLeastSquares, x, y)
    works = {
        "brightwind least squares": lines,
        "brightwind least squares, 12 sectors": partial(lines, ref_dir=vane),
        "brightwind orthogonal": partial(by_brightwind, bw.Correl.OrthogonalLeastSquares, x, y),
        "brightwind SpeedSort": partial(
            by_brightwind, bw.Correl.SpeedSort, x, vane, y, site["direction"]
        ),
        "windkit least squares, 12 sectors": lambda: (
            LinRegMCP().fit(concurrent, measured).predict(whole)
        ),
        "windkit variance ratio": lambda: VarRatMCP().fit(concurrent, measured).predict(whole),
    }
    return {
        name: min(timeit.repeat(work, number=1, repeat=20 if "windkit" in name else 3))
        for name, work in works.items()
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    frames = (pd.read_csv(path, index_col=0, parse_dates=True) for path in sys.argv[1:])
    with contextlib.redirect_stdout(sys.stderr):
        found = seconds(*frames)
    json.dump(found, sys.stdout)
