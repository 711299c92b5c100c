"""Beside brightwind and windkit"""

import argparse
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.peers import EQUIVALENTS, demo_folder, run_script
from benchmarks.sites import BenchmarkSite, for_each, sites_in
from benchmarks.tables import over_sites, show
from longwind import correct, read_measurements
from longwind.correction.self_prediction import windows
from longwind.methods import REGISTRY
from longwind.methods.protocol import MethodSettings
from longwind.spec.options import MethodOptions
from longwind.wind.concurrent import ReferenceSubset

WINDOWS = 8


def errors_of(python: Path, site: BenchmarkSite) -> pd.DataFrame:
    """Return each peer's error in percent and our equivalent's, with a row for each window."""
    pairs = site.pairs()
    whole, chosen = pairs.reference, [window for _, window in windows(pairs, 12, WINDOWS)]
    table = pd.DataFrame({"speed": pairs.speed, "direction": pairs.direction}, whole.time)
    for index, each in enumerate(whole.references.series):
        table[f"speed_{index}"], table[f"direction_{index}"] = (
            each.speed[whole.rows],
            each.direction[whole.rows],
        )
    firsts = [int(np.searchsorted(whole.rows, each.reference.rows[0])) for each in chosen]
    spans = [
        (first, first + len(w), w.reference.lead) for first, w in zip(firsts, chosen, strict=True)
    ]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "pairs.csv")
        table.to_csv(path)
        step = {"1 h": "1h", "1 day": "1D"}[whole.references.step.label]
        means = pd.DataFrame(run_script(python, "correct.py", path, step, given=spans))

    def ours(method: str, sectors: int | None) -> list[float]:
        fits = (
            REGISTRY[method].fit(w, MethodSettings(MethodOptions(sectors=sectors))) for w in chosen
        )
        targets = (ReferenceSubset(whole.references, whole.rows, w.reference.lead) for w in chosen)
        return [fit.predict(target).speed.mean() for fit, target in zip(fits, targets, strict=True)]

    means["auto"] = ours("auto", None)
    for name, equivalent in EQUIVALENTS.items():
        means[f"ours like {name}"] = ours(*equivalent)
    return (100 * (means / pairs.speed.mean() - 1)).assign(site=site.name, step=step)


def _demo_files(python: Path) -> None:
    """Correct brightwind's demo mast from each of its three formats, and with its cleaning file."""
    folder = demo_folder(python)
    nodes = {path.stem: read_measurements(path) for path in sorted(folder.glob("MERRA-2_*"))}
    published = {
        "speed": "Spd80mN",
        "keep": ["icing"],
        "exclude": folder / "demo_cleaning_file.csv",
    }
    rows = []
    for name, options in (
        ("demo_data.csv", {}),
        ("campbell_scientific_demo_data.csv", {}),
        ("windographer_demo_data.txt", {}),
        ("demo_data.csv", published),
    ):
        document = correct(folder / name, nodes, **options).to_dict()
        means = document["measured"]["plain_mean_speed"], document["long_term"]["mean_speed"]
        cleaning = "its cleaning file" if options else "automatic"
        rows.append([name, cleaning, *(f"{mean:.4f}" for mean in means)])
    show("brightwind's demo mast", ["File", "Cleaning", "Measured, m/s", "Long-term, m/s"], rows)


def run(arguments: argparse.Namespace) -> None:
    if arguments.peers is None:
        print("\nSkipped: give --peers.")
        return
    errors = pd.concat(for_each(partial(errors_of, arguments.peers), sites_in(arguments.sites)))
    rows = []
    for name in ["auto", *(name for name in errors if name.startswith(("brightwind", "windkit")))]:
        by_site = errors[name].abs().groupby(errors["site"]).mean()
        difference = (
            (errors[name] - errors[f"ours like {name}"]).abs() if name in EQUIVALENTS else None
        )
        medians = [
            "" if difference is None else f"{difference[errors['step'] == s].median():.3f}"
            for s in ("1h", "1D")
        ]
        rows.append([name, errors[name].count(), over_sites(by_site), *medians])
    show(
        f"Up to {WINDOWS} 12-month windows a site: error of the mean speed in %, and the median "
        "distance in % from longwind's own form of the method",
        ["Method", "Windows", "Error", "From ours, hourly", "From ours, daily"],
        rows,
    )
    _demo_files(arguments.peers)
