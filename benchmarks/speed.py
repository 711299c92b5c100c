"""Speed, beside brightwind and windkit"""

import argparse
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import longwind
from benchmarks.measuring import in_fresh_process, seconds_of
from benchmarks.peers import EQUIVALENTS, demo_folder, run_script
from benchmarks.tables import show
from longwind.correction.campaign import prepare
from longwind.jobs.loading import load_inputs
from longwind.measurements.dataframes import wind_frame
from longwind.methods import REGISTRY
from longwind.methods.protocol import MethodSettings
from longwind.spec.options import MethodOptions, Options
from longwind.spec.parsing import job_from
from longwind.wind.concurrent import ReferenceSubset, align, pair
from longwind.wind.series import WindSeries
from tests.planted import site_of, wind

_ONE_FIT = "brightwind least squares, 12 sectors"


def _thirty_years(node: Path, folder: Path) -> Path:
    """Extend the node's file backwards with a copy of its years 2003 to 2015."""
    table = pd.read_csv(node, index_col=0, parse_dates=True)
    earlier = table["2003-07":"2015"]
    longer = pd.concat([earlier.set_axis(earlier.index - pd.DateOffset(years=16)), table])
    path = folder / "thirty_years.csv"
    longer.to_csv(path)
    return path


def _fit_and_synthesise(site: WindSeries, node: WindSeries, method: str, sectors: int) -> float:
    """Fit and predict from the two raw series, so that no run reuses another's work."""
    references = align({"node": node})
    fit = REGISTRY[method].fit(
        pair(site, references), MethodSettings(MethodOptions(sectors=sectors))
    )
    estimate = fit.predict(ReferenceSubset(references, np.arange(len(node))))
    assert estimate.speed is not None and estimate.direction is not None
    return float(estimate.speed.mean())


def _methods(python: Path, mast: Path, node: Path, folder: Path) -> dict[str, tuple[float, float]]:
    """Return each peer's seconds and ours, on the same hourly series."""
    lead = prepare(
        load_inputs(job_from({"mast": mast, "reference": node})), Options()
    ).selection.used[0]
    for name, each in (("site.csv", lead.site), ("node.csv", lead.series)):
        wind_frame(each)[["speed", "direction"]].tz_localize(None).to_csv(folder / name)
    theirs = run_script(python, "timing.py", folder / "site.csv", folder / "node.csv")
    ours = partial(_fit_and_synthesise, lead.site, lead.series)
    return {
        name: (theirs[name], seconds_of(partial(ours, *EQUIVALENTS[name]), 20))
        for name in EQUIVALENTS
    }


def _process(*arguments: object) -> float:
    command = [sys.executable, *map(str, arguments)]
    return seconds_of(partial(subprocess.run, command, check=True, capture_output=True), 5)


def _self_prediction(node: Path, other: Path, one_fit: float) -> Iterator[list[object]]:
    site, reference = (longwind.read_measurements(p)["2007":"2016"] for p in (other, node))
    for step in ("1h", "1D"):
        frames = [
            each.resample(step).agg({"speed": "mean", "direction": "first"})
            for each in (site, reference)
        ]
        seconds = seconds_of(partial(longwind.validate, *frames, months=[12], windows=None), 2)
        yield [step, f"{seconds:.2f}", f"{seconds / one_fit:.1f}"]


def _growth(folder: Path) -> Iterator[list[object]]:
    files = []
    for months, years in ((1, 1), (12, 4), (120, 40)):
        reference = wind(str(2020 - years), "2020", "10min")
        site = site_of(reference[-4380 * months :])
        files.append((folder / f"mast{months}.csv", folder / f"reference{years}.csv"))
        site.round(2).to_csv(files[-1][0])
        reference[::6].round(2).to_csv(files[-1][1])
    warm_up, *works = (partial(longwind.correct, *each) for each in files)
    runs = [min(in_fresh_process(warm_up, work) for _ in range(3)) for work in works]
    for size, (seconds, peak) in zip(("1 and 4", "10 and 40"), runs, strict=True):
        yield [size, f"{seconds:.2f}", f"{seconds / runs[0][0]:.1f}", f"{peak:.0f}"]


def _against_peers(python: Path, folder: Path) -> None:
    mast, nodes = demo_folder(python) / "demo_data.csv", sorted(demo_folder(python).glob("MERRA*"))
    longer = _thirty_years(nodes[0], folder)
    times = [_methods(python, mast, node, folder) for node in (nodes[0], longer)]

    def cells(theirs: float, ours: float) -> list[str]:
        return [f"{1000 * theirs:.0f}", f"{1000 * ours:.2f}", f"{theirs / ours:.0f}×"]

    show(
        "Fit and long-term synthesis, in ms, with 17 and with 30 years of reference",
        ["Method", "Theirs, 17", "Ours", "Faster", "Theirs, 30", "Ours", "Faster"],
        ([name, *cells(*times[0][name]), *cells(*times[1][name])] for name in EQUIVALENTS),
    )

    show(
        "Self-prediction of every method on every 12-month window of 10 years",
        ["Step", "Seconds", "In brightwind's fits of 12 sectors"],
        _self_prediction(nodes[0], nodes[-1], times[0][_ONE_FIT][0]),
    )


def run(arguments: argparse.Namespace) -> None:
    with tempfile.TemporaryDirectory() as folder:
        if arguments.peers is None:
            print("\nSkipped the comparisons: give --peers.")
        else:
            _against_peers(arguments.peers, Path(folder))
        show(
            "A correction from files of 10-minute and hourly data, after the imports",
            ["Years of mast and of reference", "Seconds", "Times the first", "Peak, MB"],
            _growth(Path(folder)),
        )
    bare, helped = _process("-c", "pass"), _process("-m", "longwind", "--help")
    row = [f"{each:.3f}" for each in (bare, helped, helped - bare)]
    show("Starting, in seconds", ["Bare Python", "`longwind --help`", "More"], [row])
